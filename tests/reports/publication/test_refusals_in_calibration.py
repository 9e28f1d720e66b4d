from datetime import UTC, datetime

from reports.publication import publishing
from scoring.evaluations import evaluate_round
from tests.support.circulating import circulated, measured
from tests.support.refusals import refused


def test_closing_early_lets_no_reference_value_out(provider, time_machine):
    time_machine.move_to(datetime(2027, 3, 1, 9, tzinfo=UTC))
    trial = circulated(provider, 2)
    trial.submit(0, Mass=measured())
    number = evaluate_round(actor=trial.actor, round=trial.close().round).number
    with refused("No reference value may go out while a laboratory has still") as caught:
        publishing.publish(actor=trial.actor, round=trial.round, evaluation_number=number)
    assert "report: Birch Laboratory." in str(caught.value)
