"""The mapping page: its questions, its saved mappings, and the matching of codes and names."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from imports.models import FurtherFile, SavedMapping
from ptcore.tables.suggestions import likely_codes, likely_names
from tests.support.cast import GIVEN
from tests.support.pages import Tab
from validation import editing

GERMAN = "Teilnehmer;Stoff;Messwert\n01;Blei;10,1\n02;Blei;9,9\n"


@pytest.fixture
def trial(provider):
    return provider.plan(2, {"Lead": GIVEN, "Zinc": GIVEN}).open()


def upload(trial, content, user=None):
    return (
        Tab(user or trial.actor)
        .open(reverse("import_results", args=[trial.round.pk]))
        .preview(content)
    )


def accept(tab):
    return tab.fill({"Reason": "Sent by e-mail"}).press("Import")


def mapped(trial, content=GERMAN):
    tab = upload(trial, content).press("Take “Teilnehmer” as: Laboratory code")
    tab.fill({"B": "Measurand", "C": "Result"}).press("Update the preview")
    return tab.press("Accept the suggestions")


def test_a_file_that_is_not_understood_is_mapped_and_imported(trial):
    tab = upload(trial, GERMAN)
    assert "Import" not in tab.buttons
    assert tab.table(".sheet")[1][1:] == ["01", "Blei", "10,1"]
    accept(mapped(trial))
    assert trial.stored(0) == {"Lead": "10,1"}


def test_the_sheet_shows_what_is_read(trial):
    tab = upload(trial, "Round 5\nlab,Lead,country\n,mg/kg,\n01,10,TR\n02,x,DE\nMean,10,\n")
    rows = tab.page.select(".sheet tbody tr")
    assert [row["class"][0] for row in rows] == "unread headings units data faulty data".split()
    assert [cell.text for cell in rows[3].select("td.read")] == ["01", "10"]


def test_a_saved_mapping_is_offered_for_the_same_headings_wherever_they_stand(trial, provider):
    mapped(trial).fill({"Name of the mapping": "From the LIMS"}).press("Save the mapping")
    assert "From the LIMS" not in upload(trial, GERMAN.replace("Stoff", "Art")).text
    later = "Export\n\nTEILNEHMER,STOFF,MESSWERT\n02,Blei,9.5\n"
    accept(upload(trial, later, provider.colleague()).press("Use this mapping"))
    assert trial.stored(1) == {"Lead": "9.5"}


def test_a_laboratorys_mappings_are_its_own(trial):
    def own(lab):
        return trial.lab_tab(lab, "upload_results").preview("Stoff;Wert\nLead;10,1\n")

    tab = own(0).fill({"A": "Measurand", "B": "Result", "Name of the mapping": "Ours"})
    tab.press("Save the mapping").fill({"Name of the mapping": "Ours"}).press("Save the mapping")
    assert "“Ours”" in own(0).text
    assert "Ours" not in own(1).text
    address = reverse("remove_mapping", args=[SavedMapping.objects.get().pk])
    assert Tab(trial.actor).open(address).status == 404
    assert "Ours" not in Tab(trial.actor).open(reverse("trail")).text
    assert "How the file is read" in own(0).follow("Remove it").press("Remove it").text
    assert not SavedMapping.objects.exists()


def test_a_downloaded_mapping_serves_the_command(trial, ptscheme, tmp_path):
    (tmp_path / "layout.toml").write_bytes(mapped(trial).press("Download it").response.content)
    (tmp_path / "data.csv").write_text(f"A title that the first file had not\n\n{GERMAN}")
    flags = "--layout", tmp_path / "layout.toml", "--format=json"
    found = json.loads(ptscheme("score", tmp_path / "data.csv", *flags)[1])["measurands"]
    assert [(each["name"], each["summary"]["median"]) for each in found] == [("Blei", 10)]


def test_unknown_codes_wait_for_their_suggestions_to_be_accepted(trial):
    tab = upload(trial, "lab,Pb,Zinc\nLab 1,10.1,9\nBirch laboratory,9.9,8\nQC,5,5\n")
    assert "Perhaps 01 · Alder Laboratory" in tab.text
    assert "Import" not in tab.buttons
    accept(tab.fill({"QC": "Leave it out"}).press("Accept the suggestions"))
    assert [trial.stored(n)["Lead"] for n in (0, 1)] == ["10.1", "9.9"]


def test_two_codes_cannot_both_be_one_laboratory(trial):
    tab = upload(trial, "lab,Lead\n01,10.1\nX,9.9\n").fill({"X": "01"}).press("Update the preview")
    assert "This repeats the result for Lead in row 2" in tab.text
    assert "Import" not in tab.buttons


def test_only_what_resembles_just_one_is_suggested():
    known = {name: name for name in ("Lead", "PCB 28", "Total fat", "Total ash", "Moisture")}
    unknown = ["Kurşun", "Pb (ICP)", "PCB 52", "pcb-28", "Total", "Moistrue"]
    expected = {"Kurşun": "Lead", "Pb (ICP)": "Lead", "pcb-28": "PCB 28", "Moistrue": "Moisture"}
    assert likely_names(unknown, known) == expected
    assert likely_codes(["7", "L-8", "9"], {"07": "", "A8": "", "B8": ""}) == {"7": "07"}


def test_a_file_for_each_laboratory(trial):
    files = [SimpleUploadedFile(f"0{n}.csv", f"analyte,result\nLead,{n}".encode()) for n in (1, 2)]
    tab = Tab(trial.actor).open(reverse("import_results", args=[trial.round.pk]))
    accept(tab.fill({"File": files}).press("Preview").press("Each file’s name is: Laboratory code"))
    assert [trial.stored(n) for n in (0, 1)] == [{"Lead": "1"}, {"Lead": "2"}]
    assert not FurtherFile.objects.exists()


def test_a_small_u_is_asked_about_where_the_round_scores_by_it(provider):
    trial = provider.plan(1, {"Lead": GIVEN | {"score": "zeta", "u_assigned": "0.3"}}).open()
    tab = upload(trial, "lab,measurand,result,u\n01,Lead,10.5,0.4\n")
    assert "Import" not in tab.buttons
    accept(tab.press("Take “u” as: Standard uncertainty u"))
    assert trial.evaluate()["Lead"].results[0].score == 1


def test_paired_data_are_taken_to_their_own_page(provider):
    manager = provider.register(1)[0].users.get()
    study = editing.save_study(actor=manager, details={"method": "Own", "purpose": "validation"})
    tab = Tab(manager).open(reverse("import_study_data", args=[study.pk, "comparison", "series"]))
    tab.preview("sample,Old,New\nS1,5,5.6\nS2,12,13.2\nS3,20,22.5").press("Yes: compare them in")
    assert "Mean difference, b − a" in tab.press("Import").text


@pytest.mark.parametrize(
    "data",
    [
        {"answer": "["},
        {"answer": '[["column", "nothing=lab"]]'},
        {"answer": '[["range", "9:1"], 3]'},
        {"range": "nine", "header_row": "-1", "units_row": "x"},
        {"across": "unit", "sheets": "<b>", "where-0": "gone", "cell-0": "Z99", "cell-0-role": "?"},
        {"header_row": "9999999", "column-9999": "lab", "use": "nothing", "save": ""},
    ],
)
def test_a_faulty_choice_keeps_the_upload_and_the_page(trial, data):
    tab = upload(trial, GERMAN)
    token = tab.page.select_one("main [name=csrfmiddlewaretoken]")["value"]
    address = tab.response.wsgi_request.get_full_path()
    response = tab.client.post(address, {"csrfmiddlewaretoken": token, **data})
    assert b"How the file is read" in response.content
    assert b"<b>" not in response.content
