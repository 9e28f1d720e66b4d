"""Trueness: against a reference value, by spiking, from proficiency testing, or on a control."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from ptcore.messages import InputError, Message, verbatim
from ptcore.messages import gettext_noop as _
from ptcore.model.editions import Correction
from ptcore.model.notes import three_digits
from ptcore.quantities.numbers import (
    parse_non_negative,
    parse_number,
    parse_positive,
)
from ptcore.stats.classical import ZERO, Cell, in_quadrature, mean, u_of_mean
from ptcore.stats.significance import Test, t_against, welch_freedom
from ptcore.studies import criteria, proficiency, series
from ptcore.studies.analysis import Analysis, Bounds, Check, Dots, Judgement, about
from ptcore.studies.definition import LEFT_OUT, Approach, StudyKind
from ptcore.studies.inputs import Contribution, Data, Input, Row, grouped
from ptcore.studies.series import FEWEST_REPLICATES, RESULT, SAMPLE
from ptcore.studies.trueness_by_scores import from_rounds, on_control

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


_WIDE = 10  # percent: no default criterion allows a greater positive bias, but at trace levels


def _on_the_t_test(
    out: Analysis, sample: str, test: Test, u_mean: Decimal, doubt: str, checks: Sequence[Check]
) -> None:
    """``checks`` are the t test and then any others. ``u_mean`` is in percent."""
    others, what = [check.judgement for check in checks[1:]], about("t", sample)
    if not test.is_significant:
        if Judgement.MET not in others and (unseen := test.critical * u_mean) > _WIDE:
            template = _(
                "%(what)s: with so uncertain a difference, the test could not have found a bias "
                "below %(percent)s %%."
            )
            out.caution(template, what=what, percent=three_digits(unseen))
    elif Judgement.NOT_MET not in others:
        if doubt:
            out.caution(doubt, what=what)
        if Judgement.MET in others:
            template = _(
                "%(what)s: the bias is significant, but within the limits for recovery or bias. "
                "The t test finds any bias, however small, if the results are precise enough."
            )
            out.caution(template, what=what)


def _judge(
    data: Data,
    out: Analysis,
    sample: str,
    recoveries: Cell,
    level: Decimal,
    u_reference: Decimal = ZERO,
    doubt: str = "",
) -> dict[str, Decimal]:
    """``recoveries`` and ``u_reference`` are in percent. ``doubt`` is for a failed t test."""
    test, recovery = t_against(recoveries, Decimal(100), u_reference), recoveries.mean
    figures = {"recovery_percent": recovery, "t": test.statistic, "t_critical": test.critical}
    subject, choice = about(_("Recovery"), sample), data.options.text("criterion")
    out.require(recoveries.n, FEWEST_REPLICATES, _("Replicates"), sample)
    own = Bounds(data.options.optional("min_recovery"), data.options.optional("max_recovery"), "%")
    if own.ends != sorted(own.ends):
        raise InputError(_("The lowest recovery allowed is above the highest."))
    if own.ends:
        out.judge(subject, recovery, own, criteria.own_source(data))
        found, limit = Bounds(high=test.critical).written(abs(test.statistic))
        template = _(
            "%(what)s: the laboratory’s limits take the place of the t test, which does not count "
            "towards the verdict. It gives |t| = %(found)s, where no significant bias is %(limit)s."
        )
        out.note(template, what=subject, found=found, limit=limit)
        return figures
    first, setting = len(out.checks), data.setting
    if choice in {"all", "t"}:
        out.test(about("|t|", sample), test, T_TEST)
    fraction = criteria.mass_fraction(level, data.setting)
    is_left_to_t = not (setting.unit or setting.mass_unit) and abs(recovery - 100) <= _WIDE
    if is_left_to_t and choice == "all" and data.has(Correction.TRUENESS_WITHOUT_UNIT):
        template = _(
            "%(what)s is not judged, since its limits depend on the level and there is no unit. "
            "The t test alone decides."
        )
        out.warn(template, what=subject)
    elif fraction is None and choice != "t":
        criteria.lacks_mass_fraction(out, subject)
    if fraction and choice in {"all", "recovery"}:
        row = criteria.aoac_row(fraction)
        out.judge(subject, recovery, row.recovery, row.source)
    if fraction and choice in {"all", "bias"}:
        limits = criteria.bias_limits(fraction)
        out.judge(about(_("Relative bias"), sample), recovery - 100, limits, criteria.GUIDE)
    if choice in {"all", "t"}:
        u_mean = in_quadrature(u_of_mean(recoveries.variance.sqrt(), recoveries.n), u_reference)
        _on_the_t_test(out, sample, test, u_mean, doubt, out.checks[first:])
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


_EXACT_REFERENCE = _(
    "%(what)s: the test takes the reference value as exact, and so fails many sound methods. Give "
    "its uncertainty, if it has one."
)
_ONE_UNSPIKED = _(
    "%(what)s: every row has the same unspiked result, which the test takes as exact, and so it "
    "fails many sound methods. Measure an unspiked portion for each row."
)


def _against_reference(data: Data, out: Analysis) -> None:
    for sample, rows in grouped(data.rows, "sample").items():
        if not (reference := _only(data, rows, _REFERENCE, sample)):
            template = _("%(what)s: a value other than zero is needed.")
            raise InputError(template, what=about(_REFERENCE.label, sample))
        values = series.results_of(rows)
        u_given = _only(data, rows, _U_REFERENCE, sample)
        u_reference = 100 * (u_given or 0) / abs(reference)
        u_tested = u_reference if data.has(Correction.REFERENCE_UNCERTAINTY) else ZERO
        cell = series.spread_of(values, sample, may_be_zero=bool(u_tested))
        recoveries = Cell.of([100 * value / reference for value in values])
        figures: dict[str, Decimal | None] = {"mean": cell.mean, "sd": cell.variance.sqrt()}
        figures |= {"bias": cell.mean - reference, "relative_bias": cell.mean / reference - 1}
        doubt = _EXACT_REFERENCE if u_given is None else ""
        figures |= _judge(data, out, sample, recoveries, reference, u_tested, doubt)
        if data.has(Correction.REFERENCE_UNCERTAINTY):
            figures["df"] = welch_freedom(recoveries, u_tested) if u_tested else Decimal(cell.n - 1)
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
        unspiked = {row.number("unspiked") for row in rows}
        doubt = _ONE_UNSPIKED if len(unspiked) == 1 and any(unspiked) else ""
        figures = {"added": added, **_judge(data, out, sample, cell, added, doubt=doubt)}
        figures["sd_percent"] = cell.variance.sqrt()
        u = _contribute(out, cell, Decimal(0), about(_("Recovery"), sample))
        out.add("samples", sample=sample, n=cell.n, **figures, u_bias_percent=u)
    out.plots.append(Dots(Message(_("Recovery")), found, verbatim("%"), Decimal(100)))


TRUENESS = StudyKind(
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
                "The bias is the mean less the reference value, and the recovery is their ratio. "
                "With the uncertainty u of the reference value, t = bias/√(s²/n + u²), at Welch "
                "and Satterthwaite’s degrees of freedom. u(bias) combines the bias, s/√n and u."
            ),
            (SAMPLE, RESULT, _REFERENCE, _U_REFERENCE, LEFT_OUT),
            (_REFERENCE, _U_REFERENCE, series.OUTLIERS, *_OPTIONS),
            _against_reference,
            method_before={
                Correction.REFERENCE_UNCERTAINTY: _(
                    "The bias is the mean less the reference value, the recovery is their ratio, "
                    "and t = bias × √n / s. u(bias) combines the bias, s/√n and the uncertainty "
                    "of the reference value."
                )
            },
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
                "RSZ = Σz/√n shows a steady bias, and Σz² errors of either sign. The RMS bias is "
                "the root of the mean square of the relative deviations. u(Cref) is the mean "
                "relative uncertainty of the assigned values, and u(bias) = √(RMS² + u(Cref)²)."
            ),
            proficiency.COLUMNS,
            (
                criteria.own_limit("max_rms_bias", _("Highest RMS bias allowed, in percent")),
                criteria.SOURCE,
            ),
            from_rounds,
            method_before={
                Correction.CANCELLING_ERRORS: _(
                    "RSZ = Σz/√n. The RMS bias is the root of the mean square of the relative "
                    "deviations. u(Cref) is the mean relative uncertainty of the assigned values, "
                    "and u(bias) = √(RMS² + u(Cref)²)."
                )
            },
        ),
        Approach(
            "control",
            _("Control sample or test item"),
            _(
                "Measure a quality-control sample, or a test item left from a round, six times. "
                "Enter a row for each result."
            ),
            _(
                "z = (result − reference value) / s, where s is that of the control chart, or "
                "σ_pt. The mean z̄ shows a bias, and Σ(z − z̄)² errors that cancel in it."
            ),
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
            on_control,
            method_before={
                Correction.CANCELLING_ERRORS: _(
                    "z = (mean − reference value) / s, where s is that of the control chart, or "
                    "σ_pt."
                )
            },
        ),
    ],
)
