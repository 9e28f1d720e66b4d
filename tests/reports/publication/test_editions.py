"""An installation that issued wrong verdicts with 0.1.0, after its upgrade."""

import pytest
from django.urls import reverse
from django.utils import translation

from participants.models import User
from ptscheme.runtime.worker import work_until_idle
from records import files
from reports.models import Report
from reports.publication import verifying
from reports.publication.rendering import Renderer
from rounds.models import Round
from rounds.results import corrections
from rounds.results.entries import Entry
from scoring.evaluations import current_evaluation, evaluate_round, read_evaluation
from tests.support.api import Api
from tests.support.pages import Tab, pdf_text, words_added_and_lost

pytestmark = pytest.mark.usefixtures("upgraded")


def coordinator():
    return User.objects.get(email="coordinator@pt.test")


def tab_of(code, page):
    return Tab(coordinator()).open(reverse(page, args=[Round.objects.get(code=code).pk]))


def listing():
    return Tab(coordinator()).open("/").follow("See which verdicts would change")


def test_the_coordinator_is_shown_each_verdict_that_would_change():
    tab = listing()
    assert "2 reports would change" in tab.text
    assert tab.cells("100.52")[1:] == ["Satisfactory En = 1.0", "Unsatisfactory En = 1.04"]
    assert tab.cells("Ginkgo Laboratory · count 0")[1:] == ["Not scored", "Possible false negative"]
    assert tab.cells("Homogeneity")[1:] == ["Passed", "Inconclusive: the method is too imprecise"]
    assert "most laboratories found nothing (18 of 24)" in tab.text
    assert "may be logarithms already" in tab.text
    assert "no verdict changed: SOUND-R2" in tab.text


def test_looking_changes_nothing():
    before = {each.number: each.evaluation.digest for each in Report.objects.all()}
    listing()
    assert {each.number: each.evaluation.digest for each in Report.objects.all()} == before
    assert [verifying.verify(each) for each in Report.objects.all()] == [[]] * 4


def test_a_recorded_review_ends_the_reminder_and_keeps_the_list():
    tab = listing().follow("Record your review").fill({"What you found": "We amend both."})
    assert "2 reports would change" in tab.press("Record the review").text
    assert "have been corrected" not in tab.open("/").text


def test_a_laboratory_is_told_nothing_until_a_report_is_amended():
    tab = Tab(User.objects.get(email="alder@lab.test"))
    assert tab.open(reverse("changed_verdicts")).status in {403, 404}
    enrolment = Round.objects.get(code="MIXED").enrolments.get(code="01")
    text = tab.open(reverse("my_scores", args=[enrolment.pk])).text
    assert "Calculations: edition 1." in text
    assert "1.04" not in text


@pytest.mark.parametrize("number", ["RESIDUE-R1", "MIXED-R1", "SOUND-R2"])
def test_a_report_typeset_again_says_what_it_said_and_names_its_edition(number):
    """As it is for a translation."""
    report = Report.objects.get(number=number)
    own = report.files.exclude(enrolment=None).get(enrolment__code="01")
    addressee = next(each for each in report.addressees if each.code == "01")
    with translation.override(report.language):
        renderer = Renderer.of(report)
        again = [renderer.general(), renderer.confidential(addressee, own.enrolment)]
    for stored, fresh in zip((report.files.get(enrolment=None), own), again, strict=True):
        added, lost = words_added_and_lost(files.read(stored.file), fresh)
        assert added == {"Calculations", "Edition"}
        assert lost == set()


def amended_mixed_round():
    """Birch's mass is corrected, and Alder's is left to the edition."""
    listing().follow("Amend the report", near="MIXED-R1").press("Begin")
    round = Round.objects.get(code="MIXED")
    mass = round.items.get().measurands.get(measurand__name="Mass")
    corrections.enter_results(
        actor=coordinator(),
        enrolment=round.enrolments.get(code="02"),
        entries={mass: Entry(("101",), uncertainty="0.3")},
        reason="Typo",
    )
    evaluate_round(actor=coordinator(), round=Round.objects.get(code="MIXED"))
    return tab_of("MIXED", "amendment")


