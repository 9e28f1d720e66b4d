import pytest
from django.core.files.storage import default_storage

from reports.models import ReportFile
from reports.publication.verifying import verify
from scoring.evaluations import digest_of, snapshot_of
from scoring.models import Evaluation, StoredOutcome, StoredScore


@pytest.fixture
def trial(provider):
    rules = {"assigned": "mode", "sigma": "q", "score": "auto"}
    return provider.collect("10.1;10.2", "9.9;9.7", "10;10.3", "10.4", "12", rules=rules).publish()


def found(trial):
    return verify(trial.round.reports.get())


def test_an_untouched_round_has_no_difference(trial):
    assert found(trial) == []
    assert "No difference" in trial.coordinator_tab("reports").follow("Verify").text


def test_an_edited_score_is_named_even_if_the_digest_was_made_to_fit(trial):
    stored = StoredScore.objects.get(enrolment=trial.enrolments[4])
    StoredScore.objects.filter(pk=stored.pk).update(data=stored.data | {"score": "1.0"})
    assert "does not match its digest" in found(trial)[0]
    Evaluation.objects.update(digest=digest_of(snapshot_of(Evaluation.objects.get())))
    (difference,) = found(trial)
    assert "Lead, laboratory 05" in difference
    assert f"score: 1.0 ≠ {stored.data['score']}" in difference
    assert difference in trial.coordinator_tab("verify_reports").text


def test_a_snapshot_that_cannot_be_read_is_reported(trial):
    StoredOutcome.objects.update(data={})
    assert "Measurand 1 cannot be recomputed" in found(trial)[1]


def test_changed_and_missing_files_are_named(trial):
    changed, lost, unlisted = (trial.report_file(lab) for lab in range(3))
    with default_storage.open(changed.file.path, "ab") as file:
        file.write(b" ")
    default_storage.delete(lost.file.path)
    ReportFile.objects.filter(pk=unlisted.pk).delete()
    assert sorted(found(trial)) == [
        f"The file of {changed.number} does not match its digest.",
        f"The file of {lost.number} is missing.",
        f"The file of {unlisted.number} is missing.",
    ]
