"""Editing and approving a study, and authorising analysts from it."""

from contextlib import ExitStack

import pytest
from django.utils import timezone

from ptcore.studies.assessment import Assessment, Entered
from tests.support.refusals import DAY, each_action, refused
from tests.validation.steps import SIX
from validation import approving, editing
from validation.models import Study
from validation.study_data import data_of, fingerprint

pytestmark = pytest.mark.usefixtures("now")
REPEATABILITY = "repeatability/replicates"


def results(*texts, **options):
    return Entered([{"result": text} for text in texts], options)


GOOD, SCATTERED = results(*SIX), results("5", "10")


@pytest.fixture(autouse=True)
def _no_pdfs(monkeypatch):
    monkeypatch.setattr(approving, "report_pdf", lambda *_arguments: b"report")


class Work:
    """A manager's steps in one study."""

    def __init__(self, actor, data=GOOD, **details):
        usual = {"method": "SOP 7", "measurand": "Lead", "unit": "mg/kg", "purpose": "new-analyst"}
        details = usual | {"analysts": "Analyst A\nAnalyst B"} | details
        self.actor, self.study = actor, editing.save_study(actor=actor, details=details)
        if data:
            self.enter(data)

    def do(self, action, **arguments):
        """On the study as a page would load it; once it is deleted, as it was last seen."""
        self.study = Study.objects.filter(pk=self.study.pk).first() or self.study
        return action(actor=self.actor, study=self.study, **arguments)

    def describe(self, unit_was_wrong=False, **details):
        self.do(editing.save_study, details=details, unit_was_wrong=unit_was_wrong)

    def enter(self, data=SCATTERED, key=REPEATABILITY, seen=None):
        replacing = fingerprint(seen or editing.entered(self.study, key))
        self.do(editing.save_data, key=key, data=data, replacing=replacing)

    def waive(self, requirement="competence"):
        self.do(editing.mark_not_applicable, requirement=requirement, reason="Not affected")

    def delete(self):
        self.do(editing.delete_draft)

    def state(self):
        study = Study.objects.get(pk=self.study.pk)
        return approving.state_of(study, data_of(study))

    def approve(self, assessment="", seen=None, days=0):
        day, seen = timezone.localdate() + days * DAY, seen or self.state()
        self.do(approving.approve, seen=seen, effective_on=day, assessment=assessment)
        self.study.refresh_from_db()
        return self

    def begin_version(self):
        return self.do(editing.begin_version, reason="A review")

    def authorise(self, analyst="Analyst A"):
        self.do(approving.authorise, analyst=analyst, valid_from=timezone.localdate())


@pytest.fixture
def work(manager):
    return Work(manager)


@pytest.fixture
def while_typesetting(monkeypatch):
    """Has something happen once, between an approval's first checks and its transaction."""

    def arrange(event):
        waiting = [event]

        def report_pdf(*_arguments):
            if waiting:
                waiting.pop()()
            return b"report"

        monkeypatch.setattr(approving, "report_pdf", report_pdf)

    return arrange


EDITS = {each.__name__: each for each in (Work.describe, Work.enter, Work.waive, Work.delete)}


@each_action(**EDITS, approve=Work.approve)
def test_an_approved_study_stays(work, action):
    work.approve()
    with refused("This study is approved"):
        action(work)


@each_action(**EDITS, begin_version=Work.begin_version, authorise=Work.authorise)
def test_nothing_is_done_to_a_study_that_a_colleague_has_deleted(work, action):
    work.delete()
    with refused("This study has been deleted"):
        action(work)


def test_the_unit_of_entered_data_changes_only_on_purpose(work):
    with refused("The data are not converted", "unit_was_wrong"):
        work.describe(unit="g/kg")
    work.describe(method="SOP 8")
    work.describe(unit="mg / kg")
    work.describe(unit="g/kg", unit_was_wrong=True)
    assert Study.objects.get().unit == "g/kg"


@pytest.mark.parametrize("lacking", [{"data": None}, {"unit": ""}], ids=["data", "unit"])
def test_the_unit_changes_freely_until_there_are_both_a_unit_and_data(manager, lacking):
    Work(manager, **lacking).describe(unit="g/kg")
    assert Study.objects.get().unit == "g/kg"


@pytest.mark.parametrize("data", [SCATTERED, None], ids=["replaced", "removed"])
def test_only_the_data_that_were_seen_are_changed(work, data):
    with refused("Someone saved this at the same moment"):
        work.enter(data, seen=Entered())
    work.enter(GOOD, seen=Entered())  # sent twice
    work.enter(data, seen=GOOD)


def test_only_the_latest_version_once_approved_has_a_new_one(work):
    with refused("Only the latest version, once approved"):
        work.begin_version()
    assert work.approve().begin_version().version == 2
    with refused("Only the latest version, once approved"):
        work.begin_version()


