from rounds.results.entries import Entry
from tests.support.clinical import plan_clinical, submit_set, two_analysers
from tests.support.refusals import refused


def test_results_need_an_analyser_and_a_unit_that_exist(provider):
    trial = two_analysers(plan_clinical(provider, samples="A").open())
    with refused("This analyser has been removed, so nothing was saved."):
        submit_set(trial, 3, ALT_A="30")
    with refused("“g/L” is not among the units of this measurand: mg/dL, mmol/L."):
        submit_set(trial, 2, Glucose_A=Entry(("0.9",), unit="g/L"))
