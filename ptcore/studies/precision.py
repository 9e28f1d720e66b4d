"""Repeatability, duplicates and intermediate precision."""

import statistics
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from functools import partial

from ptcore.evaluation.trends import root_mean_square
from ptcore.messages import InputError, Message
from ptcore.messages import gettext_noop as _
from ptcore.stats import outliers
from ptcore.stats.classical import Cell, mean, one_way
from ptcore.stats.precision_models import LIMIT_FACTOR, horwitz, horwitz_thompson
from ptcore.stats.significance import anova_f, variance_ratio
from ptcore.studies import criteria, series
from ptcore.studies.analysis import Analysis, Bounds, Judgement, Scatter, about
from ptcore.studies.definition import LEFT_OUT, Approach, StudyKind
from ptcore.studies.inputs import Contribution, Data, Input, grouped
from ptcore.studies.series import FEWEST_REPLICATES, RESULT, SAMPLE, SERIES, rsd_of

_FEWEST_DEGREES = 6
_ENOUGH_SERIES = 5
_NONE = {"none": _("None: report the figures only")}
_WITHIN = {
    "aoac": _("The AOAC table of RSD_r"),
    "horwitz": _("Horwitz’s predicted RSD"),
    "horrat": _("HorRat"),
}
_BETWEEN = {
    "horrat": _("HorRat"),
    "horwitz": _("Horwitz’s predicted RSD"),
    "thompson": _("Thompson’s predicted RSD"),
}
_OWN = (
    criteria.own_limit("max_rsd", _("Highest RSD allowed, in percent")),
    criteria.own_limit("max_limit", _("Highest precision limit allowed, r or R"), in_unit=True),
    criteria.SOURCE,
)
_WITHIN_OPTIONS, _BETWEEN_OPTIONS = (
    (
        Input(
            "criterion",
            _("Criterion"),
            choices=each | _NONE,
            default=next(iter(each)),
            need_analyte=tuple(_BETWEEN),
        ),
        *_OWN,
    )
    for each in (_WITHIN, _BETWEEN)
)


def _judge(
    data: Data, out: Analysis, sample: str, level: Decimal, spread: Decimal, rsd: Decimal, sub: str
) -> dict[str, Decimal | None]:
    """``sub`` is r or R. Gives the figures that follow from Horwitz's curve."""
    subject, choice = about(f"RSD_{sub}", sample), data.options.text("criterion")
    source = about(_("Repeatability") if sub == "r" else _("Intermediate precision"), sample)
    out.precision.append(Contribution(rsd / 100, source, is_repeatability=sub == "r"))
    fraction = criteria.mass_fraction(level, data.setting)
    predicted = horrat = None
    if fraction and data.setting.nature.has_analyte:
        model = horwitz_thompson if choice == "thompson" else horwitz
        between = 100 * model(fraction) / fraction
        predicted, horrat = between / (2 if sub == "r" else 1), rsd / between
    figures = {"predicted_rsd_percent": predicted, "horrat": horrat}
    limit, unit = LIMIT_FACTOR * spread, data.setting.unit
    by_own = criteria.judge_own(data, out, "max_rsd", subject, rsd, "%")
    by_own |= criteria.judge_own(data, out, "max_limit", about(sub, sample), limit, unit)
    if not by_own and choice == "none" and sub == "R" and not data.setting.nature.has_analyte:
        out.statement = Message(
            _(
                "An empirical or a physical method has no default criterion for this. For a "
                "verdict, set your own limit, such as the R that the method states."
            )
        )
    if by_own or choice == "none":
        return figures
    if choice != "aoac" and not data.setting.nature.has_analyte:
        raise InputError(
            _(
                "HorRat and Horwitz’s curve do not apply to an empirical or a physical method. "
                "Choose another criterion, or set your own limit."
            )
        )
    if fraction is None:
        criteria.lacks_mass_fraction(out, subject)
    elif choice == "aoac" or not predicted or horrat is None:
        row = criteria.aoac_row(fraction)
        out.judge(subject, rsd, Bounds(high=row.rsd, unit="%"), row.source)
    elif choice == "horrat":
        low, high = map(Decimal, ("0.3", "1.3") if sub == "r" else ("0.5", "2"))
        subject = about(f"HorRat_{sub}", sample)
        out.judge(subject, horrat, Bounds(high=high), criteria.GUIDE)
        if horrat < low:
            out.judge(subject, horrat, Bounds(low, high), Message(_LOW), Judgement.REMARK)
    else:
        out.judge(subject, rsd, Bounds(high=predicted, unit="%"), Message(_BETWEEN[choice]))
    return figures


