"""A laboratory says once what it analyses."""

from rounds.findings.scope import RoundScope
from tests.support.pages import Tab
from tests.support.residues import ABSENT, LIST, plan_residues, state_scope

USUAL = "Your usual reporting limit"


def limits(trial, lab=0):
    stated = (each for each in RoundScope(trial.enrolments[lab]).substances if each.is_stated)
    return {each.name: each.limit and str(each.limit) for each in stated}


def test_entering_results_begins_with_the_scope_which_is_private(provider):
    trial = plan_residues(provider, 2).open()
    tab = trial.lab_tab(0).press("Tick all").tick("Zineb", on=False)
    tab.fill_cells({"Reporting limit for Captan": "0,02"}).press("Save the scope")
    assert tab.problems == [f"{USUAL} (mg/kg): Give the lowest level that you would report."]
    assert limits(trial) == {}
    tab.fill({USUAL: "0.01"}).press("Save the scope")
    assert limits(trial) == dict.fromkeys(LIST, "0.01") | {"Captan": "0.02", "Zineb": None}
    assert "You analyse 4 of the 5 on the list." in tab.text
    assert "above the required limit for 1 substance" in tab.text
    assert "Captan 0.02 > 0.01 mg/kg" in tab.text
    assert limits(trial, 1) == {}
    assert "Scope saved" in tab.open("/trail/").text
    assert "Scope saved" not in Tab(trial.actor).open("/trail/").text


def test_a_pasted_list_ticks_what_it_names_and_keeps_the_rest_in_its_box(provider):
    trial = plan_residues(provider).open()
    pasted = "2,4-D\t0,005\nboscalid\n\nCaptan; <0.02 mg/kg\nThiram sulfate\nZineb 5 µg/kg"
    tab = trial.lab_tab(0, "scope").fill({USUAL: "0.01", "Substances that you": pasted})
    tab.press("Save the scope")
    assert "not on this round’s list: Thiram sulfate." in tab.problems[0]
    assert tab.problems[1].startswith("Reporting limit for Zineb")
    tab.fill({"Substances that you": ""}).fill_cells({"Reporting limit for Zineb": "0.005"})
    tab.press("Save the scope")
    assert limits(trial) == {
        **{"2,4-D": "0.005", "Boscalid": "0.01", "Captan": "0.02"},
        **{"Thiram": None, "Zineb": "0.005"},
    }


def test_it_carries_over_but_never_guesses_at_a_new_substance_or_unit(provider):
    first = state_scope(plan_residues(provider).open())
    trial = plan_residues(
        provider, substances={"Thiram": ABSENT, "Zineb": ABSENT, "Aldrin": ABSENT}
    )
    trial.add("Captan", ABSENT | {"required_limit": "50"}, unit="µg/kg")
    trial.add("Boscalid", ABSENT, unit="mg/L")
    assert limits(trial.open()) == {"Captan": "20", "Thiram": "0.01", "Zineb": None}
    tab = trial.lab_tab(0).press("Save the scope")
    assert tab.problems == [
        f"{name}: Say whether you analyse it." for name in ("Aldrin", "Boscalid")
    ]
    assert "Your limit was in mg/kg. Give it in mg/L." in tab.text
    tab.fill({"Aldrin": "Analysed", "Boscalid": "Analysed", f"{USUAL} (mg/L)": "0.004"})
    assert "What you found" in tab.press("Save the scope").text
    assert limits(trial) == {
        **{"Aldrin": "0.01", "Boscalid": "0.004", "Captan": "20"},
        **{"Thiram": "0.01", "Zineb": None},
    }
    assert limits(first)["2,4-D"] == "0.01"


def test_a_substance_added_while_the_page_is_open_is_asked_about(provider):
    trial = plan_residues(provider).open()
    tab = trial.lab_tab(0, "scope").press("Tick all").fill({USUAL: "0.01"})
    trial.add("Aldrin", ABSENT)
    assert tab.press("Save the scope").problems == ["Aldrin: Say whether you analyse it."]
    tab.fill({"Aldrin": "Not analysed"}).press("Save the scope")
    assert limits(trial) == dict.fromkeys(LIST, "0.01") | {"Aldrin": None}


def test_two_colleagues_changes_are_both_kept(provider):
    trial = state_scope(plan_residues(provider).open())
    one, other = trial.lab_tab(0, "scope"), trial.lab_tab(0, "scope", trial.analyst(0))
    one.tick("Zineb").press("Save the scope")
    other.tick("Captan", on=False).fill({USUAL: "0.005"}).press("Save the scope")
    assert limits(trial) == dict.fromkeys(LIST, "0.005") | {"Captan": None}


def test_ticking_a_pasted_list_names_the_lines_left_over_and_suggests_names(provider):
    trial = plan_residues(provider, substances=LIST | {"λ-Cyhalothrin": ABSENT}).open()
    pasted = "Our scope\nCaptan\nlambda-Cyhalothrin\t0.02\nBoscalide 0.01"
    tab = trial.lab_tab(0, "scope").fill({"Substances that you": pasted}).press("Tick these")
    assert "Ticked from your list: 1." in tab.text
    assert "list: Our scope; lambda-Cyhalothrin 0.02; Boscalide 0.01." in tab.text
    assert "did you mean λ-Cyhalothrin?" in tab.text
    assert "did you mean Boscalid?" in tab.text
    assert tab.text.count("did you mean") == 2
