"""Run a case through the reader and the calculations of ``ptscheme study``."""

from typing import Any

from ptcore.messages import InputError
from ptcore.studies import layout
from ptcore.studies.analysis import Analysis
from ptcore.studies.inputs import Setting
from ptcore.studies.kinds import KINDS
from ptcore.tables.options import Options
from ptcore.tables.studies import open_data, read_rows
from ptscheme.selfcheck.book import Spec, data_sets


def _analysis(spec: Spec) -> Analysis:
    """Not by the command itself, which prints, since a web request runs the cases too."""
    kind, name = spec["study"].split("/")
    (approach,) = (each for each in KINDS[kind].approaches if each.name == name)
    content, unit = data_sets()[spec["data"]].encode(), spec.get("unit", "")
    table = open_data(content, approach, Options())
    rows = read_rows(table, approach, unit) if table.is_complete else []
    table.raise_problems()
    known = {option.name: option for option in approach.options}
    options = {name: known[name].read(text) for name, text in spec.get("options", {}).items()}
    return approach.analyse(rows, options, Setting(unit))


def study_data(spec: Spec) -> dict[str, Any]:
    """As in the JSON output, with the judgement of each check by its subject."""
    try:
        analysis = _analysis(spec)
    except InputError as error:
        if "refusal" not in spec.get("says", {}):
            raise
        return {"refusal": str(error)}
    return layout.figures_of(analysis) | {
        "check": {str(check.subject): check.judgement for check in analysis.checks},
        "judgement": analysis.judgement,
        "notes": [*map(str, analysis.warnings + analysis.notes)],
        "statement": analysis.statement and str(analysis.statement),
    }
