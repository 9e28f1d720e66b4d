"""Entering a clinical round's results as a grid of samples by analytes."""

from datetime import timedelta

from django.utils import timezone

from rounds.models import Draft
from rounds.results import corrections
from rounds.results.entries import Entry
from tests.support.clinical import plan_clinical, standing, submit_set, two_analysers
from tests.support.pages import _form_data


def box(tab, label):
    return tab.page.find(attrs={"aria-label": label})


def choose(tab, label, text):
    for option in box(tab, label).select("option"):
        del option["selected"]
        if option.get_text() == text:
            option["selected"] = ""
    return tab


def chosen(tab, label):
    return box(tab, label).select_one("option[selected]").get_text()


def autosave(tab):
    form = tab.page.select_one("form[data-autosave]")
    reply = tab.client.post(form["data-autosave"], _form_data(form)).json()
    for name, value in reply["fields"].items():
        form.find("input", attrs={"name": name})["value"] = value
    return reply


def details(trial, name, number=1):
    result = trial.enrolments[0].current_results(number)[trial.rows[name].pk]
    return result.method, result.instrument, result.remarks


def test_details_are_given_once_and_remembered_for_each_analyser(provider):
    trial = two_analysers(plan_clinical(provider).open())
    tab = choose(trial.lab_tab(0), "Glucose, Unit", "mmol/L")
    tab.fill_cells({"Glucose, Method": "Hexokinase", "Glucose, Remarks": "Lipaemic"})
    assert autosave(tab)["saved"]  # before there is a result for them to go with
    tab.fill_cells({"Glucose (B)": "5.1", "Glucose (C)": "<1", "ALT (A)": "31"})
    tab.fill({"Instrument of this analyser": "Alpha 1"}).press("Save and review")
    assert tab.table("#result-grid")[0][:6] == [
        *("Glucose", "no result", "5.1", "<1", "mmol/L", "Hexokinase · Alpha 1 Lipaemic")
    ]
    missing = [" ".join(each.get_text().split()) for each in tab.page.select("#owed li")]
    assert missing == ["Glucose: A", "ALT: B, C"]

    tab.follow("Back to the form").fill_cells({"Glucose (A)": "4.9"})
    tab.press("Rest not tested: ALT").press("Save and review")
    assert not tab.page.select("#owed")
    assert "mmol/L" in tab.press("Submit results").table("#result-grid")[0]
    assert standing(trial) == {
        **{"Glucose_A": "4.9 mmol/L", "Glucose_B": "5.1 mmol/L", "Glucose_C": "<1 mmol/L"},
        **{"ALT_A": "31", "ALT_B": "not tested", "ALT_C": "not tested"},
    }
    assert details(trial, "Glucose_A") == ("Hexokinase", "Alpha 1", "Lipaemic")

    later = plan_clinical(provider, deadline=timezone.now() + timedelta(days=40)).open()
    tab = later.lab_tab(0)
    assert chosen(tab, "Glucose, Unit") == "mmol/L"
    assert [tab.cell(f"Glucose, {name}").get("value") for name in ("Method", "Instr", "Rem")] == [
        *("Hexokinase", "Alpha 1", None)
    ]
    night = later.lab_tab(0, "my_round").follow("Enter results", near="Night")
    assert (chosen(night, "Glucose, Unit"), night.cell("ALT, Instr").get("value")) == (
        "mg/dL",
        None,
    )
    tab.fill_cells({"ALT (C)": "40"}).fill({"Instrument of this analyser": "Beta"})
    tab.press("Use for every measurand").press("Save and review").press("Submit results")
    assert details(later, "ALT_C") == ("", "Beta", "")


def test_saving_an_untouched_grid_changes_nothing(provider):
    trial = plan_clinical(provider).open()
    own = Entry(("5.1",), unit="mmol/L", method="Wet", remarks="Only this one", uncertainty="0.2")
    submit_set(trial, None, Glucose_A=Entry(("90",), method="Dry"), Glucose_B=own)
    tab = trial.lab_tab(0).press("Save draft")
    assert not Draft.objects.exists()
    assert "mmol/L" in tab.cell("Glucose (B)").find_parent("td").get_text()
    tab.fill_cells({"Glucose (C)": "92"}).press("Save and review").press("Submit results")
    assert standing(trial) == {"Glucose_A": "90", "Glucose_B": "5.1 mmol/L", "Glucose_C": "92"}
    assert details(trial, "Glucose_C") == ("Dry", "", "")
    tab = trial.lab_tab(0).fill_cells({"Glucose (B)": "", "Glucose, Method": "Wet"})
    tab.press("Save and review").press("Submit results")
    assert standing(trial) == {"Glucose_A": "90", "Glucose_C": "92"}
    assert details(trial, "Glucose_A")[0] == details(trial, "Glucose_C")[0] == "Wet"


