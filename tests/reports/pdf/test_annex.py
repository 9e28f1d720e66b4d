"""A round with too many results for the general report's tables."""

import io

import openpyxl
import pytest
from django.core.files.storage import default_storage
from django.test import Client

from documents import blocks
from participants.tokens import create_token
from ptscheme.runtime.worker import work_until_idle
from records import files
from reports.publication import amending, preparing, verifying
from rounds.results import corrections
from rounds.results.entries import Entry
from tests.support.full_store import room_for
from tests.support.pages import Tab


@pytest.fixture
def show_codes():
    return False


@pytest.fixture
def trial(provider, monkeypatch, show_codes):
    monkeypatch.setattr(blocks, "MOST_ROWS", 2)
    trial = provider.plan(3).open()
    for lab, typed in enumerate(["10.6", "<9", "9.90"]):
        trial.submit(lab, Lead=Entry((typed,), method="Alder way", instrument="Bench 2"))
    row, actor = trial.rows["Lead"], trial.actor
    corrections.exclude_result(actor=actor, enrolment=trial.enrolments[0], row=row, reason="Alder")
    trial.close()
    preparing.review_wording(
        actor=actor, round=trial.round, printed={("method", "Alder way"): "ICP"}
    )
    chosen = {"show_instruments": False, "show_codes": show_codes}
    preparing.save_texts(actor=actor, round=trial.round, details=chosen)
    return trial.publish()


@pytest.mark.parametrize("show_codes", [True])
def test_the_results_move_to_a_spreadsheet_that_says_no_more_than_the_tables(trial):
    general = trial.report_text()
    assert f"{trial.round}-R1-results.xlsx" in general
    assert "Results: Lead" not in general
    file = trial.lab_tab(1, "my_scores").follow("All results").response.content
    _header, *rows = openpyxl.load_workbook(io.BytesIO(file)).active.values
    assert [(r[1], r[3], r[9], r[11], r[13], r[14]) for r in rows] == [
        ("01", 10.6, 3.0, "Unsatisfactory", "ICP", None),
        ("02", "<9", None, "False negative", "ICP", None),
        ("03", 9.9, -0.5, "Satisfactory", "ICP", None),
    ]
    assert rows[0][12] == "not in the consensus"
    assert "Alder" not in str(rows)


def workbook(tab):
    return openpyxl.load_workbook(io.BytesIO(tab.response.content))


def test_its_methods_are_counted_on_a_sheet_without_codes(trial):
    book = workbook(trial.lab_tab(1, "my_scores").follow("All results"))
    assert book.sheetnames[1:] == ["Methods"]
    assert "ICP" not in str([*book.active.values])
    assert [*book["Methods"].values][1:] == [("Lead", "ICP", 3)]
    assert "Lead ICP 3" in trial.report_text()


def test_once_withdrawn_it_opens_on_a_notice_and_prints_one_on_each_page(trial):
    issued = files.read(trial.report_file().annex)
    assert trial.lab_tab(1, "my_scores").follow("All results").response.content == issued
    number = f"{trial.round}-R1"
    amending.withdraw(actor=trial.actor, round=trial.round, number=number, reason="Spoiled")
    tab = trial.lab_tab(1, "my_scores").follow("All results")
    book, before = workbook(tab), openpyxl.load_workbook(io.BytesIO(issued))
    assert "results-withdrawn.xlsx" in tab.response["Content-Disposition"]
    assert book.active["A2"].value.startswith("Withdrawn on ")
    assert [*book.worksheets[1].values] == [*before.active.values]
    assert book.worksheets[1].oddHeader.center.text.endswith("no longer valid.")
    as_issued = trial.lab_tab(1, "my_scores").follow(f"{number}-results.xlsx")
    assert as_issued.response.content == issued


def test_a_report_whose_annex_cannot_be_stored_leaves_no_file(provider, monkeypatch):
    monkeypatch.setattr(blocks, "MOST_ROWS", 1)
    report = provider.collect("10", "11").approve()
    with room_for(1) as saved:
        work_until_idle()
    assert not report.files.exists()
    assert [default_storage.exists(path) for path in saved] == [False]


def test_it_is_for_those_who_took_part_and_is_verified(provider, trial):
    general, stranger = trial.report_file(), provider.register(4)[3].users.get()
    for user, status in ((trial.manager(0), 200), (trial.actor, 200), (stranger, 404)):
        assert Tab(user).open(f"/reports/{general.pk}.xlsx").status == status
        client = Client(HTTP_AUTHORIZATION=f"Bearer {create_token(actor=user, name='T')}")
        assert client.get(f"/api/v1/reports/{general.pk}.xlsx").status_code == status
    default_storage.delete(general.annex.path)
    (found,) = verifying.verify(general.report)
    assert "results.xlsx is missing" in found
