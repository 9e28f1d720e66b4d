"""Ruggedness, by Youden's designs."""

from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from functools import partial

from ptcore.evaluation.trends import root_mean_square
from ptcore.messages import InputError, Message, listed, verbatim
from ptcore.messages import gettext_noop as _
from ptcore.model.editions import Correction
from ptcore.model.notes import three_digits
from ptcore.quantities.numbers import parse_positive, parse_whole_number
from ptcore.stats.classical import mean
from ptcore.stats.significance import critical_chi_squared, critical_t
from ptcore.studies import criteria, series
from ptcore.studies.analysis import Analysis, Bars, Bounds, Judgement, about
from ptcore.studies.definition import Approach, StudyKind
from ptcore.studies.inputs import Data, Input

# Each factor's level in each run.
_SEVEN = ("++++−−−−", "++−−++−−", "+−+−+−+−", "++−−−−++", "+−+−−+−+", "+−−++−−+", "+−−+−++−")
_THREE = ("++−−", "+−+−", "+−−+")
_GUIDE_METHODS: dict[tuple[str, ...], str] = {
    _SEVEN: _(
        "An effect E is the mean at + less the mean at −. s_E = √(2ΣE²/7), and t = |E|√7/(s_E √2)."
    ),
    _THREE: _("An effect E is the mean at + less the mean at −. s_E = √(ΣE²/3), and t = |E|/s_R."),
}
_LARGE = Decimal("0.1")  # an effect, as a share of the level
_LETTERS = "ABCDEFG"
_NAMES = (
    *(_("Name of factor A"), _("Name of factor B"), _("Name of factor C"), _("Name of factor D")),
    *(_("Name of factor E"), _("Name of factor F"), _("Name of factor G")),
)


def _results(data: Data, runs: int) -> list[Decimal]:
    counts = Counter(int(row.number("run")) for row in data.rows)
    for run in range(1, runs + 1):
        if counts[run] != 1:
            template = _("The design needs one result for run %(run)s, and there are %(n)s.")
            raise InputError(template, run=run, n=counts[run])
    return series.results_of(sorted(data.rows, key=lambda row: row.number("run")))


def _precision(data: Data, out: Analysis, level: Decimal) -> tuple[Decimal | None, Message]:
    """s_R, and where it is from."""
    studied = data.setting.precision
    if own := data.options.optional("s_reproducibility"):
        return own, Message(_("s_R, as given"))
    if studied and not studied.is_repeatability and level:
        return studied.relative * abs(level), studied.source
    why = Message(_("Give s_R, or study the intermediate precision first."))
    out.cannot_judge(verbatim("s_E"), why)
    return None, why


@dataclass(frozen=True)
class _Effects:
    sizes: dict[str, Decimal]  # by factor
    runs: int
    spread: Decimal  # s_E
    precision: Decimal | None  # s_R
    source: Message  # of s_R


def _by_own_limit(data: Data, out: Analysis, name: str, effect: Decimal) -> bool:
    subject, unit = about(_("Effect"), name), data.setting.unit
    return criteria.judge_own(data, out, "max_effect", subject, abs(effect), unit)


def _as_in_the_guide(data: Data, out: Analysis, effects: _Effects) -> Decimal | None:
    """Gives the largest effect that passes."""
    if effects.precision:
        limits = Bounds(high=effects.precision, unit=data.setting.unit)
        out.judge(verbatim("s_E"), effects.spread, limits, effects.source)
    # Three effects are too few to be tested against their own scatter: t could not reach its limit.
    is_seven = len(effects.sizes) == len(_SEVEN)
    scale = effects.spread * (Decimal(2) / 7).sqrt() if is_seven else effects.precision
    critical = critical_t(6)
    for name, effect in effects.sizes.items():
        out.add("factors", factor=name, effect=effect, t=abs(effect) / scale if scale else None)
        if not _by_own_limit(data, out, name, effect) and scale:
            out.judge(about("t", name), abs(effect) / scale, Bounds(high=critical), criteria.GUIDE)
    if out.failed:
        out.caution(
            _(
                "The guide’s criterion fails over a third of rugged methods: it allows s_E nothing "
                "for chance, and compares each of seven effects with the others, however small "
                "they all are. The χ² test has neither weakness."
            )
        )
    return scale and scale * critical


