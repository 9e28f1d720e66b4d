"""Past rounds in; scores, summaries and charts out."""

import csv
import io
import zipfile

import pytest
from PIL import Image

from ptscheme.runtime.worker import work_until_idle
from rounds.models import Round
from scoring.evaluations import current_evaluation, read_evaluation
from tests.support.data import PUBLISHED_SUMMARY, WHEAT_FLOUR, expected_scores
from tests.support.pages import Tab, pdf_text
from tests.support.spreadsheets import cells_of

PAST = """lab,laboratory name,measurand,result,assigned,sigma,z
7,Birch Laboratory,Lead,10.6,10,2%,2.9
9,Alder Laboratory,Lead,10,,,0
"""


def past_round(provider, table):
    tab = Tab(provider.coordinator).open(f"/schemes/{provider.scheme.pk}/").follow("Import a past")
    tab.preview(table)
    if "already imported" not in tab.text:
        tab.fill({"Title": "Long ago", "Round code": "OLD-1", "Results due on": "2015-05-15"})
    return tab


def test_the_wheat_flour_comes_in_with_its_published_values_and_sends_no_mail(provider, with_mail):
    laboratories = provider.register(19)
    tab = past_round(provider, (WHEAT_FLOUR / "results.csv").read_bytes())
    for name, figures in PUBLISHED_SUMMARY.items():
        unit = "" if name.startswith("Sed") else " (%)"
        tab.fill({f"{name}: xpt{unit}": figures[6], f"{name}: σpt{unit}": figures[7]})
    tab.fill({f"Code {19 - n:02}": laboratory.name for n, laboratory in enumerate(laboratories)})
    assert tab.press("Update").press("Import and publish").problems == [
        "Tick this to import the round."
    ]
    tab.tick("I have checked").press("Import and publish")
    work_until_idle()
    round = Round.objects.get()
    stored = read_evaluation(current_evaluation(round))
    found = {(r.result.lab, e.outcome.measurand.name): r.score for e in stored for r in e.results}
    assert (found, with_mail) == (expected_scores("rules-as-published.toml"), [])
    own = Tab(laboratories[7].users.get()).open("/").follow("Scores and reports")
    assert "z = (10.06 − 12.96) / 0.65 = −4.5" in own.text
    assert "Record of a past round" in pdf_text(own.follow("Your confidential").response.content)


def test_names_and_values_in_the_file_are_offered_and_a_second_import_changes_nothing(provider):
    provider.register(2)
    tab = past_round(provider, PAST).press("Update")
    assert "differ from the published ones: 7 (2.9 → 3.0)" in tab.text
    tab.tick("I have checked").press("Import and publish")
    codes = Round.objects.get().enrolments.order_by("code").values_list("code", "laboratory__name")
    assert [*codes] == [("7", "Birch Laboratory"), ("9", "Alder Laboratory")]
    tab = past_round(provider, PAST)
    assert "as round OLD-1" in tab.text
    assert "Import and publish" not in tab.buttons


@pytest.mark.parametrize(
    ("name", "problem"),
    [("Birch Laboratory", "for the code 7 too"), ("Nobody", "No laboratory is reg")],
)
def test_each_code_needs_a_laboratory_of_its_own(provider, name, problem):
    provider.register(2)
    tab = (
        past_round(provider, PAST).fill({"Code 9": name}).tick("I have checked").press("Import and")
    )
    assert problem in tab.text
    assert not Round.objects.exists()


@pytest.fixture
def trial(provider):
    trial = provider.plan(measurands={"=Lead": {"assigned": "10", "sigma": "0.2"}}).open()
    trial.submit(1, **{"=Lead": "10.37"})
    tab = trial.enrolment_tab(0).follow("Enter", "Lead").fill({"Result": "9,4", "Reason": "By fax"})
    tab.press("Save result")
    return trial.publish()


def download(tab, label):
    return tab.open(tab.page.find("a", {"aria-label": label})["href"]).response.content


def records(content):
    header, *rows = cells_of(content)
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_numbers_are_numbers_text_is_text_and_who_entered_a_result_is_shown(trial):
    first, second = records(download(trial.coordinator_tab("evaluation"), "Scores: XLSX"))
    assert [first[key] for key in ("lab", "measurand", "value", "score")] == [
        "01",
        "=Lead",
        9.4,
        -3,
    ]
    assert "by The Coordinator" in first["notes"]
    assert second["laboratory name"] == "Birch Laboratory"
    assert (
        records(download(trial.coordinator_tab("results"), "Results: XLSX"))[0]["entered by"]
        == "The Coordinator"
    )
    text = download(trial.coordinator_tab("evaluation"), "Summary: CSV").decode("utf-8-sig")
    (summary,) = csv.DictReader(text.splitlines())
    assert [summary[key] for key in ("measurand", "n", "mean", "unsatisfactory")] == [
        "'=Lead",
        "2",
        "9.885",
        "1",
    ]


def test_no_cell_is_a_formula(trial):
    sheet = download(trial.coordinator_tab("evaluation"), "Scores: XLSX")
    with zipfile.ZipFile(io.BytesIO(sheet)) as archive:
        assert b"<f>" not in archive.read("xl/worksheets/sheet1.xml")


@pytest.mark.parametrize(
    ("page", "label"), [("my_scores", "Your scores"), ("my_round", "Your results")]
)
def test_a_laboratory_gets_its_own_rows_only(trial, page, label):
    assert [row["lab"] for row in records(download(trial.lab_tab(0, page), f"{label}: XLSX"))] == [
        "01"
    ]


def test_charts_come_as_svg_and_png(trial):
    for tab in (trial.coordinator_tab("evaluation"), trial.lab_tab(0, "my_scores")):
        page = tab.path
        assert b"</svg>" in tab.follow("SVG").response.content
        with Image.open(io.BytesIO(tab.open(page).follow("PNG").response.content)) as picture:
            assert picture.format == "PNG"
            assert picture.width == 1340
            assert len(picture.getcolors(1 << 20)) > 10


@pytest.mark.parametrize(
    "table",
    [
        "unit;result;assigned;sigma\n1;Lead;µg/kg;10500;10000;500\n2;Lead;mg/kg;9,5;;\n3;Lead;mg/kg;9;10;",
        "result (mg/kg);assigned (µg/kg);sigma (%)\n1;Lead;10,5;10000;5\n2;Lead;9,5;;\n3;Lead;9;;",
    ],
)
def test_published_values_are_converted_with_the_results(provider, table):
    names = {f"Code {n}": each.name for n, each in enumerate(provider.register(3), start=1)}
    tab = past_round(provider, f"lab;measurand;{table}").fill(names).press("Update")
    tab.tick("I have checked").press("Import and publish")
    [lead] = read_evaluation(current_evaluation(Round.objects.get()))
    assert [each.score for each in lead.results] == [1, -1, -2]
