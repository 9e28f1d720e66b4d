"""An analysis as tables for a reader, and as plain data for JSON."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from ptcore.messages import Message
from ptcore.messages import gettext_noop as _
from ptcore.quantities.numbers import (
    format_number,
    round_half_away,
    round_significant,
    stored_figure,
    to_digits,
)
from ptcore.studies.analysis import Analysis, Figure, Figures
from ptcore.studies.definition import LEFT_OUT, Approach
from ptcore.studies.inputs import Cells, Input, Row
from ptcore.wording.summaries import ColumnKind, Table, Text

# In the order in which they are shown.
_CAPTIONS = {
    "summary": _("Figures"),
    "samples": _("Figures"),
    "nordtest": _("Bias and precision"),
    "components": _("Components"),
    "rounds": _("Rounds"),
    "series": _("Series"),
    "anova": _("Analysis of variance"),
    "tests": _("Tests"),
    "variance_tests": _("Whether the series can be pooled"),
    "standards": _("The standards, read back through the line"),
    "quadratic": _("The quadratic fit"),
    "peaks": _("Peaks"),
    "factors": _("Factors"),
    "counts": _("Answers"),
    "levels": _("Levels"),
    "outlier_tests": _("Outlier tests (double Grubbs flags a statistic below its critical value)"),
    "left_out": _("Left out"),
}
_ONE_ROW = {"summary", "nordtest", "quadratic", "counts"}
_IN_UNIT = {
    "mean": _("Mean"), "sd": "s", "reference": _("Reference value"), "bias": _("Bias"),
    "added": _("Amount added"), "lod": _("LOD"), "loq": _("LOQ"), "s0_routine": "s′₀",
    "effect": _("Effect"), "level": _("Level"), "u": _("Absolute u"),
    "half_detected": _("Level at which half are detected"), "U_absolute": _("Absolute U"),
    "read_back": _("Read back as"), "mean_a": _("Mean of a"), "mean_b": _("Mean of b"),
    "mean_difference": _("Mean difference, b − a"), "sd_difference": _("s of the differences"),
    "difference_low": _("Its lower confidence limit"),
    "difference_high": _("Its upper confidence limit"),
    **{name: name for name in ("s_r", "s_b", "s_R", "s_E", "r", "R")},
}  # fmt: skip
_IN_PERCENT = {
    "rsd": "RSD", "predicted_rsd": _("Predicted RSD"), "recovery": _("Recovery"), "sd": "s",
    "bias": _("Bias"), "rms_bias": _("RMS bias"), "u_cref": "u(Cref)", "u_bias": "u(bias)",
    "u_rw": "u(Rw)", "share": _("Share of the variance"), "U": _("Relative U"),
    "sensitivity": _("Sensitivity"), "specificity": _("Specificity"), "accuracy": _("Accuracy"),
    "false_negative": _("False negatives"), "false_positive": _("False positives"),
    "detected": _("Share detected"), "deviation": _("Deviation"),
    "chance": _("Could be chance up to"),
}  # fmt: skip
_OTHERS = {
    "sample": _("Sample or level"), "series": _("Series"), "df": _("Degrees of freedom"),
    "pairs": _("Pairs"), "horrat": "HorRat", "test": _("Test"), "statistic": _("Statistic"),
    "critical": _("Critical value"), "t_critical": _("Critical t"), "F_critical": _("Critical F"),
    "ms_between": _("Mean square between"), "ms_within": _("Mean square within"),
    "relative_bias": _("Relative bias"), "round": _("Round"), "result": _("Result"),
    "assigned_value": _("Assigned value"), "rsz": "RSZ", "intercept": _("Intercept"),
    "slope": _("Slope"), "se_intercept": _("Standard error of the intercept"),
    "se_slope": _("Standard error of the slope"), "residual_sd": _("Residual standard deviation"),
    "correlation": _("Correlation coefficient r"), "r_squared": "r²", "peak": _("Peak"),
    "plates": _("Plates"), "resolution": _("Resolution"), "factor": _("Factor"),
    "true_positives": _("True positives"), "true_negatives": _("True negatives"),
    "false_positives": _("False positives"), "false_negatives": _("False negatives"),
    "kappa": _("Cohen’s κ"), "agreement": _("Agreement"), "mcnemar": _("McNemar’s χ²"),
    "component": _("Component"), "relative_u": _("Relative u"), "basis": _("u and U are"),
    "combined": _("Combined standard uncertainty u"), "expanded": _("Expanded uncertainty U"),
    "k": _("Coverage factor k"), "row": _("Row"), "reason": _("Reason"),
    "sum_z_squared": "Σz²", "b0": "b₀", "b1": "b₁", "b2": "b₂", **{name: name for name in "nFtz"},
}  # fmt: skip
_COULD_BE_RELATIVE = {"sd", "bias", "effect", "s_r", "s_b", "s_R", "s_E", "r", "R"}
_AS_GIVEN = {"reference", "result", "assigned_value", "level", "k"}
_DIGITS = {
    **dict.fromkeys(["correlation", "r_squared", "slope", "intercept", "b0", "b1", "b2"], 6),
    **dict.fromkeys(
        ["mean", "statistic", "critical", "t", "t_critical", "F", "F_critical", "plates"], 4
    ),
    "recovery_percent": 4,
    **dict.fromkeys(["read_back", "mean_a", "mean_b"], 4),
}


def with_unit(label: str, unit: str) -> Message:
    values = {"label": Message(label), "unit": unit}
    return Message("%(label)s (%(unit)s)", values) if unit else Message(label)


def _label(key: str, unit: str) -> Message:
    if key.endswith("_percent"):
        return with_unit(_IN_PERCENT[key.removesuffix("_percent")], "%")
    if "%" in unit and key in _COULD_BE_RELATIVE:
        return Message(
            _("%(label)s (absolute, %(unit)s)"), {"label": Message(_IN_UNIT[key]), "unit": unit}
        )
    return with_unit(_IN_UNIT[key], unit) if key in _IN_UNIT else Message(_OTHERS[key])


def _text(key: str, row: Figures) -> Text:
    figure, spread = row[key], row.get("sd") or row.get("s_r")
    if not isinstance(figure, Decimal):
        return figure if isinstance(figure, Message) else "" if figure is None else str(figure)
    if key == "mean" and isinstance(spread, Decimal):
        return format_number(round_half_away(figure, max(0, 1 - spread.adjusted())))
    if key == "df":
        return format_number(round_half_away(figure, 1 if figure % 1 and figure < 100 else 0))
    if key in {"rsz", "z"}:
        return format_number(round_half_away(figure, 1 if key == "rsz" else 2))
    rounded = (
        round_significant(figure, 6) if key in _AS_GIVEN else to_digits(figure, _DIGITS.get(key, 3))
    )
    if rounded.adjusted() < -7:
        return f"{format_number(rounded.scaleb(-rounded.adjusted()))}e−{-rounded.adjusted()}"
    return format_number(rounded)


def _kind_of(figures: Sequence[Figure]) -> ColumnKind:
    return "name" if any(isinstance(each, str | Message) for each in figures) else "number"


def tables(analysis: Analysis, unit: str) -> list[tuple[Message, Table]]:
    """A table of one row is turned on its side. An empty column is left out."""
    found = []
    for name, caption in _CAPTIONS.items():
        if not (rows := analysis.tables.get(name)):
            continue
        keys = [key for key in rows[0] if any(row[key] not in (None, "") for row in rows)]
        if name in _ONE_ROW or (name == "samples" and len(rows) <= 3):
            titles = [Message("%(name)s", {"name": row.get("sample", "")}) for row in rows]
            columns: list[tuple[Message, ColumnKind]] = [(Message(""), "text")]
            columns += [(title, "number") for title in titles]
            keys = [key for key in keys if key != "sample"]
            cells = [[_label(key, unit), *(_text(key, row) for row in rows)] for key in keys]
        else:
            columns = [(_label(key, unit), _kind_of([row[key] for row in rows])) for key in keys]
            cells = [[_text(key, row) for key in keys] for row in rows]
        found.append((Message(caption), Table(columns, cells)))
    return found


def label_of(column: Input, unit: str) -> Message:
    return with_unit(column.label, unit if column.in_unit else "")


def shown(column: Input, text: str) -> Text:
    if text and column.choices:
        return Message(column.choices[text])
    return format_number(Decimal(text)) if text and column.parse else text


def option_facts(approach: Approach, options: Cells, unit: str) -> list[Message]:
    """The options that stand, but for the limits, which the checks show."""
    has_own = any(options.get(each.name) for each in approach.options if each.is_own_limit)
    hidden = {"source", *(["criterion"] if has_own else [])}
    return [
        Message("%(label)s: %(value)s", {"label": label_of(each, unit), "value": shown(each, text)})
        for each in approach.options
        if (text := options.get(each.name) or each.default)
        and not (each.is_own_limit or each.name in hidden)
    ]


def _datum(column: Input, row: Row) -> Text:
    """What was typed stays as typed. A published round's figures are stored with 15 digits."""
    if row.position or not column.parse or not row.text(column.name):
        return shown(column, row.text(column.name))
    digits = 3 if column.name in {"u_assigned", "sR_percent"} else 6
    return format_number(round_significant(row.number(column.name), digits))


