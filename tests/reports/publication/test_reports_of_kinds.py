"""What a site adds to each kind's reports: history, amendments and the check on codes."""

from reports.publication import preparing
from reports.publication.checks import checks_of_round
from reports.publication.rendering import Renderer
from scoring.evaluations import current_evaluation
from tests.support.cast import GIVEN
from tests.support.example_rounds import enter, planned
from tests.support.pages import pdf_text
from tests.support.refusals import released

LIMIT = {"assigned": "10", "score": "limit", "limit_percent": "10"}


def clinical(provider):
    trial = planned(provider, "clinical", 1, {"pass_percent": 80})
    trial.add("Sodium", LIMIT)
    enter(trial.open(), 0, {"Sodium": "12"})
    return trial


def test_a_second_failure_is_unsuccessful_and_an_amendment_says_when_it_is_lifted(provider):
    clinical(provider).publish()
    trial = clinical(provider).publish()
    text = trial.report_text(0)
    assert "nsuccessful" in text[: text.index("What to do")]
    assert text.count("Failed (0.0 %)") == 2
    trial.amend(0, Sodium="10.5")
    trial.evaluate()
    renderer, enrolment = Renderer.preview(current_evaluation(trial.round)), trial.enrolments[0]
    text = pdf_text(renderer.confidential(preparing.addressee_of(enrolment), enrolment))
    assert "Passed (100.0 %)" in text[: text.index("Your performance")]
    assert "nsuccessful" not in text
    assert "Outcomes for a laboratory as a whole: 1." in pdf_text(renderer.general())


def test_the_check_counts_the_codes_that_scope_or_a_reporting_limit_would_link(provider):
    def collected():
        trial = planned(provider, "residues", 4)
        for name in "AB":
            trial.add(name, GIVEN | {"required_limit": "0.01"})
        trial.open()
        for lab, b in enumerate(["10", "10.1", "not tested", "<0.02"]):
            enter(trial, lab, {"A": "10", "B": b})
        trial.evaluate()
        preparing.save_texts(actor=trial.actor, round=trial.round, details={"show_codes": True})
        return trial

    released(collected())
    trial = collected()
    checks = checks_of_round(current_evaluation(trial.round))
    (finding,) = (each.finding for each in checks if each.code == "linked-codes")
    assert "link 2 of 4 codes" in finding
    assert "scope, reporting limits, analysers" in trial.coordinator_tab("report_wording").text
