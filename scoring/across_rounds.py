"""How a scheme has gone: participation, pass rates, spread, and repeated signals."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Count

from participants.models import Laboratory
from ptcore.evaluation.standing import Standing
from ptcore.model.outcomes import Outcome, whole_percent
from ptcore.model.results import Kind
from ptcore.model.scores import Verdict
from ptcore.quantities.numbers import ARITHMETIC, round_half_away
from ptcore.tables.writing import Export
from rounds.models import Round
from scoring.history import Standings
from scoring.models import Evaluation, StoredOutcome, StoredScore

RECENT_ROUNDS = 6


@dataclass(frozen=True)
class Tally:
    scored: int = 0
    satisfactory: int = 0

    @classmethod
    def of(cls, outcomes: Sequence[Outcome]) -> "Tally":
        passed = sum(each.counts[Verdict.SATISFACTORY] for each in outcomes)
        return cls(sum(each.n_scored for each in outcomes), passed)

    @property
    def pass_rate(self) -> int | None:
        return whole_percent(self.satisfactory, self.scored) if self.scored else None


@dataclass(frozen=True)
class MeasurandLine:
    round: Round
    outcome: Outcome

    @property
    def tally(self) -> Tally:
        return Tally.of([self.outcome])

    @property
    def spread_ratio(self) -> Decimal | None:
        """MADe over σ_pt. Not where groups have their own σ_pt, since MADe is of them all."""
        spread, sigma = self.outcome.summary.made, self.outcome.target.sigma
        if spread is None or not sigma or self.outcome.is_grouped or not self.outcome.shows_sigma:
            return None
        return round_half_away(ARITHMETIC.divide(spread, sigma), 2)


@dataclass(frozen=True)
class RoundLine:
    round: Round
    enrolled: int
    reporting: int
    tally: Tally


@dataclass(frozen=True)
class RepeatedSignals:
    laboratory: Laboratory
    measurand: str
    rounds: list[str]
    is_current: bool  # whether the last round with this measurand is among them


@dataclass(frozen=True)
class UnsuccessfulSet:
    laboratory: Laboratory
    standing: Standing  # the latest in which it was
    is_current: bool  # whether that is of the laboratory's last round


class SchemeRecord:
    def __init__(self, enrolled: dict[Evaluation, int]) -> None:
        """Each evaluation, oldest first, with the number of laboratories in its report."""
        self._enrolled = enrolled
        self._outcomes: dict[Evaluation, list[StoredOutcome]] = {each: [] for each in enrolled}
        by_id = {each.pk: each for each in enrolled}
        for stored in StoredOutcome.objects.filter(evaluation__in=by_id):
            self._outcomes[by_id[stored.evaluation_id]].append(stored)

    def rounds(self) -> list[RoundLine]:
        tested = StoredScore.objects.filter(outcome__evaluation__in=self._enrolled).exclude(
            data__kind=Kind.NOT_TESTED
        )
        counts = tested.order_by().values_list("outcome__evaluation")
        reporting = dict(counts.annotate(n=Count("enrolment", distinct=True)))
        return [
            RoundLine(
                each.round,
                self._enrolled[each],
                reporting.get(each.pk, 0),
                Tally.of([stored.outcome for stored in outcomes]),
            )
            for each, outcomes in self._outcomes.items()
        ]

    def measurands(self) -> dict[int, list[MeasurandLine]]:
        """Those that were in the item."""
        lines = defaultdict(list)
        for evaluation, outcomes in self._outcomes.items():
            for stored in (each for each in outcomes if not each.outcome.rules.is_absent):
                lines[stored.measurand_id].append(MeasurandLine(evaluation.round, stored.outcome))
        return dict(lines)

    def repeated_signals(self) -> list[RepeatedSignals]:
        """For one measurand, in two or more of the recent rounds. Current ones come first."""
        recent = list(self._enrolled)[-RECENT_ROUNDS:]
        signals = StoredScore.objects.filter(outcome__evaluation__in=recent, is_signal=True)
        pairs = signals.order_by("enrolment__round__deadline", "enrolment__round_id").values_list(
            "enrolment__laboratory", "outcome__measurand", "enrolment__round__code"
        )
        codes = defaultdict(list)
        for laboratory_id, key, code in dict.fromkeys(pairs):
            codes[laboratory_id, key].append(code)
        repeated = {pair: each for pair, each in codes.items() if len(each) > 1}
        laboratories = Laboratory.objects.in_bulk({each for each, _key in repeated})
        last = {
            stored.measurand_id: MeasurandLine(evaluation.round, stored.outcome)
            for evaluation in recent
            for stored in self._outcomes[evaluation]
        }
        found = [
            RepeatedSignals(
                laboratories[laboratory_id],
                last[key].outcome.measurand.name,
                each,
                last[key].round.code in each,
            )
            for (laboratory_id, key), each in repeated.items()
        ]
        return sorted(found, key=lambda f: (not f.is_current, -len(f.rounds), f.laboratory.name))

    def unsuccessful(self) -> list[UnsuccessfulSet]:
        """Each result set that was so in one of the recent rounds. Current ones come first."""
        recent = {each.round.code for each in list(self._enrolled)[-RECENT_ROUNDS:]}
        by_laboratory = Standings([each.pk for each in self._enrolled]).of_all()
        latest = {
            (key, each.number): (each, each.round == own[-1].round)
            for key, own in by_laboratory.items()
            for each in own
            if each.unsuccessful and each.round in recent
        }
        laboratories = Laboratory.objects.in_bulk({key for key, _number in latest})
        found = [UnsuccessfulSet(laboratories[key], *each) for (key, _n), each in latest.items()]
        return sorted(found, key=lambda each: (not each.is_current, each.laboratory.name))

    def table(self) -> Export:
        header = ("round", "item", "measurand", "unit", "scored", "satisfactory", "pass rate")
        return Export(
            "across rounds",
            (*header, "made", "sigma_pt", "made / sigma_pt"),
            [
                [
                    *(
                        line.round.code,
                        outcome.measurand.item,
                        outcome.measurand.name,
                        outcome.unit,
                    ),
                    *(line.tally.scored, line.tally.satisfactory, line.tally.pass_rate),
                    *(
                        outcome.printed_summary.made,
                        outcome.target.printed_sigma if outcome.shows_sigma else None,
                        line.spread_ratio,
                    ),
                ]
                for lines in self.measurands().values()
                for line, outcome in ((each, each.outcome) for each in lines)
            ],
        )
