"""What 0.1.0 stored with NULs, and with the years 1 and 9999, opens and verifies."""

import io

import pytest
from django.db import connection
from django.urls import reverse

from ptscheme.backups.reading import open_backup
from ptscheme.backups.restoring import Backup
from records import audit
from records.models import AuditEntry
from reports.models import Report
from reports.publication import verifying
from rounds import lifecycle
from rounds.models import Round
from scoring.evaluations import evaluate_round, read_evaluation
from scoring.models import StoredScore
from tests.support.pages import Tab
from tests.support.spreadsheets import cells_of

pytestmark = pytest.mark.xdist_group("backups")
NOTED_DIGEST = (
    "679d0c915db8260149a592990aeaaa17634082f61049fedfe0aa3e0153775813"  # as 0.1.0 printed it
)


@pytest.fixture
def replaced(db, stray_backup):
    return Backup(open_backup(io.BytesIO(stray_backup))).restore()


@pytest.fixture
def report(replaced):
    return Report.objects.get(round__code="PUBLISHED")


def test_the_trail_verifies_and_keeps_its_digests_and_only_postgresql_changes_a_row(replaced):
    assert audit.verify(NOTED_DIGEST) == []
    assert bool(replaced) == (connection.vendor == "postgresql")


def test_a_report_verifies_until_a_score_is_altered(report):
    assert verifying.verify(report) == []
    score = StoredScore.objects.filter(outcome__evaluation=report.evaluation).first()
    score.data["result"]["method"] += "!"
    StoredScore.objects.filter(pk=score.pk).update(data=score.data)
    assert "The stored evaluation does not match its digest." in verifying.verify(report)


@pytest.mark.parametrize("column", ["frozen_particulars", "frozen_addressees"])
def test_a_report_that_was_restored_with_a_damaged_part_is_named_by_verify(report, column):
    Report.objects.filter(pk=report.pk).update(**{column: [7]})
    [found] = verifying.verify(Report.objects.get(pk=report.pk))
    assert found.startswith("What is stored of it is damaged")


def test_an_entry_that_loses_its_nul_counts_as_altered(replaced):
    entry = next(e for e in AuditEntry.objects.all() if not e.subject.isprintable())
    with connection.cursor() as cursor:
        subject = "".join(filter(str.isprintable, entry.subject))
        cursor.execute(
            "UPDATE records_auditentry SET subject = %s WHERE id = %s", [subject, entry.pk]
        )
    assert audit.verify() == [f"Entry {entry.pk} of the audit trail was altered."]


def test_a_round_that_was_open_gets_the_right_verdicts(replaced):
    round = Round.objects.get(code="OPEN")
    lifecycle.close_round(actor=round.coordinator, round=round)
    evaluations = read_evaluation(evaluate_round(actor=round.coordinator, round=round))
    verdicts = [[each.verdict for each in measurand.results] for measurand in evaluations]
    assert verdicts == [["satisfactory", "unsatisfactory"]] * 2
    assert audit.verify() == []


def test_the_years_1_and_9999_are_shown_and_exported(report):
    tab = Tab(report.approver).open(reverse("round", args=[report.round_id]))
    assert "1 January 0001" in tab.text
    tab.open(reverse("results", args=[report.round_id])).follow("XLSX")
    header, *rows = cells_of(tab.response.content)
    days = {str(row[header.index("date")])[:10] for row in rows}
    assert days == {"0001-01-01", "9999-12-31", "None"}
