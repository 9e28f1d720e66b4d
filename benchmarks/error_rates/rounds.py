"""The verdicts of a round. The true value is 100, and a sound result has an SD of 5."""

from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from functools import partial

from benchmarks.error_rates.trials import Case, Draw, Found
from ptcore.evaluation.measurand import evaluate
from ptcore.evaluation.trends import Point, Signal, Trend
from ptcore.model.item_data import Container, ItemData
from ptcore.model.outcomes import Measurand, MeasurandEvaluation
from ptcore.model.results import Result, parse_reading
from ptcore.model.rules import Rules
from ptcore.model.scores import Verdict
from ptcore.stats.outliers import Finding
from ptcore.wording.item_words import ItemCheck, is_inconclusive, item_remarks
from ptcore.wording.summaries import outlier_test_caution

LEVEL, SIGMA = 100, 5
GIVEN = {"assigned": LEVEL, "u_assigned": 0, "sigma": SIGMA}
_RESERVATIONS = {
    *("unsteady-sigma", "pulled", "blunder-passes", "blunder-only-warned", "cannot-signal"),
    *("cannot-fail", "large-uncertainty", "weak-agreement"),
}


def _evaluated(
    draw: Draw, typed: Sequence[Sequence[object]], settings: object, *, whole: bool = False
) -> MeasurandEvaluation:
    assert isinstance(settings, dict)
    rules = Rules.from_settings({"min_results": 3} | settings)
    results = [
        Result(
            str(n),
            tuple(parse_reading(str(text), rules.categories) for text in texts),
            uncertainty=Decimal(2 * SIGMA),
        )
        for n, texts in enumerate(typed)
    ]
    return evaluate(Measurand("X"), rules, results, scores_only=not whole, edition=draw.edition)


def _first(evaluation: MeasurandEvaluation, *, action: bool) -> Found:
    """The verdict of the first laboratory."""
    scored, notes = evaluation.results[0], evaluation.outcome.notes
    is_qualified = any(note.code in _RESERVATIONS for note in notes)
    if not evaluation.outcome.n_scored:
        return Found(None)
    is_action = scored.verdict == Verdict.UNSATISFACTORY
    return Found(is_action if action else scored.is_signal, is_qualified)


def _score(settings: object, n: int, faults: int, draw: Draw) -> Found:
    """A sound result fails if it is unsatisfactory, and a fault passes if it has no signal."""
    values = draw.numbers(faults, LEVEL + draw.fault(6 * SIGMA), SIGMA)
    values += draw.numbers(n - faults, LEVEL, SIGMA)
    return _first(_evaluated(draw, [[v] for v in values], settings), action=not draw.is_faulty)


def _less_than(n: int, draw: Draw) -> Found:
    """A sound laboratory writes "<100" whenever it finds less than the true value."""
    others = [[value] for value in draw.numbers(n - 1, LEVEL, SIGMA)]
    own = f"<{LEVEL - draw.fault(6 * SIGMA)}"
    return _first(_evaluated(draw, [[own], *others], {"sigma": SIGMA}), action=False)


def _absent(n: int, draw: Draw) -> Found:
    """Sound: the item has none, and three in ten find a trace. Faulty: it is there, and missed."""
    share = draw.fault(1, otherwise=0.3)
    others = [
        [draw.number(LEVEL, SIGMA) if draw.chance.random() < share else "<10"] for _ in range(n - 1)
    ]
    settings = {"sigma": SIGMA, "min_results": 5}
    return _first(_evaluated(draw, [["<10"], *others], settings), action=False)


def _answer(n: int, draw: Draw) -> Found:
    others = [["yes" if draw.chance.random() < 0.9 else "no"] for _ in range(n - 1)]
    own = ["no" if draw.is_faulty else "yes"]
    return _first(_evaluated(draw, [own, *others], {"categories": ["yes", "no"]}), action=False)


