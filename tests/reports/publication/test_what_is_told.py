"""What a residue or calibration round tells, from a submission to its reports."""

from django.urls import reverse

from reports.publication import preparing
from reports.publication.checks import checks_of_round
from reports.publication.rendering import Renderer
from rounds.results.entries import Entry
from rounds.rules import changing
from scoring.evaluations import current_evaluation
from tests.support.example_rounds import enter, planned
from tests.support.pages import pdf_text
from tests.support.residues import ABSENT, plan_residues, state_scope

RULES = ABSENT | {"false_negative_score": "-4"}
GIVEN = RULES | {"assigned": "0.1", "u_assigned": "0.01"}
NO_RESULT = "Substances with no result: 3. They count as neither analysed nor “not detected”."


def test_a_residue_round_from_an_unconfirmed_rest_to_its_reports(provider):
    trial = plan_residues(provider, 2, {"Captan": RULES, "Zineb": RULES, "2,4-D": RULES})
    trial.add("Thiram", GIVEN, replicates=3, decimals=5)
    trial.add("Boscalid", GIVEN | {"false_negative_from": "5", "false_negative_score": "-5"})
    changing.save_round_rules(
        actor=trial.actor, round=trial.round, settings={"scope_percent": "90"}
    )
    state_scope(trial.open()).submit(0, Thiram="<0.073", Boscalid="0.1")
    others = {"Captan": "0.05", "Zineb": "0.002", "2,4-D": "<0.01"}
    trial.submit(1, Thiram="0.1", Boscalid="0.1", **others)
    tab = trial.lab_tab(0, "my_round")
    assert f"not confirmed {NO_RESULT} That can cost you category A." in tab.text
    assert "Confirm: we detected nothing else" in tab.follow("Confirm the rest").buttons
    assert NO_RESULT in tab.open(reverse("receipt", args=[trial.enrolments[0].pk, 1])).text
    assert "not confirmed" not in trial.lab_tab(1, "my_round").text
    rows = trial.coordinator_tab("enrolments").page.select("tbody tr")
    assert ["not confirmed" in row.text for row in rows] == [True, False]

    trial.evaluate()
    assert "Confirm the rest" not in trial.lab_tab(0, "my_round").text
    checks = checks_of_round(current_evaluation(trial.round))
    (rest,) = (each.finding for each in checks if each.code == "unconfirmed")
    assert f"scope: {trial.enrolments[0].laboratory.name}. " in rest
    start, score = (each for each in checks if each.code == "protocol")
    assert "from 3 times the required limit, but here they count from 5 times" in start.finding
    assert "is −4 in the protocol, but −5 here" in score.finding
    assert [name for name, _address in start.links] == ["Boscalid"]

    trial.publish()
    scores = trial.lab_tab(0, "my_scores").text
    assert NO_RESULT in scores
    assert "rightly" not in scores
    own, general = trial.report_text(0), trial.report_text()
    assert NO_RESULT in own
    assert "Thiram False negative" in own[own.index("Your signals") :]
    assert "The rules give it z = −4.0" in own
    assert own.count("not negligible") == general.count("not negligible") == 1
    assert "Captan mg/kg 0.01 1 1 0 Zineb mg/kg 0.01 1 0 1" in general
    assert "Boscalid; Captan; Thiram; Zineb mg/kg 1 " in general


def test_a_given_reference_value_has_its_deviations_drawn_in_a_calibration_round_only(provider):
    def reports(preset):
        trial = planned(provider, preset, 2)
        trial.add("Mass", {"assigned": "10", "u_assigned": "0.1", "score": "en"})
        trial.open()
        for lab, text in enumerate(["10.1", "10.9"]):
            enter(trial, lab, {"Mass": Entry((text,), uncertainty="0.3")})
        trial.evaluate()
        renderer, own = Renderer.preview(current_evaluation(trial.round)), trial.enrolments[0]
        made = renderer.general(), renderer.confidential(preparing.addressee_of(own), own)
        return ["Deviations: Mass" in pdf_text(each) for each in made]

    assert reports("calibration") == [True, True]
    assert reports("simple") == [False, False]