def test_each_requirement_has_data_or_a_reason_before_approval(manager):
    work = Work(manager, purpose="new-matrix")
    with refused("as not applicable. Trueness: enter data"):
        work.approve()
    work.waive("limits")
    with refused("Trueness: enter data, or mark it as not applicable."):
        work.approve()
    work.waive("trueness")
    assert work.approve().study.is_approved


def test_a_study_in_which_nothing_applies_is_not_approved(manager):
    work = Work(manager, None)
    work.waive()
    with refused("No data are entered yet") as caught:
        work.approve()
    assert "Repeatability" not in str(caught.value)


def test_data_that_give_no_figures_stand_in_the_way_of_approval(manager):
    work = Work(manager, results())
    with refused("Repeatability: No data are entered yet"):
        work.approve("It will do")


def test_a_criterion_that_cannot_be_applied_stands_in_the_way_of_approval(manager):
    work = Work(manager, unit="mm")
    with refused("Repeatability: The default criterion needs the level as a mass fraction"):
        work.approve("It will do")
    work.enter(results(*SIX, max_rsd="5"))
    assert work.approve().study.is_approved


def test_a_study_that_failed_is_approved_only_with_an_assessment(manager):
    work = Work(manager, SCATTERED)
    with refused("A criterion is not met", "assessment"):
        work.approve()
    assert work.approve("It is not fit").study.is_approved


each_change = each_action(
    details=lambda work: work.describe(method="SOP 8"),
    data=lambda work: work.enter(results(*SIX, "10")),
)


@each_change
def test_only_the_study_that_was_seen_is_approved(work, action):
    seen = work.state()
    action(work)
    with refused("The study has changed since you opened this page"):
        work.approve(seen=seen)


@each_change
def test_a_study_that_changes_while_its_report_is_made_is_not_approved(
    work, while_typesetting, action
):
    with ExitStack() as from_then_on:

        def change():
            action(work)
            from_then_on.enter_context(refused("The study has changed"))

        while_typesetting(change)
        work.approve()
    assert not Study.objects.get().is_approved


def test_two_studies_approved_at_once_do_not_share_a_number(manager, work, while_typesetting):
    other = Work(manager)
    with ExitStack() as from_then_on:

        def overtake():
            other.approve()
            from_then_on.enter_context(refused("has just taken this number"))

        while_typesetting(overtake)
        work.approve()
    assert work.approve().study.approval.number.endswith("-002")


@pytest.mark.parametrize(
    ("key", "row", "options"),
    [
        ("trueness/pt", {"round": "1", "assigned_value": "10", "result": "10.1", "z": "0.5"}, {}),
        ("budget/components", {"component": "All", "relative_u": "0.01"}, {"max_relative": "50"}),
    ],
    ids=["rounds", "budget"],
)
def test_an_analyst_is_authorised_only_on_measured_results(manager, key, row, options):
    work = Work(manager, None, purpose="minor-change", nature="physical")
    work.enter(Entered([row], options), key)
    work.waive("trueness")
    assert Assessment(data_of(work.approve().study)).judgement == "met"
    with refused("authorised on results measured for the study"):
        work.authorise()


def test_a_draft_authorises_nobody(work):
    with refused("Only an analyst of an approved study"):
        work.authorise()


@pytest.mark.parametrize(
    "data", [SCATTERED, results(*SIX, criterion="none")], ids=["not met", "none applied"]
)
def test_a_study_that_met_no_criterion_authorises_nobody(manager, data):
    work = Work(manager, data).approve("It is not shown to be fit")
    with refused("that meets its criteria"):
        work.authorise()


@pytest.mark.parametrize("analysts", ["", "Analyst B"])
def test_a_study_authorises_only_its_own_analysts(manager, analysts):
    work = Work(manager, analysts=analysts).approve()
    with refused("Only an analyst of an approved study"):
        work.authorise("Analyst A")


def test_a_version_authorises_until_the_next_takes_effect(work, time_machine):
    first = work.approve().study
    work.study = work.begin_version()
    work.approve(days=1)
    work.study = first
    work.authorise("Analyst A")
    time_machine.shift(DAY)
    with refused("Only an analyst of an approved study"):
        work.authorise("Analyst B")


def test_an_analyst_has_one_authorisation_at_a_time(work):
    work.approve().authorise()
    with refused("is already authorised", "analyst"):
        work.authorise()
    work.authorise("Analyst B")
    first = work.study.authorisations.get(analyst="Analyst A")
    approving.end_authorisation(actor=work.actor, authorisation=first, reason="On leave")
    work.authorise()
    assert work.study.authorisations.count() == 3
