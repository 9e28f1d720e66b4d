"""Two validation studies: a published one, approved, and a draft fed by the water rounds."""

from pathlib import Path

from django.utils import timezone

from participants.models import User
from ptcore.studies.assessment import Entered
from ptcore.studies.kinds import KINDS
from ptcore.tables.options import Options
from ptcore.tables.studies import open_data, read_rows
from rounds.models import Measurand
from validation import approving, editing
from validation.models import Study
from validation.study_data import data_of, fingerprint

ACIDITY = Path(__file__).with_name("acidity")
_PUBLISHED = {
    "repeatability/replicates": {},
    "duplicates/between": {},
    "trueness/reference": {"reference": "1.23"},
    "budget/components": {},
}


def _enter(actor: User, study: Study, key: str, data: Entered) -> None:
    editing.save_data(
        actor=actor, study=study, key=key, data=data, replacing=fingerprint(Entered())
    )


def _acidity(actor: User) -> None:
    details = {
        "method": "TS EN ISO 660:2020, titration",
        "measurand": "Free fatty acidity, as oleic acid",
        "unit": "%",
        "purpose": "verification",
        "analysts": "Analyst 1\nAnalyst 2\nAnalyst 3",
        "standard": "TS EN ISO 660:2020",
        "scope": "Vegetable oils",
        "samples": "Olive oil, sunflower oil, and a material with a reference value of 1.23 %",
        "summary": (
            "This is a demonstration. The figures are those of a published single-laboratory "
            "validation of TS EN ISO 660:2020. The laboratory shown with them is fictional."
        ),
    }
    study = editing.save_study(actor=actor, details=details)
    for key, options in _PUBLISHED.items():
        kind, name = key.split("/")
        approach = next(each for each in KINDS[kind].approaches if each.name == name)
        table = open_data((ACIDITY / f"acidity-{kind}.csv").read_bytes(), approach, Options())
        rows = [dict(row.cells) for row in read_rows(table, approach, study.unit)]
        _enter(actor, study, key, Entered(rows, options))
    for requirement in ("limits", "linearity"):
        reason = "Not among the parameters that were published."
        editing.mark_not_applicable(
            actor=actor, study=study, requirement=requirement, reason=reason
        )
    study.refresh_from_db()
    today, seen = timezone.localdate(), approving.state_of(study, data_of(study))
    verdict = "Demonstration: fit for its purpose, at the levels studied."
    approving.approve(actor=actor, study=study, seen=seen, effective_on=today, assessment=verdict)
    approving.authorise(actor=actor, study=study, analyst="Analyst 1", valid_from=today)


def load() -> None:
    actor = User.objects.get(email__startswith="moonbeam@")
    _acidity(actor)
    details = {
        "method": "Ion chromatography",
        "measurand": "Chloride (invented figures)",
        "unit": "mg/L",
        "mass_unit": "mg/kg",
        "purpose": "minor-change",
        "analysts": "Analyst 1\nAnalyst 2",
    }
    chloride = Measurand.objects.filter(name="Chloride")
    study = editing.save_study(actor=actor, details=details, tested_as=chloride)
    _enter(actor, study, "budget/nordtest", Entered(options={"u_rw": "2.1"}))
