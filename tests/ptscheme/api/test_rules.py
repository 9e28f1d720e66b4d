"""Presets and the layers of the rules, as a program sets them."""

import pytest

from tests.support.api import Api


@pytest.fixture
def api(provider):
    return Api(provider.coordinator)


def start(api, preset):
    """The addresses of a new scheme and of its first round."""
    scheme = api("post", "schemes/", {"name": preset, "prefix": "NEW", "preset": preset})
    details = {"scheme": scheme["id"], "title": "First", "deadline": "2099-01-01T12:00"}
    round = api("post", "rounds/", details)
    assert (scheme["preset"], round["preset"]) == (preset, preset)
    return f"schemes/{scheme['id']}/", f"rounds/{round['id']}/"


def faults(api, *request):
    reply = api.send(*request)
    assert reply.status_code == 400, reply.content
    return [each["field"] for each in reply.json()["error"]["fields"]]


def test_a_residue_round_is_planned_in_two_calls_and_follows_its_layers(api):
    scheme, round = start(api, "residues")
    listed = [{"name": "Acephate"}, {"name": "Captan", "required_limit": 0.03}]
    api("post", round + "substances/", {"unit": "mg/kg", "substances": listed})
    assert faults(api, "post", round + "presence/", {"present": ["Kaptan"]}) == ["present"]
    api("post", round + "presence/", {"present": ["captan"]})
    layers = api("patch", round + "rules/", {"rules": {"sigma": "20%"}, "overall": {"cap": None}})
    assert (layers["rules"], layers["scheme"]["rules"]["sigma"]) == ({"sigma": "20%"}, "25%")
    assert layers["in_force"]["overall"] == {"scope_percent": "90"}
    rules = api("get", scheme + "rules/")["rules"] | {"required_limit": "0.005"}
    assert api("patch", scheme + "rules/", {"rules": rules})["overall"]["cap"] == "5"
    found = [each["rules"] for each in api("get", round)["measurands"]]
    assert [(each["assigned"], each["sigma"], each["required_limit"]) for each in found] == [
        ("absent", "20%", "0.005"),
        ("algorithm-a", "20%", "0.03"),
    ]


def test_leaving_a_key_out_never_makes_a_present_substance_absent(api):
    _scheme, round = start(api, "residues")
    row = api("post", round + "measurands/", {"name": "Captan", "rules": {"assigned": "median"}})
    for key in ("rules", "own_rules"):
        assert faults(api, "patch", f"measurands/{row['id']}/", {key: {"sigma": "20%"}}) == [key]


def test_a_measurand_inherits_overrides_and_can_be_sent_back_as_it_was_read(api):
    _scheme, round = start(api, "clinical")
    own = {"limit_percent": "8", "units": {"mmol/L": "18.016"}}
    row = api("post", round + "measurands/", {"name": "Glucose", "unit": "mg/dL", "rules": own})
    assert (row["own_rules"], row["rules"]["group_by"]) == (own, ["instrument", "method"])
    path, own = f"measurands/{row['id']}/", own | {"min_group": None}
    row = api("patch", path, {"own_rules": own})
    assert "min_group" not in row["rules"]
    sent = {key: value for key, value in row.items() if key != "item"}
    assert api("patch", path, sent) == row
    changed = api("patch", path, sent | {"rules": row["rules"] | {"limit_percent": "9"}})
    assert changed["rules"] == row["rules"] | {"limit_percent": "9"}
    assert faults(api, "patch", path, {"own_rules": own | {"quartiles": "exclusive"}}) == [
        "own_rules.quartiles"
    ]
    assert api("patch", path, {"own_rules": {"limit_sigma": "3"}})["rules"]["min_group"] == 10


def test_the_pilots_measurements_are_a_list_that_keeps_its_digits(api):
    _scheme, round = start(api, "calibration")
    references = [{"date": "2026-01-12", "value": "100.00020", "u": "0.00001"}]
    row = api("post", round + "measurands/", {"name": "Mass", "rules": {"references": references}})
    assert (row["rules"]["references"], row["rules"]["score"]) == (references, "en")
    body = {"own_rules": {"references": [{"date": "2026-01-12", "value": "1"}]}}
    assert faults(api, "patch", f"measurands/{row['id']}/", body) == ["own_rules"]
