"""The rules that the protocol gives for each kind of scheme, and the figures that it keeps back."""

from unittest import mock

from reports import dispatch_documents
from rounds.rules.changing import save_round_rules
from tests.support.residues import ABSENT, plan_residues


def texts_in(part):
    if isinstance(part, dict):
        part = [value for key, value in part.items() if key not in {"type", "kinds"}]
    if isinstance(part, list | tuple):
        return [text for each in part for text in texts_in(each)]
    return [part] if isinstance(part, str) and part else []


def protocol(trial):
    with mock.patch.object(dispatch_documents, "typeset", lambda document: document["blocks"]):
        return " | ".join(texts_in(dispatch_documents.protocol(trial.round)))


def test_a_list_has_its_limits_once_and_the_rules_on_false_results(provider):
    usual = ABSENT | {"sigma": "22%", "false_negative_score": "-4", "false_negative_from": "2"}
    substances = {"Zineb": usual | {"assigned": "0.731", "sigma": "30%"}, "Captan": usual}
    trial = plan_residues(provider, substances=substances)
    blank = trial.round.items.create(label="Blank")
    for name in substances:
        trial.add(name, usual, blank)
    overall = {"cap": "5", "scope_percent": "90"}
    save_round_rules(actor=trial.actor, round=trial.round, settings=overall)
    text = protocol(trial)
    for said in (
        "Captan | 0.01 | mg/kg | Zineb | 0.01 | mg/kg",
        "Algorithm A | σ_pt | 22 % of the assigned value",
        "below 2 times the required limit. A false negative gets the score −4.",
        "counts as at most 5",
        "Category A needs 90 %",
    ):
        assert said in text
    assert (text.count("Zineb"), "0.731" in text, "30 %" in text) == (1, False, False)


def test_clinical_rules_are_given_once_for_all_samples(provider):
    rules = {"score": "limit", "limit_percent": "8", "limit_absolute": "6", "min_group": 10}
    rules |= {"group_by": ["instrument", "method"], "units": {"mmol/L": "18.016"}}
    trial = provider.plan(measurands={})
    for label in "BCDEFGHIJKL":
        item = trial.round.items.create(label=label)
        trial.add("Glucose", rules | {"min_agreement": 80}, item, unit="mg/dL")
    text = protocol(trial)
    for said in (
        "Acceptance limit ±8 % or ±6, whichever is greater",
        "within instruments, or else methods | Unit | mg/dL",
        "Fewest results in a peer group | 10 | All",
        "Least agreement, in percent | 80 | All",
        "1 mmol/L = 18.016 mg/dL",
    ):
        assert said in text
    assert text.count("Glucose") == 2


def test_conventions_are_given_and_no_reference_value_or_stated_uncertainty(provider):
    pilot = [
        {"date": "2026-01-12", "value": "100.0731", "u": "0.00017"},
        {"date": "2026-03-12", "value": "100.0732", "u": "0.00017"},
    ]
    measurands = {
        "Mass": {
            "assigned": "references",
            "references": pilot,
            "u_drift": "0.00059",
            "score": "En",
        },
        "Length": {"assigned": "100.0731", "expanded_u_assigned": "0.00017", "score": "En"},
        "Volume": {"assigned": "mandel-paule", "score": "En"},
        "Fat": {"sigma": "2.4% + 0.0731", "outliers": "50%", "result_decimals": 3},
    }
    text = protocol(provider.plan(measurands=measurands))
    for said in (
        "drift evenly",
        "Mandel and Paule",
        "more than 50 % of the median from the median | Fat",
    ):
        assert said in text
    assert [each for each in ("073", "0.00017", "0.00059", "2026-01") if each in text] == []
