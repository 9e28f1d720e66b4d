import pytest

from rounds.findings import rest
from rounds.findings.scope import RoundScope, save_scope
from rounds.results import drafts, submitting
from rounds.results.entries import Entry, review_fingerprint
from rounds.results.laboratory_results import LaboratoryResults
from tests.support.refusals import refused
from tests.support.residues import ABSENT, plan_residues, state_scope


@pytest.fixture
def trial(provider):
    return state_scope(plan_residues(provider).open())


def by(trial):
    return {"actor": trial.manager(0), "enrolment": trial.enrolments[0]}


def confirm(trial, **page):
    page = {"seen": RoundScope(trial.enrolments[0]).fingerprint, "found": []} | page
    rest.confirm_rest(**by(trial), items=[trial.rows["Zineb"].item_id], **page)


def test_a_scope_in_a_round_of_another_kind(provider):
    trial = provider.plan().open()
    with refused("Only a residue round has a scope."):
        save_scope(**by(trial), limits={})


def test_confirming_before_the_scope_is_whole(trial):
    trial.add("Aldrin", ABSENT)
    with refused("Your scope does not yet say whether you analyse") as caught:
        confirm(trial)
    assert "Aldrin" in str(caught.value)


@pytest.mark.parametrize("page", [{"seen": "another"}, {"found": ["Boscalid"]}])
def test_confirming_what_the_page_did_not_show(trial, page):
    with refused("Your scope or your findings were changed after you opened the page"):
        confirm(trial, **page)


def test_submitting_a_confirmation_of_another_scope(trial):
    confirm(trial)
    state_scope(trial, limits={"Thiram": None})
    reviewed = review_fingerprint(LaboratoryResults(trial.enrolments[0]).entries)
    with refused("Your scope has changed since you confirmed the rest."):
        submitting.submit_working_copy(**by(trial), reviewed=reviewed, checked=False)


def test_a_program_that_confirms_the_rest_and_leaves_out_a_finding(trial):
    trial.submit(0, Boscalid="0.052")
    drafts.save_draft(**by(trial), entries={trial.rows["Thiram"].pk: Entry(("0.3",))})
    with refused("submitted or in a draft. Send it again") as caught:
        rest.with_rest(LaboratoryResults(trial.enrolments[0]), {})
    assert "Boscalid, Thiram" in str(caught.value)
