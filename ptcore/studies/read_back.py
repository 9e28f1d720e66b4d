"""Read a calibration's standards back through its line.

Over a wide range the top standards decide the line, r and Mandel's F, and all three can look well
while the lowest standard is read as a negative amount.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from decimal import Decimal

from ptcore.messages import Message, listed
from ptcore.messages import gettext_noop as _
from ptcore.model.editions import Correction
from ptcore.quantities.numbers import format_number
from ptcore.stats.classical import mean, sd, u_of_mean
from ptcore.stats.regression import Fit, Points
from ptcore.stats.significance import critical_t
from ptcore.studies import criteria
from ptcore.studies.analysis import Analysis, Bounds, Judgement
from ptcore.studies.inputs import Data

_USUAL = Decimal(20)  # percent
MAX_DEVIATION = replace(
    criteria.own_limit("max_deviation", _("Largest deviation of a standard read back, in percent")),
    since=Correction.READ_BACK,
)


@dataclass(frozen=True)
class _Standard:
    level: Decimal
    n: int
    read_back: Decimal
    deviation: Decimal | None  # in percent, as is the next; None for a blank
    chance: Decimal | None  # what its replicates' scatter could explain; None without any

    @property
    def size(self) -> Decimal:
        return abs(self.deviation or Decimal(0))

    def judgement(self, limit: Decimal) -> Judgement:
        if Bounds(high=limit).admit(self.size):
            return Judgement.MET
        is_shown = self.chance is not None and not Bounds(high=self.chance).admit(self.size)
        return Judgement.NOT_MET if is_shown else Judgement.REMARK


def _standard(level: Decimal, found: list[Decimal]) -> _Standard:
    n, deviation, chance = len(found), None, None
    if level:
        deviation = 100 * (mean(found) - level) / abs(level)
    if level and n > 1:
        chance = 100 * critical_t(n - 1) * u_of_mean(sd(found), n) / abs(level)
    return _Standard(level, n, mean(found), deviation, chance)


def _standards(points: Points, line: Fit) -> list[_Standard]:
    found = defaultdict(list)
    for (x, _y), residual in zip(points, line.residuals, strict=True):
        found[x].append(x + residual / line.coefficients[1])
    return [_standard(level, found[level]) for level in sorted(found)]


def judge_read_back(data: Data, out: Analysis, points: Points, line: Fit) -> Decimal | None:
    """Gives the largest deviation in percent, where all are within the limit."""

    def named(standard: _Standard) -> str:
        return f"{format_number(standard.level)} {data.setting.unit}".strip()

    standards, own = _standards(points, line), data.options.optional(MAX_DEVIATION.name)
    limit, others_hold = own or _USUAL, not out.failed
    source = criteria.own_source(data) if own else Message(_("Default of ptscheme"))
    by_judgement = defaultdict(list)
    for each in standards:
        figures = {"deviation_percent": each.deviation, "chance_percent": each.chance}
        out.add("standards", level=each.level, n=each.n, read_back=each.read_back, **figures)
        if each.level:
            by_judgement[each.judgement(limit)].append(each)
    warnings = {
        Judgement.NOT_MET: _(
            "The line misreads the standards at %(levels)s by more than %(limit)s %%. Use a "
            "weighted line or a shorter range."
        ),
        Judgement.REMARK: _(
            "The standards at %(levels)s read back more than %(limit)s %% off, but too few "
            "replicates show whether that is chance. Measure more, or use a weighted line or a "
            "shorter range."
        ),
    }
    beyond = [judgement for judgement in warnings if by_judgement[judgement]]
    for judgement in beyond or [Judgement.MET]:
        worst = max(by_judgement[judgement], key=lambda each: each.size)
        subject = Message(_("Deviation of the standard at %(level)s"), {"level": named(worst)})
        out.judge(
            subject, worst.deviation or worst.size, Bounds(-limit, limit, "%"), source, judgement
        )
        if beyond:
            levels = listed([*map(named, by_judgement[judgement])], 8)
            out.warn(warnings[judgement], levels=levels, limit=format_number(limit))
    if by_judgement[Judgement.REMARK]:
        out.if_met = _("The line meets the criteria, but may not hold for every standard.")
    if out.failed and others_hold:
        out.if_not_met = _("The line does not hold over the whole range.")
    return None if beyond else worst.size