def data_table(approach: Approach, rows: Sequence[Row], unit: str) -> Table:
    """Plain replicates run along a line for each series, to save pages."""
    rows = approach.filled(rows)
    used = [c for c in approach.columns if c != LEFT_OUT and any(r.text(c.name) for r in rows)]
    names, numbers = [c for c in used if c.groups_rows], [c for c in used if not c.groups_rows]
    columns: list[tuple[Message, ColumnKind]] = [(label_of(each, unit), "name") for each in names]
    if [each.name for each in numbers] in (["result"], ["a", "b"]):
        lines: dict[tuple[str, ...], list[str]] = {}
        for row in rows:
            text = "/".join(format_number(row.optional(each.name)) for each in numbers)
            line = lines.setdefault(tuple(row.text(each.name) for each in names), [])
            line.append(f"({text})" if row.text(LEFT_OUT.name) else text)
        columns.append((with_unit(_("Results"), unit), "text"))
        return Table(columns, [[*labels, "; ".join(texts)] for labels, texts in lines.items()])
    columns += [(label_of(each, unit), "number" if each.parse else "name") for each in numbers]
    cells = [[_datum(each, row) for each in names + numbers] for row in rows]
    return Table(columns, cells)


def _plain(figure: Figure) -> object:
    if isinstance(figure, Decimal):
        return stored_figure(figure)
    return None if figure == "" else str(figure) if isinstance(figure, Message) else figure


def figures_of(analysis: Analysis) -> dict[str, Any]:
    """The same in every language."""
    rows = {
        name: [{key: _plain(figure) for key, figure in row.items()} for row in table]
        for name, table in analysis.tables.items()
    }
    return {name: table[0] if name in _ONE_ROW else table for name, table in rows.items()}
