"""One laboratory's scores for one measurand over several rounds."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum

from ptcore.messages import Message
from ptcore.messages import gettext_noop as _
from ptcore.model.definitions.scores import NEED_SIGMA, ScoreType
from ptcore.model.editions import NEWEST, Correction, Edition
from ptcore.model.outcomes import Outcome, ScoredResult
from ptcore.model.results import Kind
from ptcore.model.scores import ACTION_LIMIT, WARNING_LIMIT
from ptcore.quantities.numbers import at_full_precision, round_half_away

RELIABLE_FROM = 6  # rounds, for the RMS bias
_RUN = 6
_LEAN = 1  # an RSZ below this does not even hint at a bias


class Signal(StrEnum):
    ACTION = "action"
    TWO_OF_THREE = "two-of-three"
    RUN = "run"

    @property
    def words(self) -> Message:
        return Message(_SIGNAL_WORDS[self])


_SIGNAL_WORDS = {
    Signal.ACTION: _("A score of 3 or more in size"),
    Signal.TWO_OF_THREE: _("Two of three scores beyond 2"),
    Signal.RUN: _("Six scores in a row on one side"),
}


@dataclass(frozen=True)
class Point:
    round: str
    day: date
    outcome: Outcome
    scored: ScoredResult

    @property
    def z(self) -> Decimal | None:
        """As printed. It is z′ where that decided the verdict."""
        if self.z_decides:
            return self.scored.score
        # A z from a σ_pt that nobody chose would give signals against the verdicts.
        return None if self.outcome.rules.replaces_sigma else self.scored.scores.get(ScoreType.Z)

    @property
    def symbol(self) -> str:
        """Of the score that decided."""
        return self.outcome.target_of(self.scored).symbol

    @property
    def z_decides(self) -> bool:
        return self.outcome.target_of(self.scored).score_type in NEED_SIGMA

    @property
    @at_full_precision
    def bias(self) -> Decimal | None:
        """In percent of the assigned value. A percentage of a logarithm would mean nothing."""
        assigned, value = self.outcome.target_of(self.scored).assigned, self.scored.value
        has_limit = self.outcome.rules.score == ScoreType.LIMIT and self.scored.score is not None
        if (
            (self.z is None and not has_limit)
            or not assigned
            or value is None
            or self.scored.is_count
        ):
            return None
        if self.scored.kind != Kind.NUMBER:  # a false negative's score is given, not measured
            return None
        return 100 * (value - assigned) / abs(assigned)

    @property
    def printed_bias(self) -> Decimal | None:
        return None if self.bias is None else round_half_away(self.bias, 1)


@at_full_precision
def rescaled_sum(scores: Sequence[Decimal]) -> Decimal:
    """RSZ = Σz / √n, of at least one score.

    >>> rescaled_sum([Decimal(z) for z in ("1.5", "0.5", "-1", "2")])
    Decimal('1.5')
    """
    return sum(scores, Decimal(0)) / Decimal(len(scores)).sqrt()


@at_full_precision
def root_mean_square(biases: Sequence[Decimal]) -> Decimal:
    """
    >>> root_mean_square([Decimal(1), Decimal(-7)])
    Decimal('5')
    """
    return (sum((bias * bias for bias in biases), Decimal(0)) / len(biases)).sqrt()


def run_signals(scores: Sequence[Decimal]) -> list[tuple[Signal, ...]]:
    """For each score, the signals that it completes. A score of zero is on neither side."""
    found = []
    for end, score in enumerate(scores, start=1):
        three, run = scores[max(0, end - 3) : end], scores[max(0, end - _RUN) : end]
        is_beyond = [abs(each) > WARNING_LIMIT for each in three]
        raised = {
            Signal.ACTION: abs(score) >= ACTION_LIMIT,
            Signal.TWO_OF_THREE: is_beyond[-1] and sum(is_beyond) >= 2,
            Signal.RUN: len(run) == _RUN and (min(run) > 0 or max(run) < 0),
        }
        found.append(tuple(signal for signal, is_raised in raised.items() if is_raised))
    return found


@dataclass(frozen=True)
class Trend:
    points: Sequence[Point]  # oldest first, with those that have no z-score
    edition: Edition = NEWEST  # an issued report's trends are worked out by its own

    @property
    def name(self) -> str:
        """With the analyser's latest name, if it has one."""
        last = self.points[-1]
        return " · ".join(filter(None, [last.outcome.measurand.name, last.scored.result.analyser]))

    @property
    def scores(self) -> list[Decimal]:
        return [z for point in self.points if (z := point.z) is not None]

    @property
    def n_rounds(self) -> int:
        """Those with a z-score or, if there are none, with a bias."""
        with_z = {point.round for point in self.points if point.z is not None}
        return len(with_z or {point.round for point in self.points if point.bias is not None})

    @property
    def rsz(self) -> Decimal | None:
        """As printed, which decides whether it is in control."""
        return round_half_away(rescaled_sum(self.scores), 1) if self.scores else None

    @property
    def is_beyond_limits(self) -> bool:
        return abs(self.rsz or Decimal(0)) > WARNING_LIMIT

    @property
    def rests_on_one_score(self) -> bool:
        """It is the only one; or a blunder, with a signal of its own, among scores with no lean."""
        sign = -1 if (self.rsz or 0) < 0 else 1
        *others, largest = sorted(sign * score for score in self.scores) or [Decimal(0)]
        if len(others) < 2:
            return not others
        return largest >= ACTION_LIMIT and rescaled_sum(others) < _LEAN

    @property
    def is_biased(self) -> bool:
        is_excused = self.edition.has(Correction.RSZ_OF_ONE_SCORE) and self.rests_on_one_score
        return self.is_beyond_limits and not is_excused

    @property
    def rms_bias(self) -> Decimal | None:
        biases = [bias for point in self.points if (bias := point.bias) is not None]
        return round_half_away(root_mean_square(biases), 1) if biases else None

    @property
    def is_reliable(self) -> bool:
        return len({p.round for p in self.points if p.bias is not None}) >= RELIABLE_FROM

    @property
    def lines(self) -> list[tuple[Point, tuple[Signal, ...]]]:
        signals = iter(run_signals(self.scores))
        return [(point, () if point.z is None else next(signals)) for point in self.points]

    @property
    def _latest_signals(self) -> set[Signal]:
        scored = [line for line in self.lines if line[0].z is not None]
        return {s for point, each in scored if point.round == scored[-1][0].round for s in each}

    @property
    def may_be_chance(self) -> bool:
        """The rules take scores as independent, and those of one round are not."""
        is_shared = len(self.scores) > self.n_rounds and self.edition.has(Correction.CAUTIONS)
        return is_shared and (self.is_biased or bool(self._latest_signals - {Signal.ACTION}))

    @property
    def findings(self) -> list[Message]:
        """What needs attention now: a bias over all the rounds, and the last round's signals."""
        latest = self._latest_signals
        found = [signal.words for signal in Signal if signal in latest]
        if self.is_biased:
            is_high = (self.rsz or 0) > 0
            found.append(
                Message(_("RSZ shows a high bias") if is_high else _("RSZ shows a low bias"))
            )
        if self.may_be_chance:
            template = _("Items of one round share its errors, so this can also come by chance")
            found.append(Message(template))
        is_aside = any(point.z is not None and not point.z_decides for point in self.points)
        if found and is_aside and self.edition.has(Correction.CAUTIONS):
            template = _("This comes from z, which is for information: another score decided")
            found.append(Message(template))
        return found