_LOW = _("Unusually low, which is no failure. Check that the replicates were independent.")


def _can_pool(out: Analysis, sample: str, cells: Mapping[str, Cell]) -> bool:
    if len(cells) == 1:
        return True
    if len(cells) == 2:
        if not all(cell.variance for cell in cells.values()):
            return False
        ratio = variance_ratio(*cells.values())
        name, statistic, critical = "F", ratio.statistic, ratio.critical
    else:
        n = min(statistics.multimode(cell.n for cell in cells.values()))
        test = outliers.cochran({label: cell.variance for label, cell in cells.items()}, n)
        assert test is not None
        name, statistic, critical = "Cochran", test.statistic, test.critical.at_5_percent
    out.add("variance_tests", sample=sample, test=name, statistic=statistic, critical=critical)
    return statistic <= critical


def _repeatability(data: Data, out: Analysis) -> None:
    for sample, rows in grouped(data.rows, "sample").items():
        cells = series.describe(data, out, sample, rows)
        for name, cell in cells.items():
            out.require(cell.n, FEWEST_REPLICATES, _("Replicates"), f"{sample} {name}".strip())
        if not _can_pool(out, sample, cells):
            worst = max(cells, key=lambda name: cells[name].variance)
            template = _(
                "%(what)s: the series scatter differently, so the worst, %(name)s, is used."
            )
            out.note(template, what=about(_("Results"), sample), name=worst)
            cells = {worst: cells[worst]}
        degrees = sum(cell.n - 1 for cell in cells.values())
        spread = (sum((c.n - 1) * c.variance for c in cells.values()) / Decimal(degrees)).sqrt()
        squares = (
            (c.n - 1) * rsd_of(c.variance.sqrt(), c.mean, sample) ** 2 for c in cells.values()
        )
        rsd, level = (sum(squares) / Decimal(degrees)).sqrt(), mean(series.results_of(rows))
        out.require(degrees, _FEWEST_DEGREES, _("Degrees of freedom"), sample)
        figures = {"s_r": spread, "rsd_percent": rsd, "r": LIMIT_FACTOR * spread}
        judged = _judge(data, out, sample, level, spread, rsd, "r")
        out.add("samples", sample=sample, mean=level, df=degrees, **figures, **judged)


def _from_pairs(pairs: list[tuple[Decimal, Decimal]], *names: str) -> dict[str, Decimal]:
    half = Decimal("0.5").sqrt()
    relative = [rsd_of(a - b, (a + b) / 2, *names) if a != b else Decimal(0) for a, b in pairs]
    return {
        "mean": mean([value for pair in pairs for value in pair]),
        "sd": half * root_mean_square([a - b for a, b in pairs]),
        "rsd_percent": half * root_mean_square(relative),
    }


def _duplicates(sub: str, data: Data, out: Analysis) -> None:
    for sample, rows in grouped(data.rows, "sample").items():
        for name, own in grouped(rows, "series").items():
            figures = _from_pairs([(row.number("a"), row.number("b")) for row in own], sample, name)
            out.add("series", sample=sample, series=name, pairs=len(own), **figures)
        pairs = [(row.number("a"), row.number("b")) for row in rows]
        if len(pairs) < 2:
            raise InputError(_("%(what)s: one pair is too few."), what=about(_("Results"), sample))
        figures = _from_pairs(pairs, sample)
        level, spread, rsd = figures.values()
        if not spread:
            raise series.no_spread(sample)
        out.require(len(pairs), _FEWEST_DEGREES, _("Degrees of freedom"), sample)
        figures[sub] = LIMIT_FACTOR * spread
        judged = _judge(data, out, sample, level, spread, rsd, sub)
        out.add("samples", sample=sample, df=len(pairs), **figures, **judged)
        points = [((a + b) / 2, a - b) for a, b in pairs]
        zero = [(end(x for x, _y in points), Decimal(0)) for end in (min, max)]
        axes = (Message(_("Mean of the pair")), Message(_("First less second")))
        out.plots.append(Scatter(about(_("Differences"), sample), points, axes, zero))