def _of_items(check: ItemCheck | None) -> Found:
    """What fails is the expanded criterion, and what passes is the basic one."""
    assert check is not None and check.criteria is not None
    criteria = check.criteria
    fails = None if criteria.passed != criteria.passed_expanded else not criteria.passed
    return Found(fails, is_inconclusive(check) or bool(item_remarks(check)))


def _containers(draw: Draw, g: int, m: int, level: float, s_s: float, s_w: float) -> ItemData:
    centres = (draw.chance.gauss(level, s_s) for _ in range(g))
    values = (tuple(draw.numbers(m, centre, s_w)) for centre in centres)
    return ItemData(tuple(Container(str(n), each) for n, each in enumerate(values)))


def _homogeneity(g: int, s_w: float, draw: Draw) -> Found:
    items = _containers(draw, g, 2, LEVEL, draw.fault(1, otherwise=0.3) * SIGMA, s_w * SIGMA)
    return _of_items(items.check_homogeneity(Decimal(SIGMA), draw.edition))


def _stability(before: int, after: int, s_w: float, draw: Draw) -> Found:
    first, second = (
        _containers(draw, 1, n, level, 0, s_w * SIGMA).homogeneity
        for n, level in ((before, LEVEL), (after, LEVEL - draw.fault(SIGMA)))
    )
    items = ItemData(before=first, after=second)
    return _of_items(items.check_stability(Decimal(SIGMA), draw.edition))


def _flag(test: str, replicates: Sequence[int], draw: Draw) -> Found:
    """The first laboratory has the fault. Cochran and Grubbs can wrongly flag any."""
    is_scatter = test in {"Cochran", "k"}
    level, s_r = LEVEL + draw.fault(6 * SIGMA) * (not is_scatter), 1 + draw.fault(5) * is_scatter
    typed = [draw.numbers(replicates[0], draw.chance.gauss(level, SIGMA), s_r)]
    typed += [draw.numbers(m, draw.chance.gauss(LEVEL, SIGMA), 1) for m in replicates[1:]]
    evaluation = _evaluated(draw, typed, GIVEN, whole=True)
    precision, mandel = evaluation.outcome.precision, evaluation.results[0].mandel
    assert precision and precision.cochran and precision.grubbs and mandel
    assert mandel.h is not None and mandel.k is not None
    findings = {
        "Cochran": [precision.cochran.finding],
        "Grubbs": [each.finding for each in precision.grubbs],
        "h": [precision.critical_h.judge(mandel.h)],
        "k": [precision.critical_k.judge(mandel.k)],
    }[test]
    return Found(set(findings) != {Finding.NONE}, outlier_test_caution(evaluation) is not None)


def _trend(signal: Signal | None, n: int, items: int, draw: Draw) -> Found:
    """RSZ where no signal is named. Items of one round share half of their variance."""
    points, own = [], SIGMA / (2**0.5 if items > 1 else 1)
    for number in range(n):
        centre = draw.chance.gauss(LEVEL + draw.fault(2 * SIGMA), own * (items > 1))
        for value in draw.numbers(items, centre, own):
            each = _evaluated(draw, [[value]], GIVEN)
            points.append(Point(str(number), date.min, each.outcome, each.results[0]))
    trend = Trend(points, draw.edition)
    fails = signal in trend.lines[-1][1] if signal else trend.is_biased
    return Found(fails, trend.may_be_chance)


def _sizes(
    verdict: str,
    sizes: Sequence[int],
    fault: str,
    stated: str,
    trial: Callable[[int, Draw], Found],
    effort: float = 1,
) -> list[Case]:
    return [Case(verdict, str(n), fault, stated, partial(trial, n), effort) for n in sizes]


def _scores(
    verdict: str, settings: object, *sizes: int, stated: str = "0.3", effort: float = 1
) -> list[Case]:
    return [
        Case(verdict, str(n), "6 σ out", stated, partial(_score, settings, n, 1), effort)
        for n in sizes
    ]


