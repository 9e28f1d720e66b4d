"""Evaluate one measurand of one item: a pure function of its results and rules."""

import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext

from ptcore import estimators
from ptcore.estimators import Summary
from ptcore.notes import SIGNALS, Note
from ptcore.numbers import (
    ARITHMETIC,
    decimal_places,
    round_half_away,
    round_significant,
    typeset,
)
from ptcore.printing import places_to_reproduce, shorten
from ptcore.results import Kind, Result, code_order, combine
from ptcore.rules import Assigned, Censored, Rules, Sigma
from ptcore.scores import SCORE_LIMITS, WARNING_LIMIT, Verdict, classify, z_score

NEGLIGIBLE_UNCERTAINTY = Decimal("0.3")


@dataclass(frozen=True)
class Measurand:
    name: str
    item: str | None = None
    unit: str = ""
    decimals: int | None = None  # decimal places that laboratories were asked for
    replicates: int = 1
    instruction: str = ""

    @property
    def label(self) -> str:
        return f"{self.name} ({self.item})" if self.item else self.name


@dataclass(frozen=True)
class ScoredResult:
    result: Result
    kind: Kind
    value: Decimal | None  # the number, the mean of replicates, or the limit
    printed_value: Decimal | None
    in_consensus: bool
    score: Decimal | None = None
    verdict: Verdict = Verdict.NOT_SCORED
    limit_score: Decimal | None = None
    notes: tuple[Note, ...] = ()

    @property
    def is_signal(self) -> bool:
        """Whether the laboratory has something to look into."""
        flagged = any(note.code in SIGNALS for note in self.notes)
        return flagged or self.verdict in {Verdict.QUESTIONABLE, Verdict.UNSATISFACTORY}


@dataclass(frozen=True)
class Outcome:
    """What holds for a measurand as a whole. Only the ``printed_`` figures are rounded."""

    measurand: Measurand
    rules: Rules
    summary: Summary
    assigned_value: Decimal | None
    u_assigned: Decimal | None
    sigma_pt: Decimal | None
    printed_summary: Summary
    printed_assigned: Decimal | None
    printed_u: Decimal | None
    printed_sigma: Decimal | None
    counts: dict[Verdict, int]
    notes: tuple[Note, ...]

    @property
    def n_scored(self) -> int:
        return sum(n for verdict, n in self.counts.items() if verdict != Verdict.NOT_SCORED)

    @property
    def acceptable_range(self) -> tuple[Decimal, Decimal] | None:
        """x_pt ± 2σ_pt, from the printed figures."""
        if self.printed_assigned is None or self.printed_sigma is None:
            return None
        with localcontext(ARITHMETIC):
            margin = WARNING_LIMIT * self.printed_sigma
            return self.printed_assigned - margin, self.printed_assigned + margin

    @property
    def distribution(self) -> list[tuple[Verdict, int, int]]:
        """Each verdict of a score, with its count and its whole percentage of those scored."""
        counts = {verdict: self.counts[verdict] for verdict in SCORE_LIMITS}
        return [
            (verdict, n, int(round_half_away(Decimal(100 * n) / (self.n_scored or 1), 0)))
            for verdict, n in counts.items()
        ]


@dataclass(frozen=True)
class MeasurandEvaluation:
    outcome: Outcome
    results: tuple[ScoredResult, ...]  # in order of laboratory code


@dataclass(frozen=True)
class _Target:
    assigned: Decimal | None = None
    u: Decimal | None = None
    sigma: Decimal | None = None
    notes: tuple[Note, ...] = ()


def _consensus_value(
    result: Result, kind: Kind, value: Decimal | None, rules: Rules
) -> Decimal | None:
    if result.exclusion_reason or value is None:
        return None
    if kind == Kind.LESS_THAN:
        return {Censored.LIMIT: value, Censored.HALF: value / 2}.get(rules.censored)
    if kind == Kind.GREATER_THAN:
        # Half of a lower limit would contradict the result, so only "limit" brings it in.
        return value if rules.censored == Censored.LIMIT else None
    return value


def _assigned_value(rules: Rules, summary: Summary) -> tuple[Decimal | None, Decimal | None]:
    if rules.assigned == Assigned.GIVEN:
        return rules.assigned_value, rules.u_assigned
    if summary.n < rules.min_results or summary.sd is None or summary.made is None:
        return None, None
    if rules.assigned == Assigned.MEAN:
        return summary.mean, estimators.u_of_mean(summary.sd, summary.n)
    return summary.median, estimators.u_of_robust_consensus(summary.made, summary.n)


def _sigma(rules: Rules, summary: Summary, assigned: Decimal | None) -> Decimal | None:
    if rules.sigma_from_results:
        if summary.n < rules.min_results:
            return None
        return summary.sd if rules.sigma == Sigma.SD else summary.made
    if rules.sigma == Sigma.GIVEN:
        return rules.sigma_value
    if assigned is None or rules.sigma_value is None:
        return None
    return abs(assigned) * rules.sigma_value / 100


def _cautions(rules: Rules, n: int, u: Decimal | None, sigma: Decimal) -> tuple[Note, ...]:
    notes = []
    if rules.assigned == Assigned.MEAN and rules.sigma == Sigma.SD:
        largest = round_half_away(estimators.largest_possible_z(n), rules.decimals)
        codes = {Verdict.SATISFACTORY: "cannot-signal", Verdict.QUESTIONABLE: "cannot-fail"}
        if code := codes.get(classify(largest)):
            notes.append(Note(code, {"n": str(n), "largest": typeset(largest)}))
    limit = NEGLIGIBLE_UNCERTAINTY * sigma
    if u is not None and u > limit:
        figures = {"u": u, "limit": limit}
        shown = {name: typeset(round_significant(figure, 3)) for name, figure in figures.items()}
        notes.append(Note("large-uncertainty", shown))
    return tuple(notes)


