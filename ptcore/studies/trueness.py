"""Trueness: against a reference value, by spiking, from proficiency testing, or on a control."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from ptcore.messages import InputError, Message, listed, verbatim
from ptcore.messages import gettext_noop as _
from ptcore.numbers import (
    parse_non_negative,
    parse_number,
    parse_positive,
    round_half_away,
    typeset,
)
from ptcore.scores import ACTION_LIMIT
from ptcore.stats.classical import Cell, in_quadrature, mean, u_of_mean
from ptcore.stats.significance import t_against
from ptcore.studies import criteria, proficiency, series
from ptcore.studies.analysis import Analysis, Dots, Judgement, Limits, about
from ptcore.studies.definition import LEFT_OUT, Approach, Kind
from ptcore.studies.inputs import Contribution, Data, Input, Purpose, Row, grouped
from ptcore.studies.series import FEWEST_REPLICATES, RESULT, SAMPLE

T_TEST = Message(_("Student’s t at 95 percent, two-sided"))
_REFERENCE = Input(
    "reference",
    _("Reference value"),
    parse_number,
    "certified, certified value, true value, referans, referans değer, sertifika değeri",
    in_unit=True,
)
_OPTIONS = (
    Input(
        "criterion",
        _("Criterion"),
        choices={
            "all": _("The t test, the recovery and the bias"),
            "t": _("The t test"),
            "recovery": _("The AOAC table of recoveries"),
            "bias": _("The limits for bias"),
        },
        default="all",
    ),
    criteria.own_limit("min_recovery", _("Lowest recovery allowed, in percent")),
    criteria.own_limit("max_recovery", _("Highest recovery allowed, in percent")),
    criteria.SOURCE,
)


def _judge(
    data: Data, out: Analysis, sample: str, recoveries: Cell, level: Decimal
) -> dict[str, Decimal]:
    """``recoveries`` are in percent."""
    test, recovery = t_against(recoveries, Decimal(100)), recoveries.mean
    figures = {"recovery_percent": recovery, "t": test.statistic, "t_critical": test.critical}
    subject, choice = about(_("Recovery"), sample), data.options.text("criterion")
    out.require(recoveries.n, FEWEST_REPLICATES, _("Replicates"), sample)
    own = Limits(data.options.optional("min_recovery"), data.options.optional("max_recovery"), "%")
    if own.ends != sorted(own.ends):
        raise InputError(_("The lowest recovery allowed is above the highest."))
    if own.ends:
        out.judge(subject, recovery, own, criteria.own_source(data))
        found, limit = Limits(high=test.critical).written(abs(test.statistic))
        template = _(
            "%(what)s: the laboratory’s limits take the place of the t test, which does not count "
            "towards the verdict. It gives |t| = %(found)s, where no significant bias is %(limit)s."
        )
        out.note(template, what=subject, found=found, limit=limit)
        return figures
    if choice in {"all", "t"}:
        out.judge(about("|t|", sample), abs(test.statistic), Limits(high=test.critical), T_TEST)
    fraction = criteria.mass_fraction(level, data.setting)
    if fraction is None and choice != "t":
        criteria.lacks_mass_fraction(out, subject)
    if fraction and choice in {"all", "recovery"}:
        row = criteria.aoac_row(fraction)
        out.judge(subject, recovery, row.recovery, row.source)
    if fraction and choice in {"all", "bias"}:
        limits = criteria.bias_limits(fraction)
        out.judge(about(_("Relative bias"), sample), recovery - 100, limits, criteria.GUIDE)
    return figures


def _contribute(out: Analysis, recoveries: Cell, u_reference: Decimal, source: Message) -> Decimal:
    """u(bias), in percent."""
    u_mean = u_of_mean(recoveries.variance.sqrt(), recoveries.n)
    u = in_quadrature(recoveries.mean - 100, u_mean, u_reference)
    out.trueness.append(Contribution(u / 100, source))
    return u


def _only(data: Data, rows: Sequence[Row], column: Input, sample: str) -> Decimal | None:
    """The one value that a sample's rows give, or else that of the option."""
    given = {row.number(column.name) for row in rows if row.text(column.name)}
    if len(given) > 1:
        template = _("%(what)s: the rows give different values. Give each its own sample name.")
        raise InputError(template, what=about(column.label, sample))
    return given.pop() if given else data.options.optional(column.name)


_U_REFERENCE = Input(
    "u_reference", _("Its standard uncertainty"), parse_non_negative, "u_ref", in_unit=True
)


def _against_reference(data: Data, out: Analysis) -> None:
    for sample, rows in grouped(data.rows, "sample").items():
        if not (reference := _only(data, rows, _REFERENCE, sample)):
            template = _("%(what)s: a value other than zero is needed.")
            raise InputError(template, what=about(_REFERENCE.label, sample))
        values = series.results_of(rows)
        cell = series.spread_of(values, sample)
        recoveries = Cell.of([100 * value / reference for value in values])
        u_reference = 100 * (_only(data, rows, _U_REFERENCE, sample) or 0) / reference
        figures = {"mean": cell.mean, "sd": cell.variance.sqrt(), "bias": cell.mean - reference}
        figures["relative_bias"] = cell.mean / reference - 1
        figures |= _judge(data, out, sample, recoveries, reference)
        u = _contribute(out, recoveries, u_reference, about(_("Trueness"), sample))
        out.add(
            "samples", sample=sample, n=cell.n, reference=reference, **figures, u_bias_percent=u
        )
        series.screen(data, out, rows, sample)
        series.plot(data, out, sample, {"": values}, reference)


