from datetime import timedelta
from functools import partial

import pytest
from django.urls import reverse
from django.utils import timezone

from ptscheme.runtime.worker import work_until_idle
from records.refusal import Refusal
from reports.publication import amending, verifying
from rounds import enrolling, extensions, lifecycle
from tests.support.cast import MEDIAN
from tests.support.pages import Tab


@pytest.fixture
def trial(provider):
    """The median is 10.2. With Cedar's 12.0 corrected to 9.8 it is 10.0."""
    return provider.collect("10.0", "10.5", "12.0", "9.9", "10.2", rules=MEDIAN).publish()


def because(tab, link, button, reason="The items had spoiled"):
    return tab.follow(link).fill({"Reason": reason}).press(button)


def test_one_corrected_result_moves_every_score_and_the_coordinator_sees_it_first(trial):
    trial.amend(2, Lead="9.8")
    tab = trial.coordinator_tab("amendment").press("Evaluate")
    assert tab.table("#targets") == [["Lead", "xpt = 10.2; σpt = 0.2", "xpt = 10.0; σpt = 0.2"]]
    assert [(row[0][:2], *row[3:5], *row[6:]) for row in tab.table("#scores")] == [
        ("03", "z = 9.0", "Unsatisfactory", "z = −1.0", "Satisfactory"),
        ("02", "z = 1.5", "Satisfactory", "z = 2.5", "Questionable"),
        ("01", "z = −1.0", "Satisfactory", "z = 0.0", "Satisfactory"),
        ("04", "z = −1.5", "Satisfactory", "z = −0.5", "Satisfactory"),
        ("05", "z = 0.0", "Satisfactory", "z = 1.0", "Satisfactory"),
    ]
    assert "02 · Lead: Satisfactory → Questionable" in tab.follow("Approve").text


def test_laboratories_keep_the_old_report_until_every_new_file_exists(trial):
    trial.amend(2, Lead="9.8").approve()
    tab = trial.lab_tab(1, "my_scores")
    assert "= 1.5" in tab.text
    assert "R2" not in tab.text
    assert "1.5" in tab.follow("CSV").response.text
    work_until_idle()
    assert "= 2.5" in trial.lab_tab(1, "my_scores").text


def test_the_new_version_says_what_it_replaces_and_the_old_stays_unchanged(trial):
    code, first = trial.round.code, trial.pdf(1)
    trial.amend(2, reason="Two digits were swapped.", Lead="9.8").publish()
    own, general = trial.report_text(1), trial.report_text()
    assert f"Report number {code}-R2-02" in own
    assert f"replaces {code}-R1-02" in own
    assert "10.5 · z = 1.5 · Satisfactory 10.5 · z = 2.5 · Questionable" in own
    assert "12.0" not in own
    for text in ("Two digits were swapped.", "Results changed: 1. Scores: 5. Verdicts: 2."):
        assert text in general
    tab = trial.lab_tab(1, "my_scores")
    assert tab.cells("Superseded")[0].startswith(f"{code}-R1")
    old = tab.follow("Confidential", near="Superseded").response
    assert f"Superseded by report {code}-R2" in tab.pdf
    assert trial.lab_tab(1, "my_scores").follow(f"{code}-R1-02").response.content == first
    assert "superseded.pdf" in old["Content-Disposition"]
    assert [verifying.verify(report) for report in trial.round.reports.all()] == [[], []]


def test_nobody_can_submit_or_join_once_the_answers_are_known(provider, trial):
    trial.amend(2, Lead="9.8")
    later = {"deadline": timezone.now() + timedelta(days=30), "reason": "x", "actor": trial.actor}
    for act in (
        lambda: trial.submit(0, Lead="10.2"),
        lambda: lifecycle.extend_round(round=trial.round, **later),
        lambda: extensions.extend(enrolment=trial.enrolments[0], **later),
        lambda: enrolling.enrol(
            actor=trial.actor, round=trial.round, laboratories=provider.register(6)
        ),
    ):
        with pytest.raises(Refusal, match=r"closed|seen the answers"):
            act()


def test_the_reason_must_not_name_a_laboratory(trial):
    trial.amend(2, reason="Cedar Laboratory mistyped.", Lead="9.8")
    with pytest.raises(Refusal, match="would name Cedar"):
        trial.approve()