_ROBUST = {"assigned": "algorithm-a", "sigma": "algorithm-a"}
_PLAIN = {"assigned": "mean", "sigma": "sd"}
_SIGNAL = "2 σ high"
CASES = {
    "Scores, by the number of results": [
        *_scores("z, both values given", GIVEN, 1),
        *_scores("z, median and a fixed σ_pt", {"sigma": SIGMA}, 3, 5, 30),
        *_scores(
            "z, mode and a fixed σ_pt", {"assigned": "mode", "sigma": SIGMA}, 5, 30, effort=0.1
        ),
        *_scores("z, median and MADe", {}, 3, 5, 12, 30),
        *_scores("z, median and nIQR", {"sigma": "niqr"}, 5, 30),
        *_scores("z, median and Qn", {"sigma": "qn"}, 5, 30),
        *_scores("z, Algorithm A", _ROBUST, 4, 5, 12, 30),
        *_scores("z, Q/Hampel", {"assigned": "hampel", "sigma": "q"}, 5, 30),
        *_scores("z, median and s", {"sigma": "sd"}, 4, 30),
        *_scores("z, mean and s", _PLAIN, 5, 30),
        Case("z, mean and s", "12", "3 are 6 σ out", "0.3", partial(_score, _PLAIN, 12, 3)),
        *_scores("z′, Algorithm A", _ROBUST | {"score": "z-prime"}, 5, 30),
        *_scores("ζ, median", {"score": "zeta"}, 5, 30),
        *_scores("En, a given value", GIVEN | {"score": "en"}, 1, stated="4.6"),
        *_scores("En, mean", {"assigned": "mean", "score": "en"}, 3, 12, stated="4.6"),
        *_scores("D% within 3 σ, median", {"score": "d-percent", "max_deviation": 15}, 5, 30),
        *_sizes("False negative, limit near the level", (6, 30), "6 σ low", "–", _less_than),
        *_sizes("False negative, nothing in the item", (24,), "Missed", "–", _absent),
        *_sizes("Commonest answer, 9 in 10 right", (5, 30), "Wrong", "–", _answer),
    ],
    "Item checks": [
        *(
            Case(
                f"Homogeneity, s_w {s_w} σ",
                f"{g} × 2",
                "s_s = σ",
                "5",
                partial(_homogeneity, g, s_w),
            )
            for g, s_w in ((2, 0.3), (10, 0.3), (10, 0.5), (10, 1.5))
        ),
        *(
            Case(
                f"Stability, s {s} σ", f"{a} and {b}", "1 σ lost", "5", partial(_stability, a, b, s)
            )
            for a, b, s in ((1, 1, 0.3), (20, 1, 0.3), (4, 4, 0.3), (20, 6, 0.3), (20, 6, 1.5))
        ),
    ],
    "Outlier flags in a round, by laboratories × replicates": [
        Case(name, size, fault, "5", partial(_flag, test, replicates), 0.5)
        for name, test, fault in (
            ("Grubbs", "Grubbs", "6 σ out"),
            ("Mandel’s h", "h", "6 σ out"),
            ("Cochran", "Cochran", "s × 6"),
            ("Mandel’s k", "k", "s × 6"),
        )
        for size, replicates in {
            "3 × 2": [2] * 3,
            "15 × 3": [3] * 15,
            **({"5 × 2 and 10 × 6": [2] * 5 + [6] * 10} if test in {"Cochran", "k"} else {}),
        }.items()
    ],
    "Trend signals at the latest score, by rounds × items": [
        *(
            Case("RSZ", f"{n} × {items}", _SIGNAL, "4.6", partial(_trend, None, n, items))
            for n, items in ((2, 1), (6, 1), (12, 1), (6, 3))
        ),
        Case(
            "Two of three beyond 2",
            "3 × 1",
            _SIGNAL,
            "0.4",
            partial(_trend, Signal.TWO_OF_THREE, 3, 1),
        ),
        *(
            Case(
                "Six on one side",
                f"{n} × {items}",
                _SIGNAL,
                "3.1",
                partial(_trend, Signal.RUN, n, items),
            )
            for n, items in ((6, 1), (2, 3))
        ),
    ],
}
