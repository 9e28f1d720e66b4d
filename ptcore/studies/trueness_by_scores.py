"""Trueness from z-scores: those of proficiency-testing rounds, or of a control sample."""

from collections.abc import Sequence
from decimal import Decimal

from ptcore.messages import Message, listed, verbatim
from ptcore.messages import gettext_noop as _
from ptcore.model.editions import Correction
from ptcore.model.notes import three_digits
from ptcore.model.scores import ACTION_LIMIT
from ptcore.quantities.numbers import (
    format_number,
    round_half_away,
)
from ptcore.stats.classical import ZERO, mean
from ptcore.stats.significance import Test, critical_chi_squared
from ptcore.studies import criteria, proficiency, series
from ptcore.studies.analysis import Analysis, Bounds, Judgement
from ptcore.studies.inputs import Contribution, Data, Purpose
from ptcore.studies.series import FEWEST_REPLICATES


def _remark_on_action_signals(data: Data, out: Analysis) -> None:
    """RSZ can hide them: scores of opposite signs cancel, and good rounds dilute a bad one."""
    scores = {row.text("round"): row.number("z") for row in data.rows if row.text("z")}
    if names := [
        f"{name} (z = {format_number(z)})" for name, z in scores.items() if abs(z) >= ACTION_LIMIT
    ]:
        template = _(
            "Unsatisfactory, with |z| ≥ 3: %(rounds)s. Find the cause before relying on the "
            "method’s trueness."
        )
        out.warn(template, rounds=listed(names))


def _sum_of_squares(scores: Sequence[Decimal], freedom: int) -> Test:
    return Test(sum((z * z for z in scores), ZERO), critical_chi_squared(0.99, freedom))


def _judge_scatter(out: Analysis, subject: str, test: Test) -> None:
    """Errors of opposite signs cancel in a sum or a mean, and not in their squares."""
    source = Message(_("χ² at 99 percent"))
    out.judge(verbatim(subject), test.statistic, Bounds(high=test.critical), source)
    if test.is_significant and len(out.failed) == 1:
        out.if_not_met = _(
            "The results are too far from the true value, though errors of opposite signs cancel."
        )


def from_rounds(data: Data, out: Analysis) -> None:
    bias, subject = proficiency.bias_of(data, out), Message(_("RMS bias"))
    figures = {"u_cref_percent": bias.u_reference, "u_bias_percent": bias.u}
    scores, squares = [row.number("z") for row in data.rows if row.text("z")], None
    if data.has(Correction.CANCELLING_ERRORS):
        squares = _sum_of_squares(scores, len(scores)) if scores else None
        figures["sum_z_squared"] = squares.statistic if squares else None
    out.add("summary", rsz=bias.rsz, rms_bias_percent=bias.rms, **figures)
    if bias.u is not None:
        out.trueness.append(Contribution(bias.u / 100, Message(_("Proficiency testing"))))
    if data.setting.purpose == Purpose.NEW_ANALYST:
        template = _(
            "These rounds are the laboratory’s, and do not show what the new analyst can do. Enter "
            "the analyst’s own results, such as those on a test item left from a round."
        )
        out.statement, out.shortfalls = Message(template), []
        return
    _remark_on_action_signals(data, out)
    if criteria.judge_own(data, out, "max_rms_bias", subject, bias.rms, "%"):
        return
    if bias.rsz is None:
        out.cannot_judge(verbatim("RSZ"), Message(_("Give the z-scores, or set your own limit.")))
    else:  # as printed, like that of the laboratory's history
        source = Message(_("IUPAC harmonized protocol"))
        out.judge(
            verbatim("RSZ"),
            round_half_away(bias.rsz, 1),
            Bounds(-2, 2, digits=2 if abs(bias.rsz) >= 1 else 1),
            source,
        )
    if squares:
        _judge_scatter(out, "Σz²", squares)
    _on_rounds_without_z(data, out)


def _on_rounds_without_z(data: Data, out: Analysis) -> None:
    left = [row for row in data.rows if not row.text("z")]
    if left and out.judgement == Judgement.MET:
        largest = max(abs(row.number("result") / row.number("assigned_value") - 1) for row in left)
        template = _(
            "Results with no z-score (%(n)s of %(all)s) had no part in the verdict, and they are "
            "up to %(percent)s %% off. Give their z-scores, or set your own limit."
        )
        out.caution(template, n=len(left), all=len(data.rows), percent=three_digits(100 * largest))


def on_control(data: Data, out: Analysis) -> None:
    values = series.results_of(data.rows)
    target, sigma = data.options.number("reference"), data.options.number("sigma")
    z = (mean(values) - target) / sigma
    out.add("summary", n=len(values), mean=mean(values), reference=target, sd=sigma, z=z)
    out.require(len(values), FEWEST_REPLICATES, _("Replicates"))
    out.judge(Message(_("z of the mean")), z, Bounds(-2, 2), criteria.GUIDE)
    farthest = max(((value - target) / sigma for value in values), key=abs)
    subject = Message(_("z of the farthest result"))
    out.judge(subject, farthest, Bounds(-2, 2), criteria.GUIDE, Judgement.REMARK)
    if len(values) > 1 and data.has(Correction.CANCELLING_ERRORS):
        about_mean = [(value - target) / sigma - z for value in values]
        _judge_scatter(out, "Σ(z − z̄)²", _sum_of_squares(about_mean, len(values) - 1))
    if 0 < target <= 2 * sigma and min(values) >= 0 and not out.failed:
        out.caution(_("s is so large that even results of zero would have met the criterion."))
    series.plot(data, out, "", {"": values}, target, (target - 2 * sigma, target + 2 * sigma))
