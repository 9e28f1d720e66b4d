"""Ruggedness, by Youden's designs."""

from collections import Counter
from decimal import Decimal
from functools import partial

from ptcore.messages import InputError, Message, verbatim
from ptcore.messages import gettext_noop as _
from ptcore.numbers import parse_positive, parse_whole_number
from ptcore.stats.classical import mean
from ptcore.stats.significance import critical_t
from ptcore.studies import criteria, series
from ptcore.studies.analysis import Analysis, Bars, Limits, about
from ptcore.studies.definition import Approach, Kind
from ptcore.studies.inputs import Data, Input
from ptcore.trends import root_mean_square

# Each factor's level in each run.
_SEVEN = ("++++−−−−", "++−−++−−", "+−+−+−+−", "++−−−−++", "+−+−−+−+", "+−−++−−+", "+−−+−++−")
_THREE = ("++−−", "+−+−", "+−−+")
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


def _ruggedness(design: tuple[str, ...], data: Data, out: Analysis) -> None:
    results, unit = _results(data, len(design[0])), data.setting.unit
    series.spread_of(results)
    effects = {}
    for letter, levels in zip(_LETTERS, design, strict=False):
        high, low = ([x for x, at in zip(results, levels, strict=True) if at == s] for s in "+−")
        name = data.options.text(f"factor_{letter.lower()}")
        effects[f"{letter}: {name}" if name else letter] = mean(high) - mean(low)
    # The variance of an effect is 4/runs of that of a result.
    spread = root_mean_square([*effects.values()]) * (Decimal(len(results)) / 4).sqrt()
    precision, source = _precision(data, out, mean(results))
    out.add("summary", mean=mean(results), s_E=spread, s_R=precision)
    if precision:
        out.judge(verbatim("s_E"), spread, Limits(high=precision, unit=unit), source)
    # Three effects are too few to be tested against their own scatter: t could not reach its limit.
    scale = spread * (Decimal(2) / 7).sqrt() if design is _SEVEN else precision
    critical = critical_t(6)
    for name, effect in effects.items():
        t, subject = abs(effect) / scale if scale else None, about(_("Effect"), name)
        out.add("factors", factor=name, effect=effect, t=t)
        if not criteria.judge_own(data, out, "max_effect", subject, abs(effect), unit) and scale:
            out.judge(about("t", name), abs(effect) / scale, Limits(high=critical), criteria.GUIDE)
    limit = data.options.optional("max_effect") or (scale and scale * critical)
    bars = [(verbatim(name), effect) for name, effect in effects.items()]
    out.plots.append(
        Bars(Message(_("Effect")), bars, verbatim(unit), [-limit, limit] if limit else [])
    )


def _approach(name: str, title: str, method: str, design: tuple[str, ...]) -> Approach:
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
        method,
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
            criteria.own_limit("max_effect", _("Largest effect allowed"), in_unit=True),
            criteria.SOURCE,
        ),
        partial(_ruggedness, design),
        guide=[
            [_("Run"), *letters],
            *([str(n + 1), *(levels[n] for levels in design)] for n in range(runs)),
        ],
    )


RUGGEDNESS = Kind(
    "ruggedness",
    _("Ruggedness"),
    _("The small changes did not affect the result."),
    _("The result is sensitive to a change. Fix that factor closely in the method."),
    [
        _approach(
            "seven",
            _("Seven factors in eight runs"),
            _(
                "An effect E is the mean at + less the mean at −. s_E = √(2ΣE²/7), and "
                "t = |E|√7/(s_E √2)."
            ),
            _SEVEN,
        ),
        _approach(
            "three",
            _("Three factors in four runs"),
            _("An effect E is the mean at + less the mean at −. s_E = √(ΣE²/3), and t = |E|/s_R."),
            _THREE,
        ),
    ],
)
