"""A box that cannot be read stays in the draft as typed, and holds up its submission."""

import pytest

from records.refusal import Refusal
from rounds.models import Draft
from rounds.results import submitting
from tests.rounds.results.test_autosave import autosave
from tests.support.cast import GIVEN


@pytest.fixture
def trial(provider):
    trial = provider.plan(1, {"Lead": GIVEN})
    trial.add("Zinc", GIVEN, replicates=2)
    tab = trial.open().lab_tab(0).fill({"Replicate 1": "9.9", "Replicate 2": "9.8"}, "Zinc")
    tab.press("Save and review").press("Submit results")
    return trial


@pytest.mark.parametrize("box", ["Replicate 1", "Uncertainty U", "Date of analysis"])
def test_an_amendment_that_is_only_unreadable_is_named_to_the_whole_laboratory(trial, box):
    autosave(trial.lab_tab(0).fill({box: "0.25 mg/kg"}, "Zinc"))
    tab = trial.lab_tab(0, user=trial.analyst(0))
    assert tab.field(box, "Zinc")["value"] == "0.25 mg/kg"
    assert "changes that are not sent" in tab.open("/").text
    assert f"Zinc, {box}" in tab.text


def test_old_and_new_replicates_are_never_mixed(trial):
    tab = trial.lab_tab(0)
    autosave(tab.fill({"Replicate 2": "0.26"}, "Zinc"))
    autosave(tab.fill({"Replicate 1": "0.25 mg/kg"}, "Zinc"))
    review = trial.lab_tab(0, "review_results")
    assert "9.9; 0.26" not in review.text
    assert "Zinc, Replicate 1 (mg/kg): “0.25 mg/kg”" in review.text
    assert "Submit results" not in review.buttons
    seen = {"reviewed": review.page.select_one("[name=reviewed]")["value"], "checked": True}
    with pytest.raises(Refusal, match="cannot be read"):
        submitting.submit_working_copy(
            actor=trial.manager(0), enrolment=trial.enrolments[0], **seen
        )
    tab.fill({"Replicate 1": "0.25"}, "Zinc").press("Save and review").press("Submit results")
    assert trial.stored(0) == {"Zinc": "0.25; 0.26"}


def test_typing_the_submitted_value_over_it_leaves_nothing_unsent(trial):
    tab = trial.lab_tab(0)
    for text in ("9.9 m", "9.9 mg", "9.9"):
        reply = autosave(tab.fill({"Replicate 1": text}, "Zinc"))
        assert "Someone" not in reply["message"]
    assert not Draft.objects.exists()
