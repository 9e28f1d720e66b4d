"""Files of results with several analysers and a laboratory's own units."""

from datetime import date

from django.urls import reverse

from rounds import enrolling
from rounds.results import drafts
from rounds.results.entries import Entry
from rounds.results.sets import sets_in
from tests.support.clinical import plan_clinical, standing, submit_set, two_analysers
from tests.support.pages import Tab

FILE = """lab,analyser,item,measurand,unit,result,date
01,Ward,A,ALT,U/L,30,2025-03-02
01,Main,A,Glucose,mmol/L,5.10,
01,Ward,A,Glucose,mg/dL,92,
02,,A,Glucose,mg/dL,88,
"""


def preview(trial, content):
    tab = trial.coordinator_tab("import_results").preview(content)
    return tab.fill({"Reason": "On paper"})


def download(user, name, key, table):
    return Tab(user).open(reverse(name, args=[key, table, "csv"])).response.content


def test_a_file_makes_analysers_and_its_download_imports_back_unchanged(provider):
    trial = plan_clinical(provider, samples="AB").open()
    tab = preview(trial, FILE)
    assert "A new analyser" in tab.cells("01 · Ward") and "5.10 mmol/L" in tab.text
    assert "are imported" in tab.press("Import").text
    sets = sets_in(trial.round)
    assert [(each.label, each.is_first) for each in sets] == [
        *(("01 · Ward", True), ("01 · Main", False), ("02", True))
    ]
    assert [each.owes(trial.rows["ALT_B"]) for each in sets] == [True, False, True]
    assert standing(trial, 1) == {"Glucose_A": "92", "ALT_A": "30"}
    assert standing(trial, 2) == {"Glucose_A": "5.10 mmol/L"}
    assert standing(trial, lab=1) == {"Glucose_A": "88"}
    alt = trial.enrolments[0].current_results()[trial.rows["ALT_A"].pk]
    assert alt.analysed_on == date(2025, 3, 2)

    content = download(trial.actor, "export", trial.round.pk, "results")
    assert "01,Main,A,Glucose,mmol/L,1,5.10" in content.decode()
    assert "Import" not in preview(trial, content).buttons
    own = download(trial.manager(1), "my_export", trial.enrolments[1].pk, "results").decode()
    assert "88" in own and "Ward" not in own

    preview(trial, "lab,analyser,item,measurand,result\n01,MAIN,A,Glucose,91\n").press("Import")
    assert standing(trial, 2) == {"Glucose_A": "91"}
    assert len(sets_in(trial.round)) == 3


def test_files_whose_analysers_cannot_be_placed(provider):
    simple = provider.plan().open()
    two = "lab,analyser,measurand,result\n01,1,Lead,10\n01,2,Lead,11\n"
    assert "takes one set of results from each laboratory" in preview(simple, two).text
    trial = plan_clinical(provider, samples="A").open()
    mixed = "lab,analyser,measurand,result\n01,,ALT,10\n01,Ward,ALT,11\n"
    assert "Name the analyser in every row of laboratory 01" in preview(trial, mixed).text
    two_analysers(trial)
    assert "This repeats the result" in preview(trial, mixed.replace("Ward", "Main")).text
    assert "g/L" in preview(trial, "lab,measurand,unit,result\n01,ALT,g/L,1\n").text
    assert not trial.enrolments[0].submissions.exists()


def test_a_laboratory_fills_in_one_template_for_all_its_analysers(provider):
    trial = two_analysers(plan_clinical(provider, samples="A").open())
    own, glucose = trial.enrolments[0], trial.rows["Glucose_A"]
    enrolling.set_measurands(actor=trial.actor, enrolment=own, measurands=[glucose.measurand_id])
    submit_set(trial, 2, Glucose_A=Entry(("5.1",), unit="mmol/L"))
    text = download(trial.manager(0), "my_export", own.pk, "template").decode("utf-8-sig")
    assert [line.split(",")[:6] for line in text.splitlines()] == [
        ["lab", "analyser", "item", "measurand", "unit", "result"],
        ["01", "Main", "", "Glucose", "mg/dL", ""],
        ["01", "Night", "", "Glucose", "mmol/L", "5.1"],
    ]

    def upload(content, query=""):
        address = reverse("upload_results", args=[own.pk]) + query
        return Tab(trial.manager(0)).open(address).preview(content)

    def drafted(number):
        entry = drafts.working_copy(own, number)[glucose.pk]
        return (*entry.readings, entry.unit)

    assert "has no analyser “Nihgt”" in upload(text.replace("Night", "Nihgt")).text
    tab = upload(text.replace("mg/dL,", "mg/dL,90").replace("5.1", "5.2")).press("Save as draft")
    assert "Review and submit each analyser’s" in tab.text
    assert (drafted(1), drafted(2)) == (("90", ""), ("5.2", "mmol/L"))
    tab = upload("measurand,result\nGlucose,5.3\nALT,30\n", "?analyser=2")
    assert "not among those that you are asked for" in tab.text
    tab.press("Save as draft")
    assert (drafted(1), drafted(2)) == (("90", ""), ("5.3", "mmol/L"))
