"""The measurement uncertainty: from a budget of components, or by Nordtest's way."""

from dataclasses import dataclass
from decimal import Decimal

from ptcore.messages import InputError, Message, listed, verbatim
from ptcore.messages import gettext_noop as _
from ptcore.model.notes import three_digits
from ptcore.quantities.numbers import (
    ARITHMETIC,
    format_number,
    parse_non_negative,
    parse_positive,
    to_digits,
)
from ptcore.quantities.units import mass_fraction_of
from ptcore.stats.classical import ZERO, in_quadrature
from ptcore.studies import criteria, proficiency
from ptcore.studies.analysis import Analysis, Bars, Uncertainty
from ptcore.studies.definition import Approach, StudyKind
from ptcore.studies.inputs import Contribution, Data, Input, Row

_K = Input("k", _("Coverage factor k"), parse_positive, "kapsam faktörü")
_OPTIONS = (
    Input("k", _K.label, parse_positive, default="2"),
    criteria.own_limit("max_relative", _("Highest relative U allowed, in percent")),
    criteria.own_limit("max_absolute", _("Highest absolute U allowed"), in_unit=True),
    criteria.SOURCE,
)
_SUSPECT_FROM = Decimal("0.2")  # a relative uncertainty that may be a percentage without its sign
_TRACE, _NO_TRACE = Decimal("1e-6"), Decimal("1e-3")  # mass fractions
_YES_OR_NO = {"no": _("No"), "yes": _("Yes")}
_LEVEL = Input(
    "level",
    _("At a result of"),
    parse_positive,
    hint=_("Needed to combine relative with absolute components."),
    in_unit=True,
)


@dataclass(frozen=True)
class _Component:
    name: Message
    u: Decimal
    is_relative: bool = True


def parse_relative(text: str) -> Decimal:
    """A fraction, or a percentage with its sign.

    >>> parse_relative("2,1 %"), parse_relative("0.021")
    (Decimal('0.021'), Decimal('0.021'))
    """
    number = parse_non_negative(text.strip("% "))
    number = number.scaleb(-2, ARITHMETIC) if "%" in text else number
    if number >= 1:
        template = _("“%(text)s” would be 100 %% or more. Write 2 %% as 0.02, or with its sign.")
        raise InputError(template, text=text)
    return number


def _typed(row: Row) -> _Component:
    relative, absolute = row.optional("relative_u"), row.optional("u")
    if (relative is None) == (absolute is None):
        template = _("Row %(row)s needs either a relative or an absolute uncertainty.")
        raise InputError(template, row=row.position)
    u, quantity, k = relative or absolute or ZERO, row.optional("quantity"), row.optional("k")
    form = row.text("form") or ("certificate" if k else "standard")
    if (form == "certificate") != bool(k):
        template = _("Row %(row)s: k goes with a certificate’s uncertainty, and with no other.")
        raise InputError(template, row=row.position)
    u /= k or (Decimal(3).sqrt() if form == "rectangular" else 1)
    if absolute is not None and quantity:
        return _Component(verbatim(row.text("component")), u / quantity)
    return _Component(verbatim(row.text("component")), u, absolute is None)


def _studied(out: Analysis, found: Contribution | None, obstacle_to_closing: str) -> _Component:
    if found is None:
        raise InputError(obstacle_to_closing)
    if found.is_repeatability:
        template = _("Only repeatability was studied, which understates the precision over time.")
        out.shortfalls.append(Message(template))
    return _Component(found.source, found.relative)


def in_words(uncertainty: Uncertainty, unit: str) -> Message:
    relative, absolute = (
        format_number(to_digits(ARITHMETIC.multiply(uncertainty.k, part), 2))
        for part in (ARITHMETIC.multiply(100, uncertainty.relative), uncertainty.absolute)
    )
    template = _("U = %(relative)s %% of the result (relative, k = %(k)s).")
    if uncertainty.absolute and uncertainty.relative:
        template = _(
            "U combines %(relative)s %% of the result (relative) with %(absolute)s (absolute) in "
            "quadrature (k = %(k)s)."
        )
    elif uncertainty.absolute:
        template = _("U = %(absolute)s (absolute, k = %(k)s).")
    absolute = f"{absolute} {unit}".strip()
    return Message(
        template, {"relative": relative, "absolute": absolute, "k": three_digits(uncertainty.k)}
    )


