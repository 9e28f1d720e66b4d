"""The rule reported_as, from the measurand's form to the report."""

from django.urls import reverse

from tests.support.api import Api
from tests.support.pages import Tab, pdf_pages

COUNTS = {"transform": "log10", "sigma": "0.25"}
LOGS = ["3.72", "3.68", "3.79", "3.74", "2.1", "3.7"]


def test_the_entry_form_and_the_api_say_which_to_type(provider):
    trial = provider.plan(measurands={"Coliforms": COUNTS, "Yeasts": COUNTS})
    form = Tab(trial.actor).open(reverse("edit_measurand", args=[trial.rows["Yeasts"].pk]))
    assert form.fill({"Laboratories report": "The log10"}).press("Save").problems == []
    tab = trial.open().lab_tab(0)
    assert "Report the count itself" in tab.part("Coliforms").get_text()
    assert "Report the log10 of the count" in tab.part("Yeasts").get_text()
    asked = Api(trial.manager(0))("get", f"my/rounds/{trial.enrolments[0].pk}/")["measurands"]
    assert [each["reported_as"] for each in asked] == ["counts", "log10"]


def test_a_count_typed_for_its_logarithm_is_questioned(provider):
    trial = provider.plan(measurands={"Yeasts": COUNTS | {"reported_as": "log10"}}).open()
    tab = trial.lab_tab(0).fill({"Result": "5000"}).press("Save and review")
    assert "Is this the count itself?" in tab.text


def test_logarithms_are_scored_as_reported(provider):
    trial = provider.collect(*LOGS, rules=COUNTS | {"reported_as": "log10"}).publish()
    assert "−6.4" in trial.lab_tab(4, "my_scores").text
    assert "reported as log10, they are evaluated as reported" in trial.report_text()


def test_unstated_logarithms_raise_a_check_before_publishing(provider):
    trial = provider.collect(*LOGS, rules=COUNTS)
    trial.evaluate()
    assert "may be logarithms already" in trial.coordinator_tab("report_checks").text


def test_the_doubt_stands_beside_the_verdict_in_the_report_s_summary(provider):
    first_page = pdf_pages(provider.collect(*LOGS, rules=COUNTS).publish().pdf(4))[0]
    assert "Satisfactory*" in first_page
    assert "* Lead: Most results for Lead are fractions below 12" in first_page