def _by_chi_squared(data: Data, out: Analysis, effects: _Effects) -> Decimal | None:
    """Gives the largest effect that is not named."""
    error = effects.precision and 2 * effects.precision / Decimal(effects.runs).sqrt()
    for name, effect in effects.sizes.items():
        out.add("factors", factor=name, effect=effect, t=abs(effect) / error if error else None)
    named, usual = [], Bounds(high=error and 2 * error, unit=data.setting.unit)
    if effects.precision:
        f, has_own_limit = len(effects.sizes), bool(data.options.text("max_effect"))
        named = [n for n, e in effects.sizes.items() if not (has_own_limit or usual.admit(abs(e)))]
        statistic = f * (effects.spread / effects.precision) ** 2
        limits = Bounds(high=critical_chi_squared(0.95, f))
        source = Message(_("χ² at 95 percent, against %(source)s"), {"source": effects.source})
        record = out.remark if named and limits.admit(statistic) else out.judge
        record(verbatim("χ²"), statistic, limits, source)
    for name, effect in effects.sizes.items():
        if not _by_own_limit(data, out, name, effect) and name in named:
            source = Message(_("Twice the standard error of an effect"))
            out.remark(about(_("Effect"), name), abs(effect), usual, source)
    if named and out.judgement == Judgement.REMARK:
        template = _(
            "The effects as a whole are within chance, but these stand out: %(names)s. Repeat "
            "those changes, or fix those factors closely in the method."
        )
        out.statement = Message(template, {"names": listed(named)})
    elif named:
        out.warn(_("These factors stand out: %(names)s."), names=listed(named))
    if out.failed and effects.precision and not data.options.text("s_reproducibility"):
        out.caution(
            _(
                "The test takes s_R as exact. One from a short study can be too low by chance, "
                "and rugged methods then fail more often than one time in twenty."
            )
        )
    return error and 2 * error


def _on_a_wide_limit(data: Data, out: Analysis, effects: _Effects, level: Decimal) -> None:
    name, effect = max(effects.sizes.items(), key=lambda each: abs(each[1]))
    is_met = out.judgement == Judgement.MET and not data.options.text("max_effect")
    if is_met and level and abs(effect / level) > _LARGE:
        template = _(
            "Factor %(name)s moves the result by %(percent)s %%, and passes only because s_R is so "
            "large. Check s_R, or set the largest effect allowed."
        )
        out.caution(template, name=name, percent=three_digits(100 * abs(effect / level)))


def _ruggedness(design: tuple[str, ...], data: Data, out: Analysis) -> None:
    results, unit = _results(data, len(design[0])), data.setting.unit
    series.spread_of(results)
    sizes = {}
    for letter, levels in zip(_LETTERS, design, strict=False):
        high, low = ([x for x, at in zip(results, levels, strict=True) if at == s] for s in "+−")
        name = data.options.text(f"factor_{letter.lower()}")
        sizes[f"{letter}: {name}" if name else letter] = mean(high) - mean(low)
    # The variance of an effect is 4/runs of that of a result.
    spread = root_mean_square([*sizes.values()]) * (Decimal(len(results)) / 4).sqrt()
    effects = _Effects(sizes, len(results), spread, *_precision(data, out, mean(results)))
    out.add("summary", mean=mean(results), s_E=spread, s_R=effects.precision)
    is_guide = data.options.text("criterion") == "guide" or not data.has(Correction.RUGGEDNESS)
    usual = (_as_in_the_guide if is_guide else _by_chi_squared)(data, out, effects)
    _on_a_wide_limit(data, out, effects, mean(results))
    out.method = _GUIDE_METHODS[design] if is_guide else ""
    limit = data.options.optional("max_effect") or usual
    bars = [(verbatim(name), effect) for name, effect in sizes.items()]
    out.plots.append(
        Bars(Message(_("Effect")), bars, verbatim(unit), [-limit, limit] if limit else [])
    )


def _approach(name: str, title: str, design: tuple[str, ...]) -> Approach:
    runs, letters = len(design[0]), _LETTERS[: len(design)]
    run = Input(
        "run", _("Run"), partial(parse_whole_number, 1, runs), "experiment, deney", required=True
    )
    return Approach(
        name,
        title,
        _(
            "Give each factor its usual level (+) or a slightly changed one (−), as the design "
            "shows. Enter a row for each run."
        ),
        _(
            "An effect E is the mean at + less the mean at −. For f factors in N runs, "
            "s_E² = (N/4) × mean(E²), and χ² = f × s_E²/s_R². An effect’s t is |E| over its "
            "standard error, 2 s_R/√N; one with t above 2 is named."
        ),
        (run, series.RESULT),
        (
            *(Input(f"factor_{each.lower()}", _NAMES[n]) for n, each in enumerate(letters)),
            Input(
                "s_reproducibility",
                "s_R",
                parse_positive,
                hint=_("Leave it empty to take it from this study’s intermediate precision."),
                in_unit=True,
            ),
            Input(
                "criterion",
                _("Criterion"),
                choices={
                    "chi-squared": _("All effects against s_R, by χ²"),
                    "guide": _("The guide’s test, which fails many rugged methods"),
                },
                default="chi-squared",
                since=Correction.RUGGEDNESS,
            ),
            criteria.own_limit("max_effect", _("Largest effect allowed"), in_unit=True),
            criteria.SOURCE,
        ),
        partial(_ruggedness, design),
        guide=[
            [_("Run"), *letters],
            *([str(n + 1), *(levels[n] for levels in design)] for n in range(runs)),
        ],
    )


RUGGEDNESS = StudyKind(
    "ruggedness",
    _("Ruggedness"),
    _("The small changes did not affect the result."),
    _("The result is sensitive to a change. Fix that factor closely in the method."),
    [
        _approach("seven", _("Seven factors in eight runs"), _SEVEN),
        _approach("three", _("Three factors in four runs"), _THREE),
    ],
)
