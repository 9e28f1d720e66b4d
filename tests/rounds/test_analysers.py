"""A laboratory's analysers, each with its own results, and enrolment in some measurands."""

from datetime import timedelta

from django.urls import reverse

from ptscheme.runtime.worker import work_until_idle
from rounds import analysers, enrolling, notices, planning
from rounds.models import Round
from rounds.results import drafts
from rounds.results.entries import Entry
from rounds.results.sets import sets_in, sets_of
from tests.support.clinical import by_laboratory, plan_clinical, standing, submit_set, two_analysers
from tests.support.pages import Tab


def owed(trial, lab=0):
    trial.enrolments[lab].refresh_from_db()
    return {
        each.analyser: sorted({row.name for row in trial.rows.values() if each.owes(row)})
        for each in sets_of(trial.enrolments[lab])
    }


def test_each_analyser_is_submitted_on_its_own(provider, with_mail):
    trial = plan_clinical(provider, samples="A").open()
    submit_set(trial, None, Glucose_A="90")
    tab = trial.lab_tab(0, "my_round").follow("Add an analyser")
    tab.fill({"Name of your main": "Main", "Name of the further": "Night"}).tick("ALT", on=False)
    tab.press("Add the analyser")
    assert [row[:2] for row in tab.table("#analysers")] == [
        ["Main Nominated", "Submitted"],
        ["Night", "Nothing received"],
    ]
    assert "An analyser not submitted" in tab.open("/").text
    assert "An analyser not submitted" in trial.coordinator_tab("enrolments").cells("Alder")
    assert "1 laboratory has submitted for only some" in trial.coordinator_tab("close_round").text
    provider.set(reminder_days=10)
    notices.send_reminders()
    work_until_idle()
    assert [mail.to for mail in with_mail if "these analysers: Night." in mail.body] == [
        ["alder@lab.test"]
    ]

    tab.follow("Enter results", near="Night")
    assert "ALT" not in tab.text
    tab.fill_cells({"Glucose": "95"}).press("Save draft")
    assert "not sent" not in trial.lab_tab(0, "my_round").text  # Main's results are as they were
    tab.press("Save and review").press("Submit results")
    assert "Analyser Night" in tab.text and "Version 2" in tab.text
    assert "Changes from" not in tab.text
    assert (standing(trial, 1), standing(trial, 2)) == ({"Glucose_A": "90"}, {"Glucose_A": "95"})
    assert "Submitted" in trial.coordinator_tab("enrolments").cells("Alder")
    first = tab.open(reverse("receipt", args=[trial.enrolments[0].pk, 1]))
    assert "replaced" not in first.text
    assert "Night" not in trial.lab_tab(1, "my_round").text


def test_a_page_stays_its_analysers_when_another_is_nominated(provider):
    trial = two_analysers(plan_clinical(provider, samples="A").open())
    form = trial.lab_tab(0).fill_cells({"Glucose": "90"})
    trial.lab_tab(0, "my_round").follow("Nominate", near="Night").press("Nominate")
    form.press("Save and review").press("Submit results")
    assert (standing(trial, 1), standing(trial, 2)) == ({"Glucose_A": "90"}, {})
    assert [(each.code, each.analyser, each.is_first) for each in sets_in(trial.round)] == [
        ("01", "Night", True),
        ("01", "Main", False),
        ("02", "", True),
    ]


def test_the_coordinator_corrects_and_excludes_one_analysers_result(provider):
    trial = two_analysers(plan_clinical(provider, samples="A").open())
    submit_set(trial, 1, Glucose_A="90")
    submit_set(trial, 2, Glucose_A=Entry(("5.1",), unit="mmol/L"))
    tab = trial.enrolment_tab(0).follow("Night").follow("Correct", near="Glucose")
    tab.fill({"Result": "5.2", "Reason": "A typing error"}).press("Save result")
    tab.follow("Exclude", near="Glucose").fill({"Reason": "Drifting"}).press("Exclude")
    submit_set(trial, 1, Glucose_A="91")  # no reason for the other's exclusion to lapse
    assert trial.coordinator_tab("results").table("table")[:2] == [
        ["01 Main", "Alder Laboratory", "91", "–"],
        ["01 Night", "Alder Laboratory", "5.2 mmol/L excluded entered by the provider", "–"],
    ]


def test_a_wide_rounds_results_are_shown_an_analyte_at_a_time(provider):
    trial = plan_clinical(provider, labs=1, samples="ABCDE").open()
    submit_set(trial, None, Glucose_B="90", ALT_E="31")
    tab = trial.coordinator_tab("results")
    assert tab.table("table")[0][2:] == ["–", "90", "–", "–", "–"]
    assert tab.follow("ALT").table("table")[0][2:] == ["–", "–", "–", "–", "31"]


def test_the_blunder_finder_leads_to_the_analyser_and_knows_units(provider):
    trial = two_analysers(plan_clinical(provider, labs=3, samples="A").open())  # the target is 10
    submit_set(trial, 1, Glucose_A=Entry(("0.555",), unit="mmol/L"))
    submit_set(trial, 2, Glucose_A=Entry(("5.55",), unit="mmol/L"))
    submit_set(trial, None, 1, Glucose_A=Entry(("10.1",), unit="mmol/L"))
    submit_set(trial, None, 2, Glucose_A="0.56")
    tab = trial.close().coordinator_tab("blunders")
    assert [(row[0], row[2].split(", a factor")[0]) for row in tab.table("table")] == [
        ("01 · Night · Alder Laboratory", "Glucose: 5.55 mmol/L would fit as 0.555 mmol/L"),
        ("02 · Birch Laboratory", "Glucose: 10.1 mmol/L would fit if its unit were mg/dL."),
        ("03 · Cedar Laboratory", "Glucose: 0.56 would fit if its unit were mmol/L."),
    ]
    tab.follow("Exclude", near="Night").fill({"Reason": "Tenfold"}).press("Exclude")
    assert trial.enrolments[0].exclusions.get().set_number == 2


