"""A laboratory enters what it found, and confirms that it detected nothing else."""

from datetime import timedelta

import pytest

from rounds.models import Draft
from rounds.results import late
from rounds.results.laboratory_results import LaboratoryResults
from tests.support.residues import (
    ABSENT,
    autosave,
    box,
    confirm,
    find,
    folded,
    lines,
    plan_residues,
    shown,
    state_scope,
)
from tests.validation.steps import approved, new_study, with_repeatability

REST = {"2,4-D": "<0.01", "Captan": "<0.02", "Thiram": "<0.01", "Zineb": "not tested"}
WHOLE = REST | {"Boscalid": "0.052"}
CONFIRM = "Confirm: we detected nothing else"


@pytest.fixture
def trial(provider):
    return state_scope(plan_residues(provider).open())


def send(tab):
    return tab.press("Save and review").press("Submit results")


def drafted(trial):
    own = LaboratoryResults(trial.enrolments[0])
    entries = ((row.name, own.entries.get(row.pk)) for row in own.described)
    return {name: entry.readings[0] for name, entry in entries if entry and entry.readings}


def test_findings_and_a_confirmation_become_ordinary_results(trial):
    tab = find(trial.lab_tab(0), "boscalid", "0.052", uncertainty="0.02")
    confirm(tab).fill({"Method": "QuEChERS"}).press("Save and review")
    groups = ["Not detected: 3", "Not analysed: 1"]
    assert (folded(tab), trial.stored(0)) == (groups, {})
    assert tab.cells("Boscalid")[:7] == ["Boscalid", "0.052", "mg/kg", "", "0.02", "", "QuEChERS"]
    anchor = tab.part("Boscalid").a["href"].partition("#")[2]
    assert folded(tab.press("Submit results")) == folded(trial.lab_tab(0, "my_round")) == groups
    assert trial.stored(0) == WHOLE
    again = trial.lab_tab(0)
    assert again.page.find(id=anchor)["value"] == "0.052"
    assert shown(again) == [("Boscalid", "0.052")]
    assert "Nothing has changed" in again.press("Save and review").text


def test_silence_is_never_taken_for_not_detected(trial):
    tab = confirm(find(trial.lab_tab(0), "Boscalid", "0.052"))
    assert autosave(tab)["saved"]
    assert drafted(trial) == {"Boscalid": "0.052"}
    tab = trial.lab_tab(0).press("Save and review")
    assert "Submit results" not in tab.buttons
    assert folded(tab.press("Submit without confirming")) == ["No result: 4"]
    assert trial.stored(0) == {"Boscalid": "0.052"}
    trial.lab_tab(0, "review_results").press(CONFIRM).press("Submit results")
    assert trial.stored(0) == WHOLE


@pytest.mark.parametrize("how", ["button", "emptied", "renamed"])
def test_a_finding_that_is_removed_needs_confirming_again(trial, how):
    send(confirm(find(trial.lab_tab(0), "Boscalid", "0.052")))
    tab = trial.lab_tab(0)
    if how == "button":
        assert shown(confirm(tab).press("Remove Boscalid")) == []
    else:
        find(tab, "Boscalid", **({"result": ""} if how == "emptied" else {"substance": "Thiram"}))
    assert "needs confirming again" in tab.press("Save and review").text
    assert "Boscalid" not in drafted(trial)
    tab.press(CONFIRM).press("Submit results")
    moved = {"Thiram": "0.052"} if how == "renamed" else {}
    assert trial.stored(0) == REST | {"Boscalid": "<0.01"} | moved


def test_a_changed_scope_alters_nothing_submitted_and_outdates_a_confirmation(trial):
    review = confirm(find(trial.lab_tab(0), "Boscalid", "0.052")).press("Save and review")
    state_scope(trial, limits={"Zineb": "0.05"})
    assert "Confirm it again." in review.press("Submit results").problems[0]
    assert (review.buttons, trial.stored(0)) == ([CONFIRM], {})
    review.press(CONFIRM).press("Submit results")
    state_scope(trial, limits={"Zineb": None, "Thiram": "0.5"})
    assert trial.stored(0) == drafted(trial) == WHOLE | {"Zineb": "<0.05"}
    assert shown(trial.lab_tab(0)) == [("Boscalid", "0.052")]