def _combine(data: Data, out: Analysis, components: list[_Component]) -> Decimal:
    """Gives the combined standard uncertainty."""
    relative, absolute = (
        in_quadrature(*(each.u for each in components if each.is_relative == wanted))
        for wanted in (True, False)
    )
    k, level, unit = data.options.number("k"), data.options.optional("level"), data.setting.unit
    if not (relative or absolute):
        raise InputError(_("No component has an uncertainty above zero."))
    if relative and absolute and not level:
        raise InputError(_("To combine relative with absolute components, say at what result."))
    scale = (level or 1) if absolute else 1
    sizes = [each.u * scale if each.is_relative else each.u for each in components]
    combined = in_quadrature(*sizes)
    shares = [100 * (size / combined) ** 2 for size in sizes]
    for each, share in zip(components, shares, strict=True):
        u = (
            {"relative_u": each.u, "u": None}
            if each.is_relative
            else {"relative_u": None, "u": each.u}
        )
        out.add("components", component=each.name, **u, share_percent=share)
    out.uncertainty = Uncertainty(relative, absolute, k)
    out.statement = in_words(out.uncertainty, unit)
    in_unit = out.uncertainty.expanded_at(level or ZERO) if absolute or level else None
    percent = (
        100 * in_unit / level if in_unit and level else None if absolute else 100 * k * relative
    )
    out.add(
        "summary",
        basis=Message(_("absolute") if absolute else _("relative")),
        combined=combined,
        k=k,
        expanded=k * combined,
        level=level,
        U_percent=percent,
        U_absolute=in_unit,
    )
    for name, value, shown in (("max_relative", percent, "%"), ("max_absolute", in_unit, unit)):
        if value is not None:
            criteria.judge_own(data, out, name, verbatim("U"), value, shown)
        elif data.options.text(name):
            out.cannot_judge(verbatim("U"), Message(_("Say at what result your limit applies.")))
    bars = sorted(zip((c.name for c in components), shares, strict=True), key=lambda bar: -bar[1])
    out.plots.append(Bars(Message(_("Shares of the variance")), bars, verbatim("%")))
    return combined


_NO_PRECISION = _("This study has no precision to take yet.")


def _doubt_a_mass_percentage(data: Data, out: Analysis, row: Row) -> None:
    """ptscheme 0.1.0 imported “u (%)” as a mass fraction, and such rows are still stored."""
    u, size = row.optional("u"), mass_fraction_of(data.setting.unit)
    if u and size and size <= _TRACE and u * size >= _NO_TRACE and not row.text("quantity"):
        template = _(
            "“%(name)s” is %(u)s %(unit)s, which is %(percent)s %% by mass. If %(percent)s %% of "
            "the result was meant, U is wrong: move it to the column “Relative”."
        )
        values = {"name": row.text("component"), "u": format_number(u), "unit": data.setting.unit}
        percent = format_number((100 * u * size).normalize())
        out.doubts.append(Message(template, values | {"percent": percent}))


def _from_components(data: Data, out: Analysis) -> None:
    components = [_typed(row) for row in data.rows]
    for row in data.rows:
        if (relative := row.optional("relative_u") or ZERO) >= _SUSPECT_FROM:
            template = _(
                "“%(name)s” is taken as %(percent)s %% of the result, which is unusually large. If "
                "%(typed)s %% was meant, write it with its percent sign."
            )
            figures = {
                "percent": format_number(relative.scaleb(2)),
                "typed": format_number(relative),
            }
            out.warn(template, name=row.text("component"), **figures)
        _doubt_a_mass_percentage(data, out, row)
    if data.options.text("take_precision") == "yes":
        components.append(_studied(out, data.setting.precision, _NO_PRECISION))
    if data.options.text("take_trueness") == "yes":
        obstacle_to_closing = _("This study has no uncertainty of its trueness to take yet.")
        components.append(_studied(out, data.setting.trueness, obstacle_to_closing))
    _combine(data, out, components)