def test_an_amendment_tells_the_edition_from_the_correction():
    tab = amended_mixed_round()
    assert tab.cells("100.52")[1:] == [
        "Mass Verdict changed Changed by: The edition",
        *("100.52", "En = 1.0", "Satisfactory", "Unsatisfactory En = 1.04"),
        *("100.52", "En = 1.04", "Unsatisfactory"),
    ]
    assert tab.cells("100.50")[1:] == [
        "Mass Verdict changed Changed by: The correction",
        *("100.50", "En = 1.0", "Satisfactory", "Satisfactory En = 1.00"),
        *("101", "En = 2.00", "Unsatisfactory"),
    ]
    assert "100.52" not in tab.follow("By the correction").text


def test_the_amended_report_is_by_the_newest_edition_and_both_verify():
    amended_mixed_round()
    tab_of("MIXED", "publish").tick("I have checked").press("Publish")
    work_until_idle()
    new, old = Round.objects.get(code="MIXED").reports.all()
    assert (old.evaluation.edition, new.evaluation.edition) == (1, 2)
    assert verifying.verify(old) + verifying.verify(new) == []
    own = pdf_text(files.read(new.files.get(enrolment__code="01").file))
    assert "Calculations Edition 2" in own
    assert "made by edition 1 of the calculations, and this one by edition 2" in own
    general = pdf_text(files.read(new.files.get(enrolment=None).file))
    assert "The method is too imprecise to show whether the items are homogeneous" in general
    assert "Outcome Passed" not in general
    assert "MIXED" not in listing().text


def test_an_amendment_in_which_only_the_edition_differs_can_be_abandoned():
    listing().follow("Amend the report", near="RESIDUE-R1").press("Begin")
    evaluate_round(actor=coordinator(), round=Round.objects.get(code="RESIDUE"))
    tab_of("RESIDUE", "abandon_amendment").fill({"Reason": "Too long ago"}).press("Abandon")
    assert not Round.objects.get(code="RESIDUE").is_being_amended
    assert current_evaluation(Round.objects.get(code="RESIDUE")).edition == 1
    assert "RESIDUE-R1" in listing().text


def mass_scores(code):
    (mass,) = read_evaluation(current_evaluation(Round.objects.get(code=code)))
    return [str(each.score) for each in mass.results]


def test_an_unpublished_evaluation_is_still_shown_and_must_be_made_again():
    tab = tab_of("WAITING", "evaluation")
    assert "Calculations: edition 1." in tab.text
    assert mass_scores("WAITING") == ["1.0", "1.0"]
    assert "Publish" not in " ".join(tab_of("WAITING", "publish").buttons)
    round = Round.objects.get(code="WAITING")
    body = {"evaluation_number": current_evaluation(round).number}
    refused = Api(coordinator()).send("post", f"rounds/{round.pk}/publication/", body)
    assert "Evaluate the round again" in refused.content.decode()
    assert not round.reports.exists()

    assert "Calculations: edition 2." in tab.press("Evaluate again").text
    assert mass_scores("WAITING") == ["1.04", "1.00"]
    tab_of("WAITING", "publish").tick("I have checked").press("Publish")
    assert round.reports.get().evaluation.edition == 2


def test_en_of_an_open_round_gets_two_decimals_and_a_chosen_number_stays():
    api, round = Api(coordinator()), Round.objects.get(code="OPEN")
    api("post", f"rounds/{round.pk}/close/")
    assert api("post", f"rounds/{round.pk}/evaluation/")["edition"] == 2
    assert mass_scores("OPEN") == ["1.04", "1.00"]
    sound = Round.objects.get(code="SOUND").items.get().measurands
    assert sound.get(measurand__name="Mass").rules.score_decimals == 3