@pytest.mark.parametrize("change", ["scope", "finding"])
def test_a_tick_does_not_cover_what_a_colleague_changed_meanwhile(trial, change):
    find(trial.lab_tab(0), "Boscalid", "0.052").press("Save draft")
    tab = confirm(find(trial.lab_tab(0), "Captan", "0.3"))
    if change == "scope":
        state_scope(trial, limits={"Zineb": "0.05"})
    else:
        trial.lab_tab(0, user=trial.analyst(0)).press("Remove Boscalid")
    assert "so nothing was confirmed" in tab.press("Save and review").text
    assert drafted(trial) == {"Captan": "0.3"} | (
        {"Boscalid": "0.052"} if change == "scope" else {}
    )


def test_what_departs_from_the_scope_is_kept(trial):
    tab = find(
        find(find(trial.lab_tab(0), "Zineb", "1.2"), "Thiram", "not tested"), "Captan", "<0.1"
    )
    assert "Outside your scope: Zineb." in confirm(tab).press("Save and review").text
    tab.press("Submit results")
    typed = {"Captan": "<0.1", "Thiram": "not tested", "Zineb": "1.2"}
    assert trial.stored(0) == typed | {"2,4-D": "<0.01", "Boscalid": "<0.01"}
    assert dict(shown(trial.lab_tab(0))) == typed


@pytest.mark.parametrize(
    ("name", "result", "problem"),
    [
        ("Boscalit", "0.05", "“Boscalit” is not on this round’s list. Do you mean Boscalid?"),
        ("", "0.05", "Say which substance this is"),
        ("THIRAM", "0.05", "Thiram has a line already."),
        ("Boscalid", "", "Enter the result, or empty the substance’s name."),
        ("Boscalid", "0.05 mg", "Give a number without its unit"),
    ],
)
def test_a_line_that_makes_no_sense_stops_the_confirmation(trial, name, result, problem):
    tab = confirm(find(find(trial.lab_tab(0), "Thiram", "0.3"), name, result))
    [said] = tab.press("Save and review").problems
    assert problem in said
    assert drafted(trial) == {}
    assert shown(tab) == shown(trial.lab_tab(0)) == [("Thiram", "0.3"), (name, result)]


def test_autosave_follows_the_typing_and_loses_none_of_it(trial):
    tab = trial.lab_tab(0).fill({"Method": "LC"})
    line = lines(tab)[0]
    steps = [
        ({"substance": "Bos"}, {}),
        ({"substance": "Boscalid", "reading_1": "<0.01"}, {"Boscalid": "<0.01"}),
        ({"reading_1": "0.05", "method": "LC"}, {"Boscalid": "0.05"}),
        ({"substance": "Captan", "method": "LC-MS"}, {"Captan": "0.05"}),
        ({"reading_1": "0.05x"}, {}),
    ]
    for typed, stored in steps:
        for name, text in typed.items():
            box(line, name)["value"] = text
        assert (autosave(tab)["saved"], drafted(trial)) == (True, stored)
    review = trial.lab_tab(0, "review_results").press(CONFIRM)
    assert "Captan, Result (mg/kg): “0.05x”" in review.text
    assert review.buttons == []
    reply = autosave(find(tab, "Thiramm", "0.4"))
    assert (reply["saved"], "Do you mean Thiram?" in reply["message"]) == (False, True)
    assert "is not saved yet" in trial.lab_tab(0, "review_results").text
    assert shown(trial.lab_tab(0)) == [("Captan", "0.05x"), ("Thiramm", "0.4")]


def test_colleagues_findings_are_merged_by_substance(trial):
    one, other = trial.lab_tab(0), trial.lab_tab(0, user=trial.analyst(0))
    find(find(one, "Thiram", "0.3"), "Captan", "0.2").fill({"Method": "LC"}).press("Save draft")
    find(find(other, "Boscalid", "0.052", method="GC"), "Captan", "0.25").press("Save draft")
    assert "Someone saved “0.2” here" in other.problems[0]
    send(confirm(other))
    assert trial.stored(0) == WHOLE | {"Thiram": "0.3", "Captan": "0.25"}
    methods = {str(r): r.method for r in trial.enrolments[0].current_results().values() if r.method}
    assert methods == {"0.3": "LC", "0.25": "LC", "0.052": "GC"}


def test_a_form_that_outlasts_a_sign_in_comes_back_unconfirmed(trial, settings):
    tab = confirm(find(trial.lab_tab(0), "Boscalid", "0.052"))
    del tab.client.cookies[settings.SESSION_COOKIE_NAME]
    tab.press("Save and review")
    back = trial.lab_tab(0)
    assert shown(back) == [("Boscalid", "0.052")]
    assert not back.field("We analysed").has_attr("checked")
    assert not Draft.objects.exists()


