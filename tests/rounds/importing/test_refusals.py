"""What the import of measurands refuses by itself."""

from ptcore.tables.options import Options
from records.refusal import Refusal
from rounds import planning
from rounds.importing.measurands import MeasurandImporter
from tests.support.refusals import refused


def rehearse(trial, text):
    """Raises what the plan lists as a problem."""
    importer = MeasurandImporter(trial.actor, trial.round)
    table = importer.open(text.encode(), Options())
    plan = importer.plan(table, {})
    if problems := table.findings.in_order():
        raise Refusal(str(problems[0].message))
    return [change.subject for change in plan.changes]


def test_a_row_names_its_item_once_there_are_several(provider):
    draft = provider.plan(labs=0)
    assert rehearse(draft, "measurand,unit\nZinc,mg/kg\n") == ["A · Zinc"]
    planning.save_item(actor=draft.actor, round=draft.round, details={"label": "B"})
    with refused("Name one in an “item” column"):
        rehearse(draft, "item,measurand\nB,Tin\n,Zinc\n")
    assert rehearse(draft, "item,measurand\nB,Zinc\n") == ["B · Zinc"]