def test_a_result_set_aside_by_the_provider_leaves_the_unit_as_it_was(provider):
    trial = plan_clinical(provider).open()
    own = Entry(("5.1",), unit="mmol/L", method="Wet")
    submit_set(trial, None, Glucose_A=own, Glucose_B=own, Glucose_C=own)
    for name in ("Glucose_A", "Glucose_C"):
        corrections.mark_not_tested(
            actor=trial.actor, enrolment=trial.enrolments[0], row=trial.rows[name], reason="Zero"
        )
    trial.lab_tab(0).press("Save draft")
    assert not Draft.objects.exists()
    tab = trial.lab_tab(0).fill_cells({"Glucose (A)": "4.9"})
    tab.press("Save and review").press("Submit results")
    assert standing(trial)["Glucose_A"] == "4.9 mmol/L"
    later = plan_clinical(provider, samples="A").open()
    assert chosen(later.lab_tab(0), "Glucose, Unit") == "mmol/L"


def test_colleagues_share_a_grid(provider):
    trial = plan_clinical(provider).open()
    mine, theirs = trial.lab_tab(0), trial.lab_tab(0, user=trial.analyst(0))
    theirs.fill_cells({"ALT (A)": "30", "ALT, Method": "IFCC", "Glucose (A)": "5"})
    choose(theirs, "Glucose, Unit", "mmol/L").press("Save draft")
    mine.fill_cells({"ALT (B)": "35", "ALT (A)": "31", "Glucose (B)": "90"}).press("Save draft")
    assert len(mine.problems) == 2
    assert "changed this to “mmol/L”" in mine.problems[0]
    assert "Someone saved “30” here" in mine.problems[1]
    mine.fill_cells({"Glucose (B)": "5.0"}).press("Save and review").press("Submit results")
    assert standing(trial) == {
        **{"Glucose_A": "5 mmol/L", "Glucose_B": "5.0 mmol/L", "ALT_A": "31", "ALT_B": "35"}
    }
    assert details(trial, "ALT_B")[0] == "IFCC"


def test_unreadable_text_is_kept_and_slips_are_questioned(provider):
    trial = plan_clinical(provider, samples="AB")
    item = trial.round.items.last()
    trial.add("hCG", {"categories": ["positive", "negative"]}, item, unit="")
    trial.add("Sodium", {"assigned": "141.73", "sigma": "2"}, item, unit="mmol/L", replicates=2)
    tab = choose(trial.open().lab_tab(0), "hCG (B), Result", "positive")
    tab.fill_cells({"Glucose (B)": "90 mg", "ALT (A)": "30", "ALT, Date": "yesterday"})
    tab.fill_cells({"Sodium (B), Replicate 1": "140", "Sodium (B), Replicate 2": "14.1"})
    assert "Other boxes to correct: 1." in autosave(tab)["message"]
    tab = trial.lab_tab(0)
    assert [tab.cell(name)["value"] for name in ("Glucose (B)", "ALT, Date")] == [
        *("90 mg", "yesterday")
    ]
    assert len(tab.press("Save and review").problems) == 2
    tab.fill_cells({"Glucose (B)": "90", "ALT, Date": "", "Sodium, Remarks": "Twice"})
    tab.press("Save and review")
    assert "about a power of ten apart" in tab.text and "141.73" not in str(tab.page)
    tab.tick("I have checked").press("Submit results")
    assert standing(trial) == {
        **{"ALT_A": "30", "Glucose_B": "90", "hCG_B": "positive", "Sodium_B": "140; 14.1"}
    }


def test_a_remark_needs_a_result(provider):
    tab = plan_clinical(provider).open().lab_tab(0).fill_cells({"ALT, Remarks": "No reagent"})
    assert tab.press("Save and review").problems == [
        "ALT (A), Result: Enter the result, or write “not tested”."
    ]