def _by_spiking(data: Data, out: Analysis) -> None:
    if not data.setting.nature.has_analyte:
        template = _("An empirical or a physical method cannot be spiked. Use a reference value.")
        raise InputError(template)
    found = {}
    for sample, rows in grouped(data.rows, "sample").items():
        found[sample] = [
            100 * (row.number("spiked") - row.number("unspiked")) / row.number("added")
            for row in rows
        ]
        cell, added = (
            series.spread_of(found[sample], sample),
            mean([r.number("added") for r in rows]),
        )
        figures = {"added": added, **_judge(data, out, sample, cell, added)}
        figures["sd_percent"] = cell.variance.sqrt()
        u = _contribute(out, cell, Decimal(0), about(_("Recovery"), sample))
        out.add("samples", sample=sample, n=cell.n, **figures, u_bias_percent=u)
    out.plots.append(Dots(Message(_("Recovery")), found, verbatim("%"), Decimal(100)))


def _remark_on_action_signals(data: Data, out: Analysis) -> None:
    """RSZ can hide them: scores of opposite signs cancel, and good rounds dilute a bad one."""
    scores = {row.text("round"): row.number("z") for row in data.rows if row.text("z")}
    if names := [
        f"{name} (z = {typeset(z)})" for name, z in scores.items() if abs(z) >= ACTION_LIMIT
    ]:
        template = _(
            "Unsatisfactory, with |z| ≥ 3: %(rounds)s. Find the cause before relying on the "
            "method’s trueness."
        )
        out.warnings.append(Message(template, {"rounds": listed(names)}))


def _from_rounds(data: Data, out: Analysis) -> None:
    bias, subject = proficiency.bias_of(data, out), Message(_("RMS bias"))
    figures = {"u_cref_percent": bias.u_reference, "u_bias_percent": bias.u}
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
            Limits(-2, 2, digits=2 if abs(bias.rsz) >= 1 else 1),
            source,
        )


def _on_control(data: Data, out: Analysis) -> None:
    values = series.results_of(data.rows)
    target, sigma = data.options.number("reference"), data.options.number("sigma")
    z = (mean(values) - target) / sigma
    out.add("summary", n=len(values), mean=mean(values), reference=target, sd=sigma, z=z)
    out.require(len(values), FEWEST_REPLICATES, _("Replicates"))
    out.judge(Message(_("z of the mean")), z, Limits(-2, 2), criteria.GUIDE)
    farthest = max(((value - target) / sigma for value in values), key=abs)
    subject = Message(_("z of the farthest result"))
    out.judge(subject, farthest, Limits(-2, 2), criteria.GUIDE, Judgement.REMARK)
    series.plot(data, out, "", {"": values}, target, (target - 2 * sigma, target + 2 * sigma))


TRUENESS = Kind(
    "trueness",
    _("Trueness"),
    _("The results are close enough to the true value."),
    _("The results are biased by more than is allowed."),
    [
        Approach(
            "reference",
            _("Reference material"),
            _(
                "Measure a reference material at least six times. Enter a row for each result, and "
                "the reference value in the first row of each sample."
            ),
            _(
                "The bias is the mean less the reference value, the recovery is their ratio, and "
                "t = bias × √n / s. u(bias) combines the bias, s/√n and the uncertainty of the "
                "reference value."
            ),
            (SAMPLE, RESULT, _REFERENCE, _U_REFERENCE, LEFT_OUT),
            (_REFERENCE, _U_REFERENCE, series.OUTLIERS, *_OPTIONS),
            _against_reference,
        ),
        Approach(
            "spike",
            _("Spiking"),
            _(
                "Add a known amount to at least six portions. Enter a row for each, with 0 as the "
                "unspiked result of a blank."
            ),
            _("Recovery = (spiked − unspiked) / added, and t compares its mean with 100."),
            (
                SAMPLE,
                replace(RESULT, name="unspiked", label=_("Unspiked"), synonyms="eklemesiz"),
                replace(RESULT, name="spiked", label=_("Spiked"), synonyms="eklemeli"),
                Input(
                    "added",
                    _("Amount added"),
                    parse_positive,
                    "spike, eklenen",
                    required=True,
                    in_unit=True,
                ),
                LEFT_OUT,
            ),
            _OPTIONS,
            _by_spiking,
            needs_analyte=True,
        ),
        Approach(
            "pt",
            _("Proficiency testing"),
            _(
                "Enter a row for each round of another provider, in any unit. For the uncertainty, "
                "give u_pt, or else s_R and the number of laboratories."
            ),
            _(
                "RSZ = Σz/√n. The RMS bias is the root of the mean square of the relative "
                "deviations. u(Cref) is the mean relative uncertainty of the assigned values, and "
                "u(bias) = √(RMS² + u(Cref)²)."
            ),
            proficiency.COLUMNS,
            (
                criteria.own_limit("max_rms_bias", _("Highest RMS bias allowed, in percent")),
                criteria.SOURCE,
            ),
            _from_rounds,
        ),
        Approach(
            "control",
            _("Control sample or test item"),
            _(
                "Measure a quality-control sample, or a test item left from a round, six times. "
                "Enter a row for each result."
            ),
            _("z = (mean − reference value) / s, where s is that of the control chart, or σ_pt."),
            (RESULT, LEFT_OUT),
            (
                replace(_REFERENCE, required=True),
                Input(
                    "sigma",
                    _("s of the control chart, or σ_pt"),
                    parse_positive,
                    required=True,
                    in_unit=True,
                ),
            ),
            _on_control,
        ),
    ],
)
