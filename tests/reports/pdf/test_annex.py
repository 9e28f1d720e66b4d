"""A round with too many results for the general report's tables."""

import io

import openpyxl
import pytest
from django.core.files.storage import default_storage
from django.test import Client

from documents import blocks
from participants.tokens import create_token
from reports.publication import preparing, verifying
from rounds.results import corrections
from rounds.results.entries import Entry
from tests.support.pages import Tab


@pytest.fixture
def trial(provider, monkeypatch):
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
    preparing.save_texts(actor=actor, round=trial.round, details={"show_instruments": False})
    return trial.publish()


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


def test_it_is_for_those_who_took_part_and_is_verified(provider, trial):
    general, stranger = trial.report_file(), provider.register(4)[3].users.get()
    for user, status in ((trial.manager(0), 200), (trial.actor, 200), (stranger, 404)):
        assert Tab(user).open(f"/reports/{general.pk}.xlsx").status == status
        client = Client(HTTP_AUTHORIZATION=f"Bearer {create_token(actor=user, name='T')}")
        assert client.get(f"/api/v1/reports/{general.pk}.xlsx").status_code == status
    default_storage.delete(general.annex.path)
    (found,) = verifying.verify(general.report)
    assert "results.xlsx is missing" in found