def test_each_analyser_has_its_own_late_offer(provider):
    trial = two_analysers(plan_clinical(provider, samples="A").open())
    for number, text in ((1, "90"), (2, "95")):
        entries = {trial.rows["Glucose_A"].pk: Entry((text,))}
        drafts.save_draft(**by_laboratory(trial), entries=entries, number=number)
    tab = Tab(trial.close().manager(0))
    for name in ("Main", "Night"):
        tab.open("/").follow(f"{trial.round.code} · {name}").follow("Review it")
        tab.press("Offer as a late result")
    offer = trial.enrolments[0].late_offers.get(set_number=2)
    deciding = Tab(trial.actor).open(reverse("accept_late_offer", args=[offer.pk]))
    assert "01 · Night" in deciding.text
    deciding.press("Accept the late results")
    assert (standing(trial, 1), standing(trial, 2)) == ({}, {"Glucose_A": "95"})
    assert trial.enrolments[0].late_offers.get(set_number=1).is_waiting


def test_analysers_and_measurands_pass_to_a_copied_round(provider):
    trial = plan_clinical(provider, samples="A").open()
    trial.enrolment_tab(1).follow("Choose measurands").tick("ALT", on=False).press("Save")
    later = trial.round.deadline + timedelta(days=30)
    copy = trial.coordinator_tab("copy_round").fill({"Results due on": f"{later:%Y-%m-%d}"})
    copy.press(copy.buttons[0])
    # After the next round was planned, as it often is a year ahead.
    two_analysers(trial, measurands=[trial.rows["ALT_A"].measurand_id])
    analysers.add_analyser(**by_laboratory(trial), name="Sold")
    trial.lab_tab(0, "my_round").follow("Remove", near="Sold").press("Remove")
    tab = trial.lab_tab(0, "my_round").follow("Name and", near="Night")
    tab.fill({"Name": "Ward"}).press("Save")

    trial._round = Round.objects.exclude(pk=trial.round.pk).get()
    trial.enrolments = list(trial.open().round.enrolments.order_by("laboratory__name"))
    assert owed(trial, 0) == {"Main": ["ALT", "Glucose"], "Ward": ["ALT"]}
    assert owed(trial, 1) == {"": ["Glucose"]}
    assert [each.number for each in sets_of(trial.enrolments[0])] == [1, 2]


def test_the_nominated_analyser_owes_what_no_other_runs(provider):
    trial = plan_clinical(provider, samples="A").open()
    glucose, alt = ([trial.rows[name].measurand_id] for name in ("Glucose_A", "ALT_A"))
    two_analysers(trial, measurands=alt)
    analysers.change_analyser(**by_laboratory(trial), number=1, name="Main", measurands=glucose)
    assert owed(trial) == {"Main": ["Glucose"], "Night": ["ALT"]}
    analysers.remove_analyser(**by_laboratory(trial), number=2)
    assert owed(trial) == {"Main": ["ALT", "Glucose"]}


def test_fewer_measurands_hide_no_result_and_outdate_the_evaluation(provider):
    trial = plan_clinical(provider, samples="AB").open()
    provider.register(3)
    trial.coordinator_tab("enrol").tick("Cedar").tick("Glucose", on=False).press("Enrol")
    trial.enrolments.append(trial.round.enrolments.get(laboratory__name__startswith="Cedar"))
    assert [row[0] for row in trial.lab_tab(2).table("#grid")] == ["ALT"]
    row = trial.rows["ALT_A"]
    planning.save_measurand(
        actor=trial.actor, item=row.item, row=row, details={"name": "ALAT"}, rules=row.rules
    )
    assert [row[0] for row in trial.lab_tab(2).table("#grid")] == ["ALAT", "ALT"]

    submit_set(trial, None, Glucose_A="90", ALT_B="31")
    trial.evaluate()
    only = [trial.rows["Glucose_A"].measurand_id]
    enrolling.set_measurands(actor=trial.actor, enrolment=trial.enrolments[0], measurands=only)
    assert trial.round.status == "closed"
    assert trial.lab_tab(0, "my_round").cells("ALT")[:4] == ["ALT", "", "31", "U/L"]
    assert "31" in trial.enrolment_tab(0).cells("ALT")


def test_only_the_laboratory_and_the_provider_reach_its_analysers(provider):
    simple = provider.plan().open()
    trial = two_analysers(plan_clinical(provider, samples="A").open())
    users = (trial.analyst(0), trial.actor, trial.manager(1))
    for page in ("add_analyser", "change_analyser", "nominate_analyser", "remove_analyser"):
        assert [trial.lab_tab(0, page, user).status for user in users] == [200, 200, 404]
        assert simple.lab_tab(0, page).status == 404
    assert [trial.lab_tab(0, "choose_measurands", user).status for user in users] == [404, 200, 404]
    address = reverse("enter_results", args=[trial.enrolments[0].pk])
    assert Tab(trial.manager(0)).open(f"{address}?analyser=3").status == 404
    pages = [simple.lab_tab(0, "my_round"), simple.lab_tab(0), simple.enrolment_tab(0)]
    assert not [tab for tab in pages if "analyser" in str(tab.page).lower()]
