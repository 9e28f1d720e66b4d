import re

import pytest
from django.db import connection

from ptscheme.trail.words import ACTIONS
from records import audit
from records.models import AuditEntry
from rounds.results import corrections
from tests.support.data import ROOT
from tests.support.pages import Tab
from tests.support.spreadsheets import cells_of


def sql(statement):
    with connection.cursor() as cursor:
        cursor.execute(statement.replace("TRAIL", "records_auditentry"))


@pytest.fixture
def trial(provider):
    return provider.collect("10.1", "10.9")


def test_an_untouched_trail_verifies_and_cannot_be_changed_through_the_models(trial):
    assert (audit.verify(), audit.head().number) == ([], AuditEntry.objects.count())
    entry, rows = AuditEntry.objects.first(), AuditEntry.objects.all()
    for change in (entry.save, entry.delete, rows.delete, lambda: rows.update(reason="x")):
        with pytest.raises(TypeError, match="append-only"):
            change()


@pytest.mark.parametrize(
    ("statement", "found"),
    [
        ("UPDATE TRAIL SET reason = 'x' WHERE id = 3", "Entry 3 of the audit trail was altered."),
        ("UPDATE TRAIL SET after = '{}' WHERE id = 1", "Entry 1 of the audit trail was altered."),
        (
            "UPDATE TRAIL SET is_private = true WHERE id = 2",
            "Entry 2 of the audit trail was altered.",
        ),
        ("DELETE FROM TRAIL WHERE id = 4", "Entry 4 of the audit trail is missing."),
        ("DELETE FROM TRAIL WHERE id < 3", "Entries 1 to 2 of the audit trail are missing."),
        ("DELETE FROM TRAIL WHERE id > 5", "Entries 6 to LAST of the audit trail are missing."),
        ("DELETE FROM records_audithead", "The audit trail does not end where it should."),
    ],
)
def test_an_edit_or_a_removal_is_found(trial, statement, found):
    found = found.replace("LAST", str(AuditEntry.objects.count()))
    sql(statement)
    assert audit.verify() == [found]
    assert found in trial.coordinator_tab().open("/settings/validation/").follow("Verify the").text


def test_a_trail_cut_back_with_its_head_is_found_by_a_noted_digest(trial):
    noted, fifth = audit.head().digest, AuditEntry.objects.get(pk=5).digest
    assert audit.verify(fifth) == []
    sql("DELETE FROM TRAIL WHERE id > 5")
    sql(f"UPDATE records_audithead SET number = 5, digest = '{fifth}'")
    assert (audit.verify(), audit.verify(noted)) == (
        [],
        ["The noted digest is not in the audit trail."],
    )


def test_the_trail_says_who_changed_what_and_is_searched_and_exported(provider, trial):
    other = provider.collect("9.5")
    trial.enrolment_tab(1).follow("Correct").fill({"Result": "10.0", "Reason": "=Typo"}).press(
        "Save"
    )
    tab = trial.coordinator_tab().follow("Audit trail")
    tab.fill({"Laboratory": "Birch", "Person": "results stored"}).press("Search")
    latest, first = tab.table("main")
    assert latest[1].startswith("The Coordinator")
    assert (latest[2], first[2]) == ("Lead: 10.9 → 10.0 Reason: =Typo", "Lead: 10.9")
    rows = cells_of(tab.follow("XLSX").response.content)
    assert [list(row[5:10]) for row in rows[2:]] == [
        ["=Typo", "Lead", "10.9", "10.0", "Birch Laboratory"]
    ]
    assert "10.1" not in other.coordinator_tab().follow("Audit trail").text


def test_a_laboratory_sees_its_own_doings_and_nothing_that_hints_at_the_answer(trial):
    corrections.exclude_result(
        actor=trial.actor, enrolment=trial.enrolments[1], row=trial.rows["Lead"], reason="Too high"
    )
    trial.submit(1, Lead="10.8")
    rows = Tab(trial.manager(1)).open("/trail/").table("main")
    assert [row[2] for row in rows] == ["Lead: 10.9 → 10.8", "Lead: 10.9"]


def test_every_action_has_words():
    sources = " ".join(
        path.read_text("utf-8")
        for package in ("records", "participants", "rounds", "scoring", "reports", "validation")
        for path in (ROOT / package).rglob("*.py")
    )
    written = set(re.findall(r'record\(\s*\w+,\s*"([a-z-]+\.[a-z-]+)"', sources))
    assert len(written) > 45
    assert written - ACTIONS.keys() == set()
