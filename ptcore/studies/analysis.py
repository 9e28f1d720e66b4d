"""What a calculation gives: figures, checks, plots and warnings, as plain data."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum

from ptcore.messages import Message, joined, verbatim
from ptcore.messages import gettext_noop as _
from ptcore.model.scores import Verdict
from ptcore.quantities.numbers import (
    at_full_precision,
    format_number,
    round_significant,
    stored_figure,
    to_digits,
)
from ptcore.stats.classical import in_quadrature
from ptcore.stats.significance import Test
from ptcore.studies.inputs import Contribution

Figure = Decimal | int | str | Message | None
Figures = Mapping[str, Figure]


class Judgement(StrEnum):
    """The first of these that any check has is that of them all."""

    NOT_MET = "not-met"
    NOT_JUDGED = "not-judged"  # a criterion applies, and something is missing for it
    MET = "met"
    REMARK = "remark"

    @classmethod
    def of_all(cls, judgements: Collection["Judgement"]) -> "Judgement":
        return next((each for each in cls if each in judgements), cls.REMARK)

    @property
    def word(self) -> Message:
        return Message(_LOOKS[self][0])

    @property
    def tone(self) -> Verdict:
        return _LOOKS[self][1]


_LOOKS = {
    Judgement.NOT_MET: (_("Not met"), Verdict.UNSATISFACTORY),
    Judgement.NOT_JUDGED: (_("Not judged"), Verdict.QUESTIONABLE),
    Judgement.MET: (_("Met"), Verdict.SATISFACTORY),
    Judgement.REMARK: (_("For information"), Verdict.NOT_SCORED),
}


@dataclass(frozen=True)
class Bounds:
    low: Decimal | int | None = None
    high: Decimal | int | None = None
    unit: str = ""
    is_strict: bool = False
    digits: int = 3  # the fewest that a value is written with

    @property
    def ends(self) -> list[Decimal]:
        return [stored_figure(Decimal(end)) for end in (self.low, self.high) if end is not None]

    def admit(self, value: Decimal) -> bool:
        """Compared at 15 digits, so that a figure exactly on its limit is on it."""
        value, ends = stored_figure(value), self.ends
        if value in ends:
            return not self.is_strict
        return (self.low is None or value > ends[0]) and (self.high is None or value < ends[-1])

    def _digits_for(self, number: Decimal) -> int:
        """A zero that comes of a division can have any exponent."""
        return max(self.digits, min(number.adjusted() + 1, 6)) if number else self.digits

    def written(self, value: Decimal) -> tuple[str, str]:
        """The value and the limits, with as many digits as it takes to tell them apart."""
        digits = usual = self._digits_for(value)
        others = [end for end in self.ends if end != stored_figure(value)]
        while any(round_significant(value, digits) == round_significant(e, digits) for e in others):
            digits += 1
        fewest = max(digits, 4) if digits > usual else 4
        ends = [
            format_number(round_significant(e, max(fewest, self._digits_for(e)))) for e in self.ends
        ]
        sign = ("≥>" if self.high is None else "≤<")[self.is_strict]
        limits = f"{ends[0]} … {ends[1]}" if len(ends) == 2 else f"{sign} {ends[0]}"
        texts = (format_number(to_digits(value, digits)), limits)
        found, criterion = (f"{text} {self.unit}".strip().replace(" ", "\u00a0") for text in texts)
        return found, criterion


@dataclass(frozen=True)
class Check:
    subject: Message
    found: str
    criterion: str
    source: Message
    judgement: Judgement


@dataclass(frozen=True)
class Dots:
    """Every result of each series."""

    caption: Message
    series: Mapping[str, Sequence[Decimal]]
    axis: Message
    line: Decimal | None = None
    band: Sequence[Decimal] = ()

    @property
    def key(self) -> str:
        """Of the line that says how to read it."""
        return "dots" if self.line is None else "dots-and-line"


@dataclass(frozen=True)
class Bars:
    caption: Message
    bars: Sequence[tuple[Message, Decimal]]
    axis: Message
    limits: Sequence[Decimal] = ()

    @property
    def key(self) -> str:
        return "bars" if self.limits else ""


@dataclass(frozen=True)
class Scatter:
    caption: Message
    points: Sequence[tuple[Decimal, Decimal]]
    axes: tuple[Message, Message]
    line: Sequence[tuple[Decimal, Decimal]] = ()
    key = ""


Plot = Dots | Bars | Scatter


@dataclass(frozen=True)
class Uncertainty:
    """Standard uncertainties: one that grows with the result, and one in the unit of the study."""

    relative: Decimal
    absolute: Decimal
    k: Decimal

    @at_full_precision
    def expanded_at(self, result: Decimal) -> Decimal:
        return self.k * in_quadrature(self.relative * result, self.absolute)


@dataclass
class Analysis:
    tables: dict[str, list[Figures]] = field(default_factory=dict)
    checks: list[Check] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    shortfalls: list[Message] = field(default_factory=list)  # against the minimums
    notes: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)  # go wherever the verdict goes
    cautions: list[Message] = field(default_factory=list)  # the warnings of weak evidence
    doubts: list[Message] = field(default_factory=list)  # those that the data were misunderstood
    tests: list[Check] = field(default_factory=list)  # the checks that are tests at 95 %
    statement: Message | None = None  # what it found, where that is more than a verdict
    if_met: str = ""  # where the kind's own sentence would claim too much
    if_not_met: str = ""  # where the kind's own sentence would name the wrong cause
    method: str = ""  # the calculation in words, where an option has made it another
    precision: list[Contribution] = field(default_factory=list)
    trueness: list[Contribution] = field(default_factory=list)
    uncertainty: Uncertainty | None = None

    @property
    def judgement(self) -> Judgement:
        return Judgement.of_all([check.judgement for check in self.checks])

    def add(self, table: str, /, **figures: Figure) -> None:
        """The keys are those of the JSON output, and have their labels in ``layout``."""
        self.tables.setdefault(table, []).append(figures)

    def note(self, template: str, /, **values: object) -> None:
        self.notes.append(Message(template, values))

    def warn(self, template: str, /, **values: object) -> None:
        self.warnings.append(Message(template, values))

    def caution(self, template: str, /, **values: object) -> None:
        """It joins the warnings, in an edition that has cautions."""
        self.cautions.append(Message(template, values))

    @property
    def failed(self) -> list[Check]:
        return [check for check in self.checks if check.judgement == Judgement.NOT_MET]

    def require(self, found: int, fewest: int, what: str, where: str = "") -> None:
        if found < fewest:
            template = _("%(what)s: %(found)s, where the minimum is %(fewest)s.")
            values = {"what": about(what, where), "found": found, "fewest": fewest}
            self.shortfalls.append(Message(template, values))

    def judge(
        self,
        subject: Message,
        value: Decimal,
        limits: Bounds,
        source: Message,
        otherwise: Judgement = Judgement.NOT_MET,
    ) -> None:
        judgement = Judgement.MET if limits.admit(value) else otherwise
        self.checks.append(Check(subject, *limits.written(value), source, judgement))

    def test(self, subject: Message, test: Test, source: Message) -> None:
        """One at 95 %, which sound data fail once in twenty times."""
        self.judge(subject, abs(test.statistic), Bounds(high=test.critical), source)
        self.tests.append(self.checks[-1])

    def remark(self, subject: Message, value: Decimal, limits: Bounds, source: Message) -> None:
        self.checks.append(Check(subject, *limits.written(value), source, Judgement.REMARK))

    def cannot_judge(self, subject: Message, why: Message) -> None:
        self.checks.append(Check(subject, "–", "–", why, Judgement.NOT_JUDGED))


def about(label: str, *names: str) -> Message:
    """A label with the sample and series that it is of, where they have names."""
    return joined([Message(label), *map(verbatim, filter(None, names))], " · ")
