"""Before the results: the protocol, applications, parcels, and more time for one laboratory."""

from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from ptscheme.runtime.worker import work_until_idle
from records.refusal import Refusal
from rounds.models import Application
from rounds.results.entries import Entry
from tests.support.pages import Tab, pdf_pages


def announced(provider):
    trial = provider.plan(1)
    trial.coordinator_tab().follow("Announcement").follow("Announce the").press("Announce")
    return trial, Tab(provider.register(2)[1].users.get())


def extend(trial, lab, days=10):
    due = timezone.localdate() + timedelta(days=days)
    return (
        trial.enrolment_tab(lab).follow("Give more").fill({"Results due on": due, "Reason": "Lost"})
    )


def test_the_protocol_gives_the_rules_and_no_figure_that_hints_at_an_answer(provider):
    secret = {"assigned": "7.731", "u_assigned": "0.0123", "traceability": "CRM at 7.73"}
    measurands = {
        "Lead": {**secret, "sigma": "0.447"},
        "Fat": {"sigma": "7.5%", "sigma_min": "0.619", "score": "auto"},
        "Ash": {
            "sigma": "precision",
            "repeatability_limit": "0.137",
            "reproducibility_limit": "0.829",
        },
        "Grain": {"categories": ["Oat", "Rye"], "answer": "Rye"},
    }
    trial = provider.plan(measurands=measurands, instructions="Keep it cold.").open()
    text = trial.lab_tab(0, "my_round").follow("Plan and rules").pdf
    for said in ("Keep it cold.", "7.5 % of the assigned value, within set limits", "|z′| ≥ 3"):
        assert said in text
    assert [x for x in ("7.73", "0.0123", "0.447", "0.619", "0.137", "0.829") if x in text] == []
    assert text.count("Rye") == text.count("Oat") == 1


def test_a_laboratory_applies_and_is_accepted(provider, with_mail):
    trial, birch = announced(provider)
    birch.open("/").follow("See the announcement").follow("Apply").fill({"Note": "Order 5"})
    assert "waiting for the provider" in birch.press("Send application").text
    assert "Alder" not in birch.text
    tab = trial.coordinator_tab().open("/").follow(f"{trial.round}: Decide who may join")
    assert tab.cells("Birch")[1] == "Order 5"
    tab.follow("Accept").press("Accept")
    assert "Your laboratory is enrolled" in birch.open(birch.path).text
    trial.open()
    assert "Save and review" in birch.open("/").follow("Enter results").buttons
    work_until_idle()
    assert [m.subject.split(" for ")[0] for m in with_mail if m.to == ["birch@lab.test"]] == [
        "Your application",
        f"Round {trial.round} is open",
    ]


def test_a_declined_laboratory_is_told_why_and_is_not_enrolled(provider):
    trial, birch = announced(provider)
    form = Tab(provider.register(2)[1].users.get()).open(f"/announced/{trial.round.pk}/apply/")
    birch.open(form.path).press("Send application")
    assert "already applied" in form.press("Send application").problems[0]
    tab = trial.coordinator_tab("applications").follow("Decline")
    tab.fill({"Reason": "No items left"}).press("Decline").press("Stop taking")
    assert "declined. Reason: No items left" in birch.open(birch.path).text
    assert trial.round.enrolments.count() == 1
    assert Tab(provider.register(3)[2].users.get()).open(birch.path).status == 404


def test_a_closed_round_takes_no_application(provider):
    trial, birch = announced(provider)
    birch.open(f"/announced/{trial.round.pk}/apply/")
    trial.open().close()
    assert "no longer takes" in birch.press("Send application").problems[0]
    assert not Application.objects.exists()


def test_the_packing_list_has_names_and_the_labels_only_codes(provider):
    trial = provider.plan(13)
    trial.round.items.create(label="B")
    packing = trial.coordinator_tab("dispatch").follow("Packing list").pdf
    assert "Alder Laboratory Alder Street 01" in packing
    sheets = pdf_pages(trial.coordinator_tab("dispatch").follow("Labels").response.content)
    assert [sheet.count("Laboratory code") for sheet in sheets] == [24, 2]
    assert "Item B Laboratory code: 01" in sheets[0]
    assert "Alder" not in sheets[0]


def test_a_damaged_parcel_is_replaced_and_the_replacement_confirmed(provider):
    trial = provider.plan(3).open()
    form, twice = (trial.coordinator_tab("dispatch").follow("Record") for _ in range(2))
    form.page.select("input[type=text][name^=tracking]")[0]["value"] = "TR-1"
    form.tick("Cedar", on=False).press("Record")
    assert "no parcel yet: 1" in form.text
    twice.press("Record")
    assert [each.parcels.count() for each in trial.enrolments] == [1, 1, 1]
    lab = Tab(trial.manager(0)).open("/").follow("Did the test items").tick("Arrived damaged")
    assert lab.press("Send answer").problems == ["Remarks: Describe the damage."]
    assert "TR-1" in lab.fill({"Remarks": "Leaking"}).press("Send answer").text
    tab = trial.coordinator_tab().open("/").follow(f"{trial.round}: A laboratory needs")
    assert "Leaking" in tab.table("main")[0][3]
    tab.follow("Send a replacement").fill({"Tracking number": "TR-2"}).press("Record")
    assert "needs a replacement" not in tab.open("/").text
    lab.open(lab.path).follow("Confirm arrival").tick("Arrived in good").press("Send answer")
    parcels = trial.enrolments[0].parcels.values_list("tracking_number", "state")
    assert list(parcels) == [("TR-1", "damaged"), ("TR-2", "received")]


def test_an_extension_is_for_one_laboratory_and_publication_waits_for_it(provider):
    trial = provider.plan(2).open()
    trial.submit(0, Lead="10")
    extend(trial, 1).press("Grant")
    with time_machine.travel(timezone.now() + timedelta(days=8)):
        work_until_idle()
        with pytest.raises(Refusal, match="closed"):
            trial.submit(0, Lead="10.1")
        with pytest.raises(Refusal, match="Birch Laboratory has an extension"):
            trial.approve()
        assert "extension" not in trial.lab_tab(0, "my_round").text
        form = Tab(trial.manager(1)).open("/").follow("Enter results")
        form.fill({"Result": "10.6"}).press("Save and review").press("Submit")
        assert (trial.round.status, trial.stored(1)) == ("closed", {"Lead": "10.6"})
    with time_machine.travel(timezone.now() + timedelta(days=12)):
        with pytest.raises(Refusal, match="closed"):
            trial.submit(1, Lead="10")
        assert "after the deadline" not in trial.publish().report_text(1)


def test_a_late_laboratory_can_be_let_in_flagged_and_the_extension_ended(provider):
    trial = provider.collect("10.1", "10.2").close()
    assert "in the future" in extend(trial, 1, days=-1).press("Grant").problems[0]
    tab = extend(trial, 1).tick("Flag what").press("Grant")
    trial.submit(1, Lead=Entry(("10.3",)))
    assert "Accepted late" in tab.open(tab.path).text
    tab.follow("End the extension").fill({"Reason": "It has submitted"}).press("End")
    assert "Received after the deadline and accepted" in trial.publish().report_text(1)
