"""The pilot's measurements. The clock stands on 1 March 2027."""

from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from records.models import AuditEntry
from rounds import planning
from rounds.models import RuleChange
from tests.support.api import Api
from tests.support.circulating import DATED, circulated, measure, measured
from tests.support.pages import Tab


@pytest.fixture
def trial(provider):
    return circulated(provider, 1, {"Mass 100 g": DATED})


def stored(trial):
    rules = trial.round.item_measurands()[0].rules
    return [tuple(each.written().values()) for each in rules.references]


def test_measurements_are_typed_as_the_round_runs_and_give_the_reference_value(trial):
    tab = trial.coordinator_tab().follow("The pilot’s first measurements are not entered")
    first = {"Date 1": "2027-02-09", "Value 1": "10,00", "Standard uncertainty u 1": "0.01"}
    tab.follow("Add or change").fill_cells(first).press("Save the measurements")
    trial.submit(0, **{"Mass 100 g": measured("10.1", -15)})
    tab = trial.coordinator_tab().follow("A laboratory’s date lies outside")
    assert "between two measurements: Alder Laboratory : 14 February 2027" in tab.text
    assert trial.evaluate()["Mass 100 g"].results[0].verdict == "not-scored"

    tab.follow("Add or change").fill_cells({"Date 2": "2027-03-01", "Value 2": "10.08"})
    assert "Give the date, the value and u" in tab.press("Save the measurements").problems[0]
    tab.fill_cells({"Standard uncertainty u 2": "0.01"}).fill({"Further standard": "0.002"})
    assert "It has changed by 0.08 mg/kg in 20 days." in tab.press("Save the measurements").text
    assert "Alder" not in tab.text
    assert tab.open(tab.page.select_one(".chart img")["src"]).response.content.count(b"<svg") == 1
    assert (trial.round.status, RuleChange.objects.count()) == ("closed", 0)
    assert AuditEntry.objects.filter(action="pilot.measured").count() == 2
    found = trial.evaluate()["Mass 100 g"]
    assert found.outcome.target_of(found.results[0]).assigned == Decimal(
        "10.02"
    )  # a quarter of the way


def test_a_correction_needs_a_reason_and_loses_nothing_that_a_colleague_added(trial):
    measure(trial, (-20, "10.00"))
    tab = trial.coordinator_tab("pilot").follow("Add or change").fill_cells({"Value 1": "10.01"})
    measure(trial, (-20, "10.00"), (0, "10.08"))
    assert "Give the reason" in tab.press("Save the measurements").problems[0]
    tab.fill({"Reason": "Misread"}).press("Save the measurements")
    assert stored(trial) == [("2027-02-09", "10.01", "0.01"), ("2027-03-01", "10.08", "0.01")]
    assert RuleChange.objects.get().reason == "Misread"


@pytest.mark.parametrize(
    "pasted",
    [
        "measurand\tdate\tvalue\tu\nmass 100 g\t09.02.2027\t10,0002\t0,00001\n",
        "Mass 100 g, 2027-02-09, 10.0002, 0.00001",
        "Mass 100 g,2027-02-09,10.0002,0.00001",
        "2027-02-09 10,0002 1e-5\n\n2027-02-09;10.0002;0.00001",
    ],
)
def test_measurements_are_pasted(trial, pasted):
    trial.coordinator_tab("pilot").fill({"Measurements": pasted}).press("Add the measurements")
    assert stored(trial) == [("2027-02-09", "10.0002", "0.00001")]


def test_a_line_that_cannot_be_read_is_named_and_nothing_is_stored(trial):
    lines = ["2027-02-09;10;0.1", "02/03/2027;10;0.1", "Lead;2027-02-09;10;0.1", "2027-02-10;10"]
    lines += ["2027-02-11;10;-1", "2027-02-12;1,250;1", "2027-02-13,10,5,0,1"]
    tab = trial.coordinator_tab("pilot").fill({"Measurements": "\n".join(lines)})
    problems = tab.press("Add the measurements").problems
    assert [each.split(": ")[1] for each in problems] == [f"Line {n}" for n in range(2, 8)]
    assert stored(trial) == []


def test_no_laboratory_sees_them_and_no_copy_keeps_them(trial):
    measure(trial, (-20, "77.1234"), (-10, "77.5678"), u_drift="0.0432")
    own, tab = trial.enrolments[0].pk, Tab(trial.manager(0))
    seen = [tab.open(reverse(name, args=[own])).text for name in ("my_round", "enter_results")]
    seen += [tab.open(reverse("protocol", args=[trial.round.pk])).pdf]
    seen += [str(Api(trial.manager(0))("get", f"my/rounds/{own}/"))]
    assert "Each laboratory is given its own dates" in seen[2]
    assert not [text for text in ("77.", "0.0432", "February") if text in " ".join(seen)]
    details = {"title": "Next", "deadline": trial.round.deadline}
    copy = planning.create_round(
        actor=trial.actor, scheme=trial.round.scheme, details=details, copy_of=trial.round
    )
    [row] = copy.item_measurands()
    assert (row.rules.is_dated, row.rules.references) == (True, ())
    assert "references" not in row.own_settings
    assert not row.given_value_copied


def test_measurements_through_the_api(trial):
    api, path = Api(trial.actor), f"measurands/{trial.rows['Mass 100 g'].pk}/references/"
    first = {"date": "2027-02-09", "value": "10.00", "u": "0.01"}
    second = first | {"date": date(2027, 3, 1).isoformat()}
    trial.submit(0, **{"Mass 100 g": measured()})
    assert api("post", path, {"references": [first], "u_drift": "0.002"})["outside"] == ["01"]
    api("post", path, {"references": [second]})
    assert api("get", path) == {"references": [first, second], "u_drift": "0.002", "outside": []}
    fewer = {"references": [second], "replace": True}
    assert api.send("post", path, fewer).status_code == 409
    assert api("post", path, fewer | {"reason": "Wrong balance"})["references"] == [second]