def test_an_amendment_can_be_abandoned_only_while_nothing_differs(trial):
    evaluation = trial.round.reports.get().evaluation
    trial.amend(2, Lead="9.8").evaluate()
    tab = because(trial.coordinator_tab("amendment"), "Abandon", "Abandon")
    assert "Change them back" in tab.problems[0]
    trial.enrolment_tab(2).follow("Correct").fill({"Result": "12.0", "Reason": "Undo"}).press(
        "Save"
    )
    trial.evaluate()
    because(trial.coordinator_tab("amendment"), "Abandon", "Abandon")
    assert (trial.round.status, trial.round.reports.count()) == ("published", 1)
    assert trial.round.published_evaluation == evaluation.number
    assert "Undo" not in trial.coordinator_tab("evaluation").text


def test_a_laboratory_withdrawn_by_an_amendment_keeps_only_its_superseded_report(trial):
    trial.amend(2, Lead="12.0")
    enrolling.withdraw(actor=trial.actor, enrolment=trial.enrolments[2], reason="Collusion")
    assert "= 9.0" in Tab(trial.manager(2)).open("/").follow("Scores and reports").text
    tab = trial.publish().lab_tab(2, "my_scores")
    assert "no part in the later report" in tab.text
    assert "= 9.0" not in tab.text
    assert tab.open(reverse("download_report", args=[trial.report_file().pk])).status == 404


def test_a_withdrawn_report_stops_counting_and_can_be_replaced(trial, with_mail):
    named = because(trial.coordinator_tab("reports"), "Withdraw", "Withdraw", "Elm Laboratory lied")
    assert "Do not name Elm" in named.problems[0]
    because(trial.coordinator_tab("reports"), "Withdraw", "Withdraw")
    work_until_idle()
    assert [m.subject for m in with_mail] == [f"Report {trial.round}-R1 is withdrawn"] * 5
    tab = Tab(trial.manager(1)).open("/").follow("Report withdrawn")
    assert "The items had spoiled" in tab.text
    assert "z = " not in tab.text
    assert tab.open(tab.path.replace("scores/", "scores.csv")).status == 404
    assert "Your scores appear here" in tab.open("/my/history/").text
    trial.amend(2, Lead="9.8").publish()
    assert "= 2.5" in tab.open("/").follow("Scores and reports").text
    assert [each.state for each in trial.round.reports.all()] == ["current", "withdrawn"]


def test_a_cancelled_round_keeps_its_results_and_takes_no_more(provider, with_mail):
    trial = provider.collect("10.1", "10.2")
    because(trial.coordinator_tab(), "Cancel the round", "Cancel the round")
    work_until_idle()
    assert [m.subject for m in with_mail[-2:]] == [f"Round {trial.round} is cancelled"] * 2
    tab = trial.lab_tab(0, "my_round")
    assert "The items had spoiled" in tab.text
    assert "10.1" in tab.text
    for act in (lambda: trial.submit(0, Lead="9"), trial.evaluate):
        with pytest.raises(Refusal, match="cancelled"):
            act()


def test_a_round_cancelled_while_its_files_are_made_releases_nothing(provider):
    trial = provider.collect("10.1")
    trial.approve()
    because(trial.coordinator_tab(), "Cancel the round", "Cancel the round")
    work_until_idle()
    assert (trial.round.released_at, trial.lab_tab(0, "my_scores").status) == (None, 404)


def test_the_provider_can_require_a_second_person_to_approve(provider):
    trial = provider.collect("10.1")
    tab = trial.coordinator_tab().follow("Settings").follow("Policies")
    tab.tick("Reports must be approved").press("Save")
    with pytest.raises(Refusal, match="another coordinator must approve"):
        trial.approve()
    assert "Publish" not in trial.coordinator_tab("publish").buttons
    second = Tab(provider.colleague()).open(reverse("publish", args=[trial.round.pk]))
    second.tick("I have checked").press("Publish")
    work_until_idle()
    assert "Approved by The Second" in trial.report_text(0)


def test_a_withdrawal_names_no_laboratory_even_in_short_and_shows_on_every_page(provider):
    trial = provider.collect("10.1", "10.2").publish()
    withdraw = partial(amending.withdraw, actor=trial.actor, round=trial.round)
    number = trial.round.reports.get().number
    with pytest.raises(Refusal, match="Birch Laboratory"):
        withdraw(number=number, reason="The item of BIRCH had thawed")
    withdraw(number=number, reason="Lead: a Laboratory found birch pollen in the items")
    assert "Report withdrawn" in trial.coordinator_tab().follow("Home").text
    assert "Report withdrawn" in trial.lab_tab(0, "my_round").text
    assert "Report withdrawn" not in trial.amend(0, Lead="10").publish().coordinator_tab().text