def _nordtest(data: Data, out: Analysis) -> None:
    bias, given = proficiency.bias_of(data, out), data.options.optional("u_rw")
    if bias.u_reference is None:
        template = _("Give u_pt, or s_R and the number of laboratories, for: %(names)s.")
        raise InputError(template, names=listed(bias.lacking))
    obstacle_to_closing = _("Give u(Rw), or study the intermediate precision first.")
    if given:
        within = _Component(verbatim("u(Rw)"), given / 100)
    else:
        within = _studied(out, data.setting.precision, obstacle_to_closing)
    figures = {"rms_bias_percent": bias.rms, "u_cref_percent": bias.u_reference}
    out.add("nordtest", **figures, u_bias_percent=bias.u, u_rw_percent=100 * within.u)
    rms = _Component(Message(_("RMS bias")), bias.rms / 100)
    _combine(data, out, [within, rms, _Component(verbatim("u(Cref)"), bias.u_reference / 100)])


BUDGET = StudyKind(
    "budget",
    _("Measurement uncertainty"),
    _("The uncertainty is as small as required."),
    _("The uncertainty is larger than allowed."),
    [
        Approach(
            "components",
            _("Budget of components"),
            _(
                "Enter a row for each component: relative, as 0.02 or with a percent sign, or "
                "absolute. An absolute one is in the unit of the result, unless you give the "
                "quantity that it is of, such as 100 for a flask of 100 mL."
            ),
            _(
                "A rectangular half-width is divided by √3, and a certificate’s U by its k. The "
                "combined uncertainty u is the root of the sum of squares, and U = k × u."
            ),
            (
                Input(
                    "component",
                    _("Component"),
                    synonyms="source, name, bileşen, kaynak",
                    required=True,
                ),
                Input(
                    "relative_u",
                    _("Relative"),
                    parse_relative,
                    "relative uncertainty, bağıl, bağıl belirsizlik",
                ),
                Input(
                    "u",
                    _("Absolute"),
                    parse_non_negative,
                    "absolute u, absolute uncertainty, mutlak, mutlak belirsizlik",
                    in_unit=True,
                ),
                Input("quantity", _("Of a quantity of"), parse_positive, "value, miktar, değer"),
                Input(
                    "form",
                    _("Stated as"),
                    synonyms="type, distribution, tür, dağılım",
                    choices={
                        "standard": _("standard"),
                        "rectangular": _("rectangular"),
                        "certificate": _("certificate"),
                    },
                    spellings={
                        "standard": "standart",
                        "rectangular": "uniform, dikdörtgen",
                        "certificate": "expanded, sertifika",
                    },
                ),
                _K,
            ),
            (
                Input(
                    "take_precision",
                    _("Take the precision from this study"),
                    choices=_YES_OR_NO,
                    default="no",
                ),
                Input(
                    "take_trueness",
                    _("Take the trueness from this study"),
                    choices=_YES_OR_NO,
                    default="no",
                ),
                _LEVEL,
                *_OPTIONS,
            ),
            _from_components,
        ),
        Approach(
            "nordtest",
            _("From proficiency testing (Nordtest)"),
            _("It uses the rounds that are under Trueness, Proficiency testing."),
            _("Following Nordtest TR 537: U = k √(u(Rw)² + RMS² + u(Cref)²)."),
            proficiency.COLUMNS,
            (
                Input(
                    "u_rw",
                    _("u(Rw), in percent"),
                    parse_positive,
                    hint=_(
                        "The RSD of your control chart. Leave it empty to take this study’s "
                        "precision."
                    ),
                ),
                Input("level", _LEVEL.label, parse_positive, in_unit=True),
                *_OPTIONS,
            ),
            _nordtest,
        ),
    ],
)
