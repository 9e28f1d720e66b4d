"""What an evaluation consists of.

These classes are also the stored form of an evaluation. A field is never renamed or removed, and
a new one has a default.
"""

from dataclasses import dataclass, field
from decimal import Decimal

from ptcore.model.definitions.scores import SYMBOLS, ScoreType
from ptcore.model.editions import Edition
from ptcore.model.item_data import ItemData
from ptcore.model.notes import FINDINGS, SIGNALS, Note
from ptcore.model.results import Kind, Result
from ptcore.model.rules import Rules
from ptcore.model.scores import JUDGED, Verdict
from ptcore.quantities.numbers import ARITHMETIC, round_half_away
from ptcore.stats.items import Homogeneity, Stability
from ptcore.stats.precision import Mandel, Precision
from ptcore.stats.weighted import Consistency


def whole_percent(part: int, whole: int) -> int:
    return int(round_half_away(ARITHMETIC.divide(100 * part, whole or 1), 0))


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
class Summary:
    n: int
    median: Decimal | None = None
    mean: Decimal | None = None
    sd: Decimal | None = None
    made: Decimal | None = None
    minimum: Decimal | None = None
    maximum: Decimal | None = None
    range: Decimal | None = None


@dataclass(frozen=True)
class Weighting:
    """What En and ζ take from a weighted mean, in place of u_pt."""

    tau: Decimal
    u_mean: Decimal  # the root of 1/Σw
    u_drift: Decimal


@dataclass(frozen=True)
class Target:
    """What results are scored against. Only the ``printed_`` figures are rounded."""

    score_type: ScoreType = ScoreType.Z
    assigned: Decimal | None = None
    u: Decimal | None = None
    sigma: Decimal | None = None
    unwidened_sigma: Decimal | None = None  # what the test items are judged against
    scorable: bool = False
    notes: tuple[Note, ...] = ()
    printed_assigned: Decimal | None = None
    printed_u: Decimal | None = None
    printed_sigma: Decimal | None = None
    expanded_u: Decimal | None = None  # where it is stated, and so not 2 u
    printed_expanded_u: Decimal | None = None
    limit: Decimal | None = None  # the acceptance limit
    printed_limit: Decimal | None = None
    weighting: Weighting | None = None
    printed_weighting: Weighting | None = None
    consistency: Consistency | None = None
    n_outliers: int = 0  # which left its consensus

    @property
    def symbol(self) -> str:
        return SYMBOLS[self.score_type]

    def has_u_for(self, score_type: ScoreType) -> bool:
        return self.u is not None or (score_type == ScoreType.EN and self.expanded_u is not None)


@dataclass(frozen=True)
class Group:
    """The results of one method or one instrument."""

    kind: str
    name: str
    summary: Summary
    printed_summary: Summary
    target: Target | None = None  # where its results are scored among themselves
    n_scored: int = 0  # against that target
    n_unsatisfactory: int = 0


@dataclass(frozen=True)
class ReferenceCheck:
    """A given assigned value beside the participants' Algorithm A mean."""

    consensus: Decimal
    u_consensus: Decimal
    difference: Decimal
    u_difference: Decimal


@dataclass(frozen=True)
class Agreement:
    """The outcome of a qualitative measurand."""

    answer: str  # empty where there is none to judge against
    counts: tuple[tuple[str, int], ...]  # of the results in the consensus, by category

    def share(self, category: str) -> int:
        return whole_percent(dict(self.counts)[category], sum(n for _name, n in self.counts))


@dataclass(frozen=True)
class Rounding:
    """A score whose verdict would be another if it were not rounded."""

    lab: str
    score_type: ScoreType
    printed: Decimal
    unrounded: Decimal  # to the fewest places that show it


@dataclass(frozen=True)
class ScoredResult:
    result: Result
    kind: Kind
    value: Decimal | None  # the number, the mean of replicates or the limit; or its logarithm
    printed_value: Decimal | None
    in_consensus: bool
    score: Decimal | None = None
    verdict: Verdict = Verdict.NOT_SCORED
    limit_score: Decimal | None = None
    notes: tuple[Note, ...] = ()
    scores: dict[ScoreType, Decimal] = field(default_factory=dict)  # all that can be computed
    groups: tuple[int, ...] = ()  # positions in the outcome's groups
    mandel: Mandel | None = None
    is_count: bool = False  # so that its value is a logarithm
    target: Target | None = None  # its own, where that depends on its date

    @property
    def finding(self) -> str | None:
        """``false-negative`` or ``false-positive``."""
        return next((FINDINGS[note.code] for note in self.notes if note.code in FINDINGS), None)

    @property
    def is_outlier(self) -> bool:
        return any(note.code == "outlier" for note in self.notes)

    @property
    def is_signal(self) -> bool:
        """Whether the laboratory has something to look into."""
        flagged = any(note.code in SIGNALS for note in self.notes)
        return flagged or self.verdict in {Verdict.QUESTIONABLE, Verdict.UNSATISFACTORY}

    @property
    def zeta(self) -> Decimal | None:
        return self.scores.get(ScoreType.ZETA)