def test_slips_are_questioned_but_never_the_confirmed_limits(trial):
    state_scope(trial, limits={"Captan": "1.000"})
    tab = confirm(find(trial.lab_tab(0), "Boscalid", "0,052", uncertainty="50"))
    [question] = tab.press("Save and review").page.select(".warning li:has(strong)")
    assert "a percentage?" in question.text


def test_findings_can_be_offered_late(trial, time_machine):
    tab = confirm(find(trial.lab_tab(0), "Boscalid", "0.052"))
    time_machine.move_to(trial.round.deadline + timedelta(minutes=1))
    tab.press("Save and review").press("Offer as a late result")
    late.accept(actor=trial.actor, offer=trial.enrolments[0].late_offers.get(), version=0)
    assert trial.stored(0) == WHOLE


def test_each_item_has_its_own_findings_and_confirmation(trial):
    blank = trial.round.items.create(label="Blank")
    rows = [trial.add(name, ABSENT, blank) for name in ("Boscalid", "Zineb")]
    tab = find(trial.lab_tab(0), "Boscalid", "0.052", item="A").tick("We analysed item A")
    tab.press("Save and review")
    assert folded(tab) == ["Not detected: 3", "Not analysed: 1", "No result: 2"]
    tab.press(CONFIRM).press("Submit results")
    stored = trial.enrolments[0].current_results()
    assert [str(stored[row.pk]) for row in (trial.rows["Boscalid"], *rows)] == [
        *("0.052", "<0.01", "not tested")
    ]


def test_a_file_of_findings_leaves_its_blanks_to_the_confirmation(trial):
    tab = trial.lab_tab(0).preview("measurand,result\nBoscalid,0.052\nThiram,\n")
    tab.press("Save as draft and review")
    assert drafted(trial) == {"Boscalid": "0.052"}
    tab.press(CONFIRM).press("Submit results")
    assert trial.stored(0) == WHOLE
    trial.lab_tab(0).preview("measurand,result\nThiram,0.3\n").press("Save as draft and review")
    assert shown(trial.lab_tab(0)) == [("Boscalid", "0.052"), ("Thiram", "0.3")]


def test_the_coordinator_sees_the_findings_first_and_can_correct_any_result(trial):
    send(confirm(find(find(trial.lab_tab(0), "Boscalid", "0.052"), "Captan", "0.3")))
    assert trial.coordinator_tab("results").cells("Alder") == [
        "01 · Alder Laboratory",
        "Boscalid 0.052 mg/kg Captan 0.3 mg/kg absent",
        *("2", "1", "0"),
    ]
    tab = trial.enrolment_tab(0)
    assert folded(tab) == ["Not detected: 2", "Not analysed: 1"]
    tab.follow("Thiram").fill({"Result": "0.4", "Reason": "By letter"}).press("Save result")
    assert [row[0] for row in tab.table(".table")][:3] == ["Boscalid", "Captan", "Thiram"]
    send(confirm(trial.lab_tab(0)))
    assert trial.stored(0) == WHOLE | {"Captan": "0.3", "Thiram": "0.4"}


def test_an_amendment_gives_a_long_confirmed_rest_one_line(provider):
    names = [f"Substance {n}" for n in range(12)]
    trial = plan_residues(provider, substances=dict.fromkeys(names, ABSENT)).open()
    state_scope(trial, limits=dict.fromkeys(names, "0.01")).submit(0, **{names[0]: "0.3"})
    assert confirm(trial.lab_tab(0)).press("Remove").press("Save and review").table("#changes") == [
        ["Substance 0", "Result", "0.3", "no result"]
    ]
    assert trial.lab_tab(0, "review_results").press(CONFIRM).table("#changes") == [
        ["Substance 0", "Result", "0.3", "<0.01"],
        ["The rest of the scope", "Result", "–", "11 results, as confirmed"],
    ]


def test_a_finding_is_offered_the_uncertainty_of_a_study(trial):
    tab = with_repeatability(new_study(trial.manager(0), tested_as="Cereals · Boscalid"))
    tab.follow("Back").follow("Measurement uncertainty")
    tab.fill_cells({"Row 1, Component": "All", "Row 1, Absolute": "0.15"}).press("Save and")
    approved(tab.follow("Back"), Assessment="Fit.")
    tab = find(trial.lab_tab(0), "Boscalid", "2.5").press("Save draft").press("Fill in U")
    assert box(lines(tab)[0], "uncertainty")["value"] == "0.30"
