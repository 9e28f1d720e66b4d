"""The verdicts of validation studies, at a level of 10 mg/kg, with an SD of 0.3 mg/kg."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial

from benchmarks.error_rates.trials import Case, Draw, Found
from ptcore.studies.analysis import Analysis, Judgement
from ptcore.studies.inputs import Contribution, Row, Setting
from ptcore.studies.kinds import KINDS

LEVEL, SD = 10, 0.3
Rows = Iterable[Mapping[str, object]]


def _analysed(
    draw: Draw, key: str, rows: Rows, precision: Contribution | None = None, **options: object
) -> Analysis:
    kind, name = key.split("/")
    approach = KINDS[kind].approach(name)
    assert approach is not None
    typed = [Row({k: str(v) for k, v in row.items()}, n) for n, row in enumerate(rows, start=1)]
    setting = Setting("mg/kg", precision=precision, edition=draw.edition)
    return approach.analyse(typed, {k: str(v) for k, v in options.items()}, setting)


def _found(analysis: Analysis) -> Found:
    fails = {Judgement.MET: False, Judgement.NOT_MET: True}.get(analysis.judgement)
    return Found(
        fails, bool(analysis.cautions or (not fails and analysis.warnings + analysis.shortfalls))
    )


def _results(draw: Draw, n: int, level: float = LEVEL, sd: float = SD, **cells: object) -> Rows:
    return [{"result": value, **cells} for value in draw.numbers(n, level, sd)]


def _repeatability(n: int, draw: Draw) -> Found:
    """AOAC allows 7.3 % at 10 mg/kg, and 11 % just below."""
    rows = _results(draw, n, 2 * LEVEL, 2 * draw.fault(1.5, otherwise=SD))
    return _found(_analysed(draw, "repeatability/replicates", rows))


def _duplicates(n: int, draw: Draw) -> Found:
    pairs = (draw.numbers(2, 2 * LEVEL, 2 * draw.fault(1.5, otherwise=SD)) for _ in range(n))
    return _found(_analysed(draw, "duplicates/within", [{"a": a, "b": b} for a, b in pairs]))


def _days(draw: Draw, days: int, m: int, s_b: float, s_r: float) -> Analysis:
    levels = (draw.chance.gauss(LEVEL, s_b) for _ in range(days))
    rows = [row for n, x in enumerate(levels) for row in _results(draw, m, x, s_r, series=n)]
    return _analysed(draw, "intermediate/anova", rows, max_rsd=10)


def _intermediate(days: int, m: int, draw: Draw) -> Found:
    return _found(_days(draw, days, m, draw.fault(2.5, otherwise=SD), SD))


def _reference(n: int, is_stated: bool, levels: int, draw: Draw) -> Found:
    """The certified value is itself off by its uncertainty, of 2 %."""
    known = {"u_reference": 0.2} if is_stated else {}
    rows: list[Mapping[str, object]] = []
    for sample in range(levels):
        cells = {"sample": sample, "reference": draw.number(LEVEL, 0.2), **known}
        rows += _results(draw, n, LEVEL + draw.fault(2), SD, **cells)
    return _found(_analysed(draw, "trueness/reference", rows))


def _spike(n: int, is_shared: bool, draw: Draw) -> Found:
    unspiked = draw.numbers(1, LEVEL, SD) * n if is_shared else draw.numbers(n, LEVEL, SD)
    spiked = draw.numbers(n, 2 * LEVEL - draw.fault(3), SD)
    rows = [
        {"unspiked": a, "spiked": b, "added": LEVEL} for a, b in zip(unspiked, spiked, strict=True)
    ]
    return _found(_analysed(draw, "trueness/spike", rows))


def _errors(draw: Draw, n: int, cancel: bool) -> list[float]:
    """In standard deviations."""
    return [draw.chance.gauss(draw.fault(4) * (-1) ** (k * cancel), 1) for k in range(n)]


def _rounds(n: int, cancel: bool, draw: Draw) -> Found:
    rows = [
        {"round": k, "assigned_value": LEVEL, "result": f"{LEVEL + z * SD:.3f}", "z": f"{z:.1f}"}
        for k, z in enumerate(_errors(draw, n, cancel))
    ]
    return _found(_analysed(draw, "trueness/pt", rows))


def _control(n: int, cancel: bool, draw: Draw) -> Found:
    rows = [{"result": f"{LEVEL + z * SD:.4f}"} for z in _errors(draw, n, cancel)]
    return _found(_analysed(draw, "trueness/control", rows, reference=LEVEL, sigma=SD))


def _comparison(series: int, n: int, in_scatter: bool, draw: Draw) -> Found:
    level, sd = (LEVEL, SD + draw.fault(5 * SD)) if in_scatter else (LEVEL + draw.fault(3 * SD), SD)
    rows = [*_results(draw, n, level, sd, series=0)]
    rows += [row for k in range(1, series) for row in _results(draw, n, series=k)]
    return _found(_analysed(draw, "comparison/series", rows))


def _paired(n: int, draw: Draw) -> Found:
    levels, bias = [LEVEL * (1 + k / n) for k in range(n)], draw.fault(3 * SD)
    rows = [{"a": draw.number(x, SD), "b": draw.number(x + bias, SD)} for x in levels]
    return _found(_analysed(draw, "comparison/paired", rows))


def _limits(approach: str, n: int, draw: Draw) -> Found:
    """A sound method's LOQ is half of what is required."""
    sd = draw.fault(4 * SD, otherwise=SD)
    rows: Rows = _results(draw, n, 0 if approach == "replicates" else SD, sd)
    if approach == "calibration":
        rows = [{"x": k // 2, "y": draw.number(k // 2, sd)} for k in range(n)]
    elif approach == "noise":
        rows = [{"x": 1, "signal_to_noise": draw.number(1 / sd, 0.15 / sd)} for _ in range(n)]
    return _found(_analysed(draw, f"limits/{approach}", rows, max_loq=20 * SD))


def _linearity(levels: Sequence[int], m: int, is_relative: bool, draw: Draw) -> Found:
    """The scatter is 1 % of each response, or of the middle one."""
    rows, top = [], max(levels)
    for x in levels:
        y = x * (1 - draw.fault(0.2) * x / top)
        rows += [
            {"x": x, "y": v} for v in draw.numbers(m, y, (x if is_relative else top / 2) / 100)
        ]
    return _found(_analysed(draw, "linearity/calibration", rows))


def _selectivity(draw: Draw) -> Found:
    """The resolution is 3, or 1 with the fault. Widths are read to 5 %."""
    times = {"A": 10, "B": 10 + draw.fault(0.4, otherwise=1.2)}
    rows = [{"peak": k, "time": t, "width": draw.number(0.4, 0.02)} for k, t in times.items()]
    return _found(_analysed(draw, "selectivity/peaks", rows))


def _ruggedness(runs: int, criterion: str, is_studied: bool, draw: Draw) -> Found:
    """The runs scatter by all of s_R, which is the most that a rugged method can."""
    levels = (LEVEL + draw.fault(4 * SD) * (2 * run < runs) for run in range(runs))
    rows = [{"run": run, "result": draw.number(x, SD)} for run, x in enumerate(levels, start=1)]
    studied = _days(draw, 5, 2, SD / 2**0.5, SD / 2**0.5).precision[0] if is_studied else None
    options = {"criterion": criterion} | ({} if is_studied else {"s_reproducibility": str(SD)})
    key = "ruggedness/seven" if runs == 8 else "ruggedness/three"
    return _found(_analysed(draw, key, rows, studied, **options))


def _qualitative(n: int, draw: Draw) -> Found:
    """A sound method is right 98 times in 100."""
    rows, shares = [], {"positive": draw.fault(0.7, otherwise=0.98), "negative": 0.02}
    for expected, share in shares.items():
        found = sum(draw.chance.random() < share for _ in range(n))
        counts = {"positive": found, "negative": n - found}
        rows += [{"expected": expected, "found": k, "count": count} for k, count in counts.items()]
    return _found(_analysed(draw, "qualitative/answers", rows))


def _nordtest(n: int, draw: Draw) -> Found:
    """A sound method's U is 8 %, and 15 % is allowed."""
    rows = [
        {"round": k, "assigned_value": LEVEL, "result": value, "u_assigned": 0.1}
        for k, value in enumerate(draw.numbers(n, LEVEL, draw.fault(1.5, otherwise=SD)))
    ]
    return _found(_analysed(draw, "budget/nordtest", rows, u_rw=2.5, max_relative=15))


def _outliers(test: str, n: int, draw: Draw) -> Found:
    rows = [*_results(draw, 1, LEVEL + draw.fault(6 * SD)), *_results(draw, n - 1)]
    analysis = _analysed(draw, "repeatability/replicates", rows, outliers=test)
    flags = [note for note in analysis.notes if "rows" in note.values]
    return Found(
        bool(flags), len(analysis.notes) > len(flags) or bool(not flags and analysis.shortfalls)
    )


def _cases(
    verdict: str,
    fault: str,
    stated: str,
    trial: Callable[..., Found],
    sizes: Mapping[str, Sequence[object]],
) -> list[Case]:
    return [
        Case(verdict, size, fault, stated, partial(trial, *given)) for size, given in sizes.items()
    ]


def _of(
    *sizes: int, then: Sequence[object] = (), first: Sequence[object] = ()
) -> dict[str, Sequence[object]]:
    return {str(n): (*first, n, *then) for n in sizes}


_NARROW, _WIDE = (1, 2, 3, 4, 5), (1, 10, 100, 1000, 10_000)
_BENT, _RSD, _FACTOR = "Top 20 % low", "RSD twice the limit", "One effect of 4 s_R"
CASES = {
    "Validation studies": [
        *_cases("Repeatability", _RSD, "–", _repeatability, _of(2, 6, 12)),
        *_cases("Duplicates", _RSD, "–", _duplicates, _of(2, 6)),
        *_cases(
            "Intermediate precision",
            "Days differ by 2.5 times the limit",
            "–",
            _intermediate,
            {"2 × 6": (2, 6), "5 × 2": (5, 2), "10 × 2": (10, 2)},
        ),
        *_cases(
            "Trueness, with u_reference",
            "20 % high",
            "5",
            _reference,
            _of(2, 6, then=(True, 1)) | {"3 levels × 6": (6, True, 3)},
        ),
        *_cases(
            "Trueness, u_reference not given", "20 % high", "5", _reference, _of(6, then=(False, 1))
        ),
        *_cases("Trueness, spiking", "30 % lost", "5", _spike, _of(2, 6, then=(False,))),
        *_cases("Trueness, one unspiked result", "30 % lost", "5", _spike, _of(6, then=(True,))),
        *_cases("Trueness from PT", "z near 4", "5.6", _rounds, _of(1, 6, then=(False,))),
        *_cases(
            "Trueness from PT",
            "z near +4 and −4",
            "5.6",
            _rounds,
            {"2": (2, True), "12": (12, True)},
        ),
        *_cases("Control sample", "4 s high", "–", _control, _of(1, 6, then=(False,))),
        *_cases("Control sample", "4 s either way", "1", _control, _of(2, 12, then=(True,))),
        *_cases(
            "Comparison",
            "3 s apart",
            "5 each",
            _comparison,
            {"2 × 2": (2, 2, False), "2 × 6": (2, 6, False), "3 × 6": (3, 6, False)},
        ),
        *_cases("Comparison", "s × 6", "5", _comparison, {"4 × 6": (4, 6, True)}),
        *_cases("Comparison in pairs", "3 s apart", "5", _paired, {"3": (3,), "6": (6,)}),
        *(
            case
            for approach, sizes in {
                "replicates": (2, 10),
                "blank": (10,),
                "calibration": (6, 10),
                "noise": (10,),
            }.items()
            for case in _cases(
                f"Limits, {approach}",
                "Twice the limit",
                "–",
                _limits,
                _of(*sizes, first=(approach,)),
            )
        ),
        *_cases(
            "Linearity, even scatter",
            _BENT,
            "1",
            _linearity,
            {
                "4 × 1": ((1, 2, 3, 4), 1, False),
                "3 × 2": ((1, 3, 5), 2, False),
                "5 × 2": (_NARROW, 2, False),
            },
        ),
        *_cases(
            "Linearity, scatter grows",
            _BENT,
            "1",
            _linearity,
            {"5 × 2": (_NARROW, 2, True), "5 × 2, over 4 decades": (_WIDE, 2, True)},
        ),
        Case("Selectivity", "2 peaks", "Resolution 1", "–", _selectivity),
        *_cases("Ruggedness", _FACTOR, "5", _ruggedness, _of(4, 8, then=("chi-squared", False))),
        *_cases(
            "Ruggedness, s_R from 5 × 2 results",
            _FACTOR,
            "5",
            _ruggedness,
            _of(8, then=("chi-squared", True)),
        ),
        *_cases(
            "Ruggedness, the guide’s test",
            _FACTOR,
            "5",
            _ruggedness,
            _of(4, 8, then=("guide", False)),
        ),
        *_cases(
            "Qualitative",
            "70 % found",
            "–",
            _qualitative,
            {f"{n} and {n}": (n,) for n in (3, 10, 30)},
        ),
        *_cases("Uncertainty, Nordtest", "U twice the limit", "–", _nordtest, _of(1, 6)),
        *_cases(
            "Outlier flag, Grubbs", "6 s out", "5", _outliers, _of(3, 6, 10, first=("grubbs",))
        ),
        *_cases("Outlier flag, Dixon", "6 s out", "5", _outliers, _of(3, 6, 10, first=("dixon",))),
    ]
}
