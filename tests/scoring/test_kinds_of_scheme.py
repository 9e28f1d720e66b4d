"""The example rounds, stored and read back, against their separate calculation."""

import json

import pytest

from ptcore.tables.output import as_json
from scoring.evaluations import evaluate_round, read_as_a_whole, read_evaluation
from tests.support.example_rounds import example_round
from tests.support.examples import check_example


@pytest.mark.parametrize("kind", ["residues", "clinical", "calibration"])
def test_a_stored_example_gives_its_expected_answers(provider, kind):
    trial = example_round(provider, kind).close()
    evaluation = evaluate_round(actor=trial.actor, round=trial.round)
    laboratories = read_as_a_whole(evaluation).laboratories
    check_example(kind, json.loads(as_json(read_evaluation(evaluation), laboratories)))
    assert bool(laboratories) == (kind != "calibration")
