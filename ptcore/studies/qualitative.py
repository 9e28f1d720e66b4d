"""The performance of a method that answers yes or no."""

from collections import Counter, defaultdict
from dataclasses import replace
from decimal import Decimal
from functools import partial
from itertools import pairwise

from ptcore.messages import InputError, Message, verbatim
from ptcore.messages import gettext_noop as _
from ptcore.quantities.numbers import (
    format_number,
    from_float,
    parse_non_negative,
    parse_whole_number,
    round_half_away,
)
from ptcore.stats.classical import ZERO
from ptcore.stats.distributions import chi_squared, lowest_share
from ptcore.studies import criteria
from ptcore.studies.analysis import Analysis, Bars, Bounds, Scatter
from ptcore.studies.definition import LEFT_OUT, Approach, StudyKind
from ptcore.studies.inputs import Data, Input, Purpose, Row

_BANDS = (_("slight"), _("fair"), _("moderate"), _("substantial"), _("almost perfect"))
_FEWEST_FOR_MCNEMAR = 6  # wrong answers, all of one kind
_EXPECTED = Input(
    "expected",
    _("True answer"),
    synonyms="true, truth, reference, known, beklenen, gerçek, referans",
    choices={"positive": _("positive"), "negative": _("negative")},
    spellings={
        "positive": "+, pos, yes, 1, detected, present, pozitif, var, evet, tespit edildi",
        "negative": "-, −, neg, no, 0, not detected, ND, absent, negatif, yok, hayır, "
        "tespit edilmedi, tespit edilemedi",
    },
    required=True,
)


def _count(row: Row) -> Decimal:
    return Decimal(row.text("count") or 1)


def _half_detected(data: Data, out: Analysis) -> Decimal | None:
    """Interpolated where the share detected last rises through a half."""
    answers: defaultdict[Decimal, Counter[str]] = defaultdict(Counter)
    for row in (row for row in data.rows if row.text("level") and _count(row)):
        answers[row.number("level")][row.text("found")] += int(_count(row))
    curve = [(x, Decimal(100) * n["positive"] / n.total()) for x, n in sorted(answers.items())]
    for level, share in curve:
        out.add("levels", level=level, n=answers[level].total(), detected_percent=share)
    if not curve:
        return None
    axes = (Message(_("Concentration")), verbatim("%"))
    out.plots.append(Scatter(Message(_("Share detected")), curve, axes, curve))
    for (x1, y1), (x2, y2) in reversed(list(pairwise(curve))):
        if y1 < 50 <= y2:
            return x1 + (x2 - x1) * (50 - y1) / (y2 - y1)
    if curve[0][1] == 50:
        return curve[0][0]
    out.note(_("The levels do not lie on both sides of the one at which half are detected."))
    return None


def _on_mcnemar(out: Analysis, most_of_a_kind: int) -> None:
    if most_of_a_kind < _FEWEST_FOR_MCNEMAR:
        out.caution(_("With so few samples, McNemar’s test could not have failed."))
    if out.failed == out.checks[-1:]:
        out.if_not_met = _("The wrong answers are few enough, but they lean to one side.")


def _on_few_samples(out: Analysis, rates: list[tuple[int, int]], lowest: Decimal) -> None:
    """``rates`` are the right answers and the samples behind each rate that was judged."""
    bound = min(from_float(100 * lowest_share(right, n)) for right, n in rates)
    if 100 - bound > 2 * (100 - lowest):
        template = _(
            "The samples are too few to show %(limit)s %%: at 95 percent confidence, the share of "
            "right answers could be as low as %(bound)s %%."
        )
        out.caution(
            template, limit=format_number(lowest), bound=format_number(round_half_away(bound, 0))
        )