def _target(rules: Rules, summary: Summary, any_number: bool) -> _Target:
    assigned, u = _assigned_value(rules, summary)
    sigma = _sigma(rules, summary, assigned)
    if not any_number and not summary.n:
        return _Target(assigned, u, sigma or None, (Note("no-results"),))
    if assigned is None or sigma is None:
        values = {"n": str(summary.n), "needed": str(rules.min_results)}
        return _Target(assigned, u, sigma or None, (Note("too-few", values),))
    if not sigma:
        code = "zero-spread" if rules.sigma_from_results else "zero-assigned"
        return _Target(assigned, u, None, (Note(code),))
    return _Target(assigned, u, sigma, _cautions(rules, summary.n, u, sigma))


def _judge(
    kind: Kind, value: Decimal | None, target: _Target, decimals: int
) -> tuple[Decimal | None, Decimal | None, tuple[Note, ...]]:
    """The score, the score of a limit, and the notes for one result."""
    if kind == Kind.MIXED:
        return None, None, (Note("mixed"),)
    if target.assigned is None or target.sigma is None:
        return None, None, ()
    if kind == Kind.NOT_DETECTED and target.assigned - WARNING_LIMIT * target.sigma > 0:
        return None, None, (Note("possible-false-negative"),)
    if value is None:
        return None, None, ()
    z = z_score(value, target.assigned, target.sigma, decimals)
    if kind == Kind.NUMBER:
        return z, None, ()
    code = "limit"
    if kind == Kind.LESS_THAN and z < -WARNING_LIMIT:
        code = "false-negative"
    elif kind == Kind.GREATER_THAN and z > WARNING_LIMIT:
        code = "false-positive"
    return None, z, (Note(code, {"z": typeset(z)}),)


def _printed_summary(summary: Summary, places: int) -> Summary:
    def location(figure: Decimal | None) -> Decimal | None:
        if figure is None:
            return None
        # Trace results must not print as 0.00 because few decimals were asked for.
        needed = 1 - figure.adjusted() if figure and figure.adjusted() < -places else 0
        return round_half_away(figure, max(places, needed))

    def spread(figure: Decimal | None) -> Decimal | None:
        return None if figure is None else round_significant(figure, 3)

    return Summary(
        n=summary.n,
        median=location(summary.median),
        mean=location(summary.mean),
        sd=spread(summary.sd),
        made=spread(summary.made),
        minimum=location(summary.minimum),
        maximum=location(summary.maximum),
        range=location(summary.range),
    )


def _usual_places(measurand: Measurand, results: Sequence[Result]) -> int:
    if measurand.decimals is not None:
        return measurand.decimals
    typed = [r.value for result in results for r in result.readings if r.value is not None]
    return statistics.median_high(map(decimal_places, typed)) if typed else 0


def evaluate(measurand: Measurand, rules: Rules, results: Sequence[Result]) -> MeasurandEvaluation:
    """Score every result. What cannot be computed is None, with the reason in the notes."""
    with localcontext(ARITHMETIC):
        ordered = sorted(results, key=lambda result: code_order(result.lab))
        entries = [(result, *combine(result.readings)) for result in ordered]
        consensus = [_consensus_value(*entry, rules) for entry in entries]
        summary = estimators.summarise([value for value in consensus if value is not None])
        numbers = [v for _, kind, v in entries if kind == Kind.NUMBER and v is not None]
        target = _target(rules, summary, any_number=bool(numbers))

        usual_places = _usual_places(measurand, ordered)
        places = usual_places + 2
        if target.assigned is not None and target.sigma is not None:
            places = places_to_reproduce(target.assigned, target.sigma, numbers, rules.decimals)

        def printed(figure: Decimal | None) -> Decimal | None:
            return None if figure is None else shorten(figure, places)

        scored = []
        for (result, kind, value), counted in zip(entries, consensus, strict=True):
            score, limit_score, notes = _judge(kind, value, target, rules.decimals)
            scored.append(
                ScoredResult(
                    result=result,
                    kind=kind,
                    value=value,
                    printed_value=printed(value) if kind == Kind.NUMBER else value,
                    in_consensus=counted is not None,
                    score=score,
                    verdict=classify(score),
                    limit_score=limit_score,
                    notes=notes,
                )
            )

        notes = target.notes
        if mixed := [each.result.lab for each in scored if each.kind == Kind.MIXED]:
            notes += (Note("mixed-results", {"labs": ", ".join(mixed)}),)
        counts = Counter(each.verdict for each in scored if each.kind != Kind.NOT_TESTED)
        outcome = Outcome(
            measurand=measurand,
            rules=rules,
            summary=summary,
            assigned_value=target.assigned,
            u_assigned=target.u,
            sigma_pt=target.sigma,
            printed_summary=_printed_summary(summary, usual_places),
            printed_assigned=printed(target.assigned),
            printed_u=None if target.u is None else round_significant(target.u, 2),
            printed_sigma=printed(target.sigma),
            counts={verdict: counts[verdict] for verdict in Verdict},
            notes=notes,
        )
        return MeasurandEvaluation(outcome, tuple(scored))