def _intermediate(data: Data, out: Analysis) -> None:
    for sample, rows in grouped(data.rows, "sample").items():
        cells = series.describe(data, out, sample, rows, with_singles=True)
        place, failures = about(_("Results"), sample), len(out.failed)
        if len(cells) < 2:
            template = _("%(what)s: one series is too few. Give at least two days or analysts.")
            raise InputError(template, what=place)
        most = max(cell.n for cell in cells.values())
        if short := [name for name, cell in cells.items() if cell.n < most]:
            template = _(
                "%(what)s: series %(names)s has fewer results than the others. The analysis of "
                "variance allows for that."
            )
            out.note(template, what=place, names=", ".join(short))
        anova, test = one_way([*cells.values()]), anova_f([*cells.values()])
        out.require(len(rows) - len(cells), _FEWEST_DEGREES, _("Degrees of freedom"), sample)
        squares = {"ms_between": anova.ms_between, "ms_within": anova.ms_within}
        out.add("anova", sample=sample, **squares, F=test.statistic, F_critical=test.critical)
        spread = (anova.ms_within + anova.between_variance).sqrt()
        rsd = rsd_of(spread, anova.mean, sample)
        figures = {"s_r": anova.ms_within.sqrt(), "s_b": anova.between_variance.sqrt()}
        figures |= {"s_R": spread, "rsd_percent": rsd, "R": LIMIT_FACTOR * spread}
        judged = _judge(data, out, sample, anova.mean, spread, rsd, "R")
        out.add("samples", sample=sample, mean=anova.mean, **figures, **judged)
        if len(cells) < _ENOUGH_SERIES and out.checks and len(out.failed) == failures:
            template = _(
                "%(what)s: with only %(n)s series, a large difference between days or analysts "
                "often goes unseen. Five or more are better."
            )
            out.caution(template, what=place, n=len(cells))


_MET, _NOT_MET = _("The results agree closely enough."), _("The results scatter more than allowed.")
REPEATABILITY = StudyKind(
    "repeatability",
    _("Repeatability"),
    _MET,
    _NOT_MET,
    [
        Approach(
            "replicates",
            _("Replicates"),
            _(
                "Each analyst measures each sample at least six times, on one day. Enter a row for "
                "each result, with the analyst as its series."
            ),
            _(
                "The series are pooled by their degrees of freedom where F (two series) or "
                "Cochran’s test (more) allows; otherwise the worst is used. r = 2.8 s_r."
            ),
            series.COLUMNS,
            (series.OUTLIERS, *_WITHIN_OPTIONS),
            _repeatability,
        )
    ],
)
_PAIRS = Approach(
    "within",
    _("Same day and analyst"),
    _("Measure at least six samples twice. Enter a row for each pair."),
    _("For n pairs that differ by d, s = √(Σd²/2n) and RSD = √(Σ(d/mean)²/2n)."),
    (
        SAMPLE,
        SERIES,
        replace(RESULT, name="a", label=_("First result"), synonyms="first, result 1, x1, sonuç 1"),
        replace(
            RESULT, name="b", label=_("Second result"), synonyms="second, result 2, x2, sonuç 2"
        ),
        LEFT_OUT,
    ),
    _WITHIN_OPTIONS,
    partial(_duplicates, "r"),
)
DUPLICATES = StudyKind(
    "duplicates",
    _("Duplicates"),
    _MET,
    _NOT_MET,
    [
        _PAIRS,
        replace(
            _PAIRS,
            name="between",
            title=_("Different days or analysts"),
            options=_BETWEEN_OPTIONS,
            calculate=partial(_duplicates, "R"),
        ),
    ],
)
INTERMEDIATE = StudyKind(
    "intermediate",
    _("Intermediate precision"),
    _MET,
    _NOT_MET,
    [
        Approach(
            "anova",
            _("Analysis of variance"),
            _(
                "Measure each sample in replicate on several days, or with several analysts. Enter "
                "a row for each result, with the day or the analyst as its series."
            ),
            _(
                "By one-way analysis of variance: s_r is the root of the mean square within the "
                "series, s_b is the part between them, s_R = √(s_r² + s_b²) and R = 2.8 s_R."
            ),
            (SAMPLE, replace(SERIES, required=True), RESULT, LEFT_OUT),
            (series.OUTLIERS, *_BETWEEN_OPTIONS),
            _intermediate,
        )
    ],
)