def _qualitative(data: Data, out: Analysis) -> None:
    tp, fn, fp, tn = (
        sum((_count(r) for r in data.rows if (r.text("expected"), r.text("found")) == cell), ZERO)
        for cell in [(a, b) for a in _EXPECTED.choices for b in _EXPECTED.choices]
    )
    if not (tp + fn and fp + tn):
        raise InputError(_("Both truly positive and truly negative samples are needed."))
    out.require(int(tp + fn), 3, _("Positive samples"))
    out.require(int(fp + tn), 3, _("Negative samples"))
    total = tp + fn + fp + tn
    rates = {
        _("Sensitivity"): 100 * tp / (tp + fn),
        _("Specificity"): 100 * tn / (fp + tn),
        _("Accuracy"): 100 * (tp + tn) / total,
    }
    sensitivity, specificity, accuracy = rates.values()
    chance = ((tp + fn) * (tp + fp) + (fp + tn) * (fn + tn)) / total**2
    kappa = (accuracy / 100 - chance) / (1 - chance)
    mcnemar = (abs(fp - fn) - 1) ** 2 / (fp + fn) if fp + fn else ZERO
    band = _BANDS[sum(round(kappa, 12) > Decimal(n) / 5 for n in range(1, 5))]
    counts = {"true_positives": tp, "false_negatives": fn, "false_positives": fp}
    out.add("counts", **{name: int(n) for name, n in counts.items()}, true_negatives=int(tn))
    is_analyst = data.setting.purpose == Purpose.NEW_ANALYST
    lowest, source = criteria.own_or_default(data, "min_rate", 80 if is_analyst else 90)
    bars = [(Message(name), rate) for name, rate in rates.items()]
    out.plots.append(Bars(Message(_("Right answers")), bars, verbatim("%"), [lowest]))
    for subject, rate in bars[2:] if is_analyst else bars:
        out.judge(subject, rate, Bounds(lowest, unit="%"), source)
    if not is_analyst:
        wrong = {_("False negatives"): 100 - sensitivity, _("False positives"): 100 - specificity}
        for name, rate in wrong.items():
            out.judge(Message(name), rate, Bounds(high=100 - lowest, unit="%"), source)
        limits = Bounds(high=from_float(chi_squared(0.95, 1), 10), is_strict=True)
        out.judge(verbatim("χ²"), mcnemar, limits, Message(_("McNemar’s test at 95 percent")))
        _on_mcnemar(out, int(max(tp + fn, fp + tn)))
    judged = [(tp + tn, total)] if is_analyst else [(tp, tp + fn), (tn, fp + tn)]
    if not out.failed:
        _on_few_samples(out, [(int(right), int(n)) for right, n in judged], lowest)
    out.add(
        "summary",
        sensitivity_percent=sensitivity,
        specificity_percent=specificity,
        accuracy_percent=accuracy,
        false_negative_percent=100 - sensitivity,
        false_positive_percent=100 - specificity,
        kappa=kappa,
        agreement=Message(band),
        mcnemar=mcnemar,
        half_detected=_half_detected(data, out),
    )


QUALITATIVE = StudyKind(
    "qualitative",
    _("Qualitative performance"),
    _("The answers are right often enough."),
    _("Too many answers are wrong."),
    [
        Approach(
            "answers",
            _("Answers"),
            _(
                "Test samples whose answer is known. Enter a row for each, or one for several with "
                "their number. Give concentrations to find where half are detected."
            ),
            _(
                "From the 2 × 2 table of true and found answers. For b false positives and c false "
                "negatives, McNemar’s χ² = (|b − c| − 1)²/(b + c). The level at which half are "
                "detected is interpolated."
            ),
            (
                _EXPECTED,
                replace(
                    _EXPECTED,
                    name="found",
                    label=_("Answer found"),
                    synonyms="result, observed, bulunan, sonuç",
                ),
                Input(
                    "count",
                    _("Number of samples"),
                    partial(parse_whole_number, 0, 100_000),
                    "n, adet, sayı",
                ),
                Input(
                    "level", _("Concentration"), parse_non_negative, "seviye, derişim", in_unit=True
                ),
                LEFT_OUT,
            ),
            (
                criteria.own_limit(
                    "min_rate", _("Lowest share of right answers allowed, in percent")
                ),
                criteria.SOURCE,
            ),
            _qualitative,
        )
    ],
)
