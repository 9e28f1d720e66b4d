"""A laboratory's program states its scope, and sends only what it found."""

import pytest

from tests.support.api import Api
from tests.support.residues import plan_residues

FOUND = [{"measurand": "Boscalid", "result": "0.052"}]


@pytest.fixture
def trial(provider):
    return plan_residues(provider).open()


def at(trial, part):
    return f"my/rounds/{trial.enrolments[0].pk}/{part}/"


def test_findings_and_a_confirmation(trial):
    api, whole = Api(trial.manager(0)), {"results": FOUND, "rest_not_detected": True}
    assert {each["analysed"] for each in api("get", at(trial, "scope"))["substances"]} == {None}
    assert api.send("post", at(trial, "submissions"), whole).status_code == 409
    named = [
        {"measurand": "zineb", "analysed": False},
        {"measurand": "Captan", "reporting_limit": "0.02", "unit": "mg/kg"},
    ]
    body = {"substances": named, "others_analysed": True, "reporting_limit": "0.01"}
    assert api("post", at(trial, "scope"), body)["substances"][2] == {
        **{"measurand": "Captan", "unit": "mg/kg", "required_limit": "0.01"},
        **{"analysed": True, "reporting_limit": "0.02", "is_above_required": True},
    }
    api("post", at(trial, "submissions"), {"results": FOUND})
    assert trial.stored(0) == {"Boscalid": "0.052"}
    assert [api.send("post", at(trial, "submissions"), whole).status_code for _n in "12"] == [
        201,
        200,
    ]
    assert trial.stored(0) == {
        **{"2,4-D": "<0.01", "Boscalid": "0.052", "Captan": "<0.02"},
        **{"Thiram": "<0.01", "Zineb": "not tested"},
    }


def test_nothing_found_needs_the_confirmation(trial):
    api = Api(trial.manager(0))
    api("post", at(trial, "scope"), {"others_analysed": True, "reporting_limit": "0.01"})
    assert api.send("post", at(trial, "submissions"), {"results": []}).status_code == 400
    api("post", at(trial, "submissions"), {"results": [], "rest_not_detected": True})
    assert list(trial.stored(0).values()) == ["<0.01"] * 5


def test_a_faulty_scope_names_each_fault(trial):
    named = [
        {"measurand": "Aldrin", "reporting_limit": "0.01"},
        {"measurand": "Captan"},
        {"measurand": "Zineb", "reporting_limit": "10", "unit": "µg/kg"},
    ]
    reply = Api(trial.manager(0)).send("post", at(trial, "scope"), {"substances": named}).json()
    assert [(each["field"], each["message"]) for each in reply["error"]["fields"]] == [
        ("substances.0.measurand", "It is not on this round’s list."),
        ("substances.1.reporting_limit", "Give the reporting limit for Captan."),
        ("substances.2.unit", "Report in “mg/kg”."),
    ]
