"""Analysers, own units and a choice of measurands, as programs meet them."""

from tests.support.api import Api
from tests.support.clinical import plan_clinical, standing


def problem(api, path, body):
    response = api.send("post", path, body)
    assert response.status_code == 400
    return [(each["field"], each["message"]) for each in response.json()["error"]["fields"]]


def test_programs_run_a_round_with_two_analysers(provider):
    trial = plan_clinical(provider, samples="A").open()
    lab, other, coordinator = Api(trial.manager(0)), Api(trial.manager(1)), Api(trial.actor)
    mine, its = (f"{start}/{trial.enrolments[0].pk}/" for start in ("my/rounds", "enrolments"))
    glucose = {"measurand": "Glucose", "result": "5.1", "unit": "mmol/L"}
    first = lab("post", mine + "submissions/", {"results": [glucose]})["results"][0]
    assert (first["analyser"], first["unit"], first["replicates"]) == (None, "mmol/L", ["5.1"])

    lab("post", its + "analysers/", {"name": "Main"})
    lab("post", its + "analysers/", {"name": "Sold"})
    lab("post", its + "analysers/", {"name": "Nihgt", "measurands": ["glucose"]})
    lab("post", its + "analysers/", {"name": "Sold", "remove": True})
    changed = lab("post", its + "analysers/", {"name": "Nihgt", "new_name": "Night"})
    assert [list(each.values()) for each in changed["analysers"]] == [
        ["Main", True, ["Glucose", "ALT"], "submitted"],
        ["Night", False, ["Glucose"], "silent"],
    ]
    assert other.send("get", its + "analysers/").status_code == 404

    night = {"analyser": "night", "results": [{"measurand": "Glucose", "result": "92"}]}
    assert lab("post", mine + "submissions/", night)["version"] == 2
    assert lab.send("post", mine + "submissions/", night).status_code == 200  # a retry
    assert problem(lab, mine + "submissions/", night | {"analyser": "Ward"}) == [
        ("analyser", "The laboratory has no analyser “Ward”. It has: Main, Night.")
    ]
    assert problem(lab, mine + "submissions/", {"results": [glucose | {"unit": "g/L"}]}) == [
        ("results.0.unit", "Report in “mg/dL” / “mmol/L”.")
    ]

    why = {"analyser": "Night", "reason": "By telephone"}
    coordinator("post", its + "results/", why | {"results": [glucose | {"result": "5.3"}]})
    coordinator("post", its + "exclusions/", why | {"measurand": "Glucose"})
    assert trial.enrolments[0].exclusions.get().set_number == 3
    assert standing(trial) == {"Glucose_A": "5.1 mmol/L"}
    listed = coordinator("get", f"rounds/{trial.round.pk}/results/")["results"]
    assert [(each["analyser"], each["replicates"]) for each in listed] == [
        *(("Main", ["5.1"]), ("Night", ["5.3"]))
    ]

    chosen = {"measurands": ["Glucose"]}
    assert coordinator("post", its + "measurands/", chosen) == chosen
    assert problem(coordinator, its + "measurands/", {"measurands": ["Urea"]})[0][0] == "measurands"
    seen = lab("get", mine)
    assert [(m["measurand"], m["other_units"]) for m in seen["measurands"]] == [
        ("Glucose", ["mmol/L"])
    ]
    assert seen["results"] == listed
    nominated = lab("post", its + "analysers/", {"name": "Night", "nominate": True})
    assert nominated["analysers"][0]["name"] == "Night"
