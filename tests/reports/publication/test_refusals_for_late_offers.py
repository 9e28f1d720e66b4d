from reports.publication import publishing
from rounds.results import late
from tests.support.refusals import refused, released


def test_publication_waits_for_the_decision_on_late_results(provider):
    trial = provider.plan().open()
    tabs = [trial.lab_tab(lab).fill({"Result": "10.1"}) for lab in (0, 1)]
    trial.evaluate()
    for tab in tabs:
        tab.press("Save and review").press("Offer as a late result")
    with refused("laboratories have offered late results"):
        publishing.publish(actor=trial.actor, round=trial.round, evaluation_number=1)
    late.decline(actor=trial.actor, offer=trial.enrolments[1].late_offers.get(), reason="Too late")
    with refused("has offered late results"):
        publishing.publish(actor=trial.actor, round=trial.round, evaluation_number=1)
    late.decline(actor=trial.actor, offer=trial.enrolments[0].late_offers.get(), reason="Too late")
    assert released(trial).round.released_at