@dataclass(frozen=True)
class Outcome:
    """What holds for a measurand as a whole."""

    measurand: Measurand
    rules: Rules
    summary: Summary
    printed_summary: Summary
    target: Target
    counts: dict[Verdict, int]
    notes: tuple[Note, ...]
    groups: tuple[Group, ...] = ()
    modes: tuple[Decimal, ...] = ()  # of the kernel density, leaving out those of a few outliers
    reference_check: ReferenceCheck | None = None
    precision: Precision | None = None
    item_data: ItemData = field(default_factory=ItemData)
    homogeneity: Homogeneity | None = None
    stability: Stability | None = None
    agreement: Agreement | None = None
    all_in_groups: bool = False  # so that no result is scored against ``target``
    n_zeta: int = 0  # results that have a ζ score
    roundings: tuple[Rounding, ...] = ()
    edition: Edition = Edition.FIRST  # of the calculations
    n_without_score: int = 0  # results of a number's kind that have a verdict and no score

    @property
    def n_scored(self) -> int:
        return sum(self.counts[verdict] for verdict in JUDGED)

    @property
    def has_scores(self) -> bool:
        """False where there are verdicts only, as for answers and for an absent substance."""
        return self.n_scored > self.n_without_score and self.agreement is None

    @property
    def unit(self) -> str:
        return self.rules.unit_of(self.measurand.unit)

    @property
    def is_grouped(self) -> bool:
        return any(group.target for group in self.groups)

    @property
    def targets(self) -> list[Target]:
        """Those that results are scored against."""
        own = [group.target for group in self.groups if group.target]
        return own if self.all_in_groups else [self.target, *own]

    @property
    def score_types(self) -> list[ScoreType]:
        """Two where the automatic switch has gone different ways in different groups."""
        used = {target.score_type for target in self.targets}
        if self.rules.is_dated:
            used = {*self.rules.scored_by.score_types}
        has_none = self.agreement or self.rules.is_absent
        return [] if has_none else [each for each in ScoreType if each in used]

    @property
    def symbol(self) -> str:
        return "/".join(SYMBOLS[each] for each in self.score_types)

    @property
    def shows_sigma(self) -> bool:
        """False where an acceptance limit or each laboratory's uncertainty takes its place."""
        return not self.rules.is_absent and not self.rules.replaces_sigma

    @property
    def shows_zeta(self) -> bool:
        """Whether ζ is given for information, beside another score."""
        return bool(self.n_zeta) and self.target.score_type != ScoreType.ZETA

    @property
    def score_ranges(self) -> dict[Verdict, str]:
        return self.rules.limits.ranges(self.symbol) if self.symbol else {}

    def group_of(self, scored: ScoredResult) -> Group | None:
        """The group within which it was scored, if it was."""
        scoring = [self.groups[n] for n in scored.groups if self.groups[n].target]
        if len(scoring) > 1:
            scoring.sort(key=lambda group: self.rules.group_by.kinds.index(group.kind))
        return scoring[0] if scoring else None

    def peers_of(self, scored: ScoredResult) -> int:
        """The size of its group, or else the number of all results, before outliers left."""
        return (self.group_of(scored) or self).summary.n + self.target_of(scored).n_outliers

    def target_of(self, scored: ScoredResult | None) -> Target:
        if scored and scored.target:
            return scored.target
        group = scored and self.group_of(scored)
        return group.target if group and group.target else self.target

    @property
    def distribution(self) -> list[tuple[Verdict, int, int]]:
        """Each verdict of a score, with its count and its whole percentage of those scored."""
        return [(v, self.counts[v], whole_percent(self.counts[v], self.n_scored)) for v in JUDGED]


@dataclass(frozen=True)
class MeasurandEvaluation:
    outcome: Outcome
    results: tuple[ScoredResult, ...]  # in order of laboratory code, and then of analyser
