"""One laboratory as a whole over the rounds of a scheme, and when it is unsuccessful."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from ptcore.messages import Message, listed
from ptcore.messages import gettext_noop as _
from ptcore.model.overall import LaboratoryOutcome

_WINDOW = 3


@dataclass(frozen=True)
class JudgedRound:
    """A round of the scheme. It has no sets where the laboratory took no part."""

    code: str
    day: date
    measurands: Mapping[str, Hashable]  # each name, with what stays the same when it is renamed
    sets: Mapping[int, LaboratoryOutcome]  # by the analyser's number; the nominated one first
    has_pass_mark: bool = True


@dataclass(frozen=True)
class Unsuccessful:
    measurand: str  # empty for the round as a whole
    rounds: tuple[str, ...]  # the two or three that were failed

    @property
    def words(self) -> Message:
        template = _("Unsuccessful: two of three consecutive rounds were failed (%(rounds)s).")
        if self.measurand:
            template = _(
                "Unsuccessful: %(name)s was failed in two of three consecutive rounds (%(rounds)s)."
            )
        return Message(template, {"name": self.measurand, "rounds": listed(self.rounds)})


@dataclass(frozen=True)
class Standing:
    """One result set in one round, with the signals that this round completes."""

    round: str
    day: date
    number: int
    outcome: LaboratoryOutcome
    unsuccessful: tuple[Unsuccessful, ...] = ()

    @property
    def analyser(self) -> str:
        return self.outcome.result_set.analyser

    @property
    def findings(self) -> list[Message]:
        """Where the round itself was failed twice, its measurands take one sentence together."""
        names = [each.measurand for each in self.unsuccessful if each.measurand]
        if len(names) < 2 or len(names) == len(self.unsuccessful):
            return [each.words for each in self.unsuccessful]
        template = _("So were these measurands: %(names)s.")
        return [self.unsuccessful[0].words, Message(template, {"names": listed(names)})]


def _failures(round: JudgedRound, outcome: LaboratoryOutcome) -> dict[Hashable, str]:
    """The names of the failed measurands by their identity, after None for the round itself."""
    has_failed = outcome.pass_rate is not None and outcome.pass_rate.passed is False
    whole: dict[Hashable, str] = {None: ""} if has_failed else {}
    return whole | {round.measurands[name]: name for name in outcome.failed_measurands}


def _has_failed(round: JudgedRound, number: int, is_first: bool, subject: Hashable) -> bool:
    """Replacing the nominated analyser does not wipe the laboratory's record."""
    return any(
        subject in _failures(round, outcome)
        for n, (other, outcome) in enumerate(round.sets.items())
        if other == number or (is_first and n == 0)
    )


def _unsuccessful(
    earlier: Sequence[JudgedRound], round: JudgedRound, number: int
) -> Iterator[Unsuccessful]:
    is_first = number == next(iter(round.sets))
    for subject, name in _failures(round, round.sets[number]).items():
        asked = [
            each
            for each in earlier
            if each.has_pass_mark and (subject is None or subject in each.measurands.values())
        ]
        failed = [e.code for e in asked[1 - _WINDOW :] if _has_failed(e, number, is_first, subject)]
        if failed:
            yield Unsuccessful(name, (*failed, round.code))


def standings(rounds: Sequence[JudgedRound]) -> list[Standing]:
    """Oldest first, as the rounds must be.

    Consecutive rounds are those of the scheme that had a pass mark and the measurand. One that the
    laboratory was not enrolled in is among them, and is no failure.
    """
    return [
        Standing(each.code, each.day, number, outcome, (*_unsuccessful(rounds[:n], each, number),))
        for n, each in enumerate(rounds)
        for number, outcome in each.sets.items()
    ]
