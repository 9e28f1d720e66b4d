"""Validation studies, through the pages."""

from datetime import timedelta

import pytest
from django.utils import timezone

from participants import accounts
from ptcore.studies.assessment import Assessment, StudyData
from ptcore.studies.inputs import Nature, Purpose
from ptcore.studies.kinds import KINDS
from records import files
from reports.publication import amending
from tests.support.full_store import room_for
from tests.support.pages import Tab, pdf_pages
from tests.validation.steps import (
    approved,
    new_study,
    type_in,
    with_nordtest,
    with_repeatability,
)
from validation import approving
from validation.models import Approval, Study


@pytest.mark.parametrize(
    ("purpose", "nature", "needed"),
    [
        ("validation", "chemical", "selectivity limits linearity precision trueness ruggedness"),
        ("validation", "physical", "selectivity linearity precision trueness ruggedness"),
        ("validation", "empirical", "precision trueness ruggedness"),
        ("verification", "mineral", "limits linearity precision trueness"),
        ("minor-change", "chemical", "trueness limits"),
        ("new-matrix", "chemical", "limits precision trueness"),
        ("new-instrument", "chemical", "limits precision trueness comparison"),
        ("new-analyst", "chemical", "competence"),
        ("new-analyst", "qualitative", "qualitative"),
        ("move", "chemical", "limits comparison"),
    ],
)
def test_the_checklist_follows_purpose_and_method(purpose, nature, needed):
    lines = Assessment(StudyData(Purpose(purpose), Nature(nature))).lines
    assert [line.requirement.name for line in lines] == needed.split()


def test_a_study_goes_from_its_checklist_to_a_frozen_report_and_a_new_version(manager):
    tab = with_repeatability(new_study(manager, "A new matrix"))
    assert tab.cells("RSDr") == ["RSD r", "1.43 %", "≤ 7.3 %", "AOAC table, at 10 mg/kg", "Met"]
    assert "Degrees of freedom: 5, where the minimum is 6" in tab.text
    left_open = Tab(manager).open(tab.path)
    assert "Trueness: enter data" in tab.follow("Back").follow("Approve the study").text
    tab.follow("Back")
    for title in ("Trueness", "Limits"):
        tab.follow(f"Mark as not applicable: {title}").fill({"Reason": "No such material"}).press(
            "Save"
        )
    study = approved(tab, Assessment="Fit for rice.").path
    first, number = tab.follow("Download the report").pdf, f"MV-{timezone.localdate().year}-001"
    parts = ["1 Parameters studied", "2 Summary of the work", "3 Data and results", "4 Assessment"]
    for words in (
        number,
        *parts,
        "No such material",
        "Fit for rice.",
        "Analysts: 1, where",
        "10.05",
    ):
        assert words in first
    assert (
        "begin a new version" in type_in(left_open, "Result", ["5"]).press("Save and").problems[0]
    )

    tab.open(study).follow("Begin a new version").fill({"Reason": "A typing error"}).press("Begin")
    with_repeatability(tab, ["5"]).follow("Back")
    assert "Say what follows" in approved(tab).problems[0]
    second = tab.fill({"Assessment": "Not fit."}).press("Approve").follow("Download the report").pdf
    assert all(words in second for words in (f"{number}, Version 1", "A typing error", "Not met"))
    assert "Superseded" in tab.open(study).text
    marked = pdf_pages(tab.follow("Download the report").response.content)
    assert {f"Superseded by version 2 of {number} on " in page for page in marked} == {True}
    assert tab.open(study).follow("As issued").pdf == first
    other = approved(with_repeatability(new_study(manager)).follow("Back"))
    assert number.replace("-001", "-002") in other.text


def test_an_approval_whose_second_report_cannot_be_stored_leaves_no_file(manager):
    tab = with_repeatability(new_study(manager)).follow("Back")
    with room_for(1) as saved:
        assert "could not store a file" in approved(tab).problems[0]
    assert [files.default_storage.exists(path) for path in saved] == [False]


def test_data_that_give_no_figures_are_kept_with_the_cause(manager):
    tab = with_repeatability(new_study(manager, nature="Empirical"), ["1,5", "1.5"])
    assert "the variance is zero" in tab.text
    type_in(tab, "Result", ["1.4", "1.5"]).press("Save and")
    Study.objects.get().data_sets.update(options={"criterion": "horrat"})  # while it was chemical
    assert "do not apply to an empirical" in tab.open(tab.path).text
    assert "do not apply" in Tab(manager).open(tab.path).follow("Back").follow("Approve").text
    type_in(tab, "Result", ["1.4", "1.5", "x", "1,250"]).press("Save and")
    assert "not a number" in tab.problems[0]
    assert "two ways" in tab.problems[1]
    assert [tab.cell(f"Row {n}, Result")["value"] for n in (2, 3)] == ["1.5", "x"]
    assert (
        tab.press("More rows").cell("Row 32, Result") and tab.cell("Row 3, Result")["value"] == "x"
    )


def test_the_manager_approves_only_what_was_on_the_page(manager):
    page = with_repeatability(new_study(manager))
    approval = Tab(manager).open(page.path).follow("Back").follow("Approve the study")
    type_in(page, "Result", ["9.7"]).press("Save and")
    assert "has changed since" in approval.press("Approve the study").problems[0]
    assert not Approval.objects.exists()


def test_a_change_of_unit_is_confirmed(manager):
    tab = with_repeatability(new_study(manager)).follow("Back").follow("Change the details")
    assert "not converted" in tab.fill({"Unit": "%"}).press("Save").problems[0]
    tab.tick("If the unit is changed").press("Save")
    assert Study.objects.get().unit == "%"


def test_a_file_is_previewed_converted_and_added(manager):
    tab = with_repeatability(new_study(manager), ["10"]).follow("Paste or upload")
    tab.preview("Sonuç (µg/kg)\n10100\n9900\n")
    assert "Figures in µg/kg were converted to mg/kg" in tab.text
    tab.tick("Keep them").press("Update the preview").press("Import")
    assert tab.cells("RSDr")[1] == "1.00 %"


EXAMPLES = {
    "selectivity": "peak;time;width\nA;5;0,2\nB;6;0,2",
    "limits": "result\n1\n3\n5",
    "linearity": "x;y\n0;1\n0;-1\n1;50\n1;48\n2;99\n2;97",
    "repeatability": "result\n9\n10\n11",
    "duplicates": "a;b\n9;10\n11;10",
    "intermediate": "A;B\n9;13\n11;15",
    "trueness": "result;reference\n9;10\n10;\n11;",
    "comparison": "Old;New\n9;13\n11;15",
    "ruggedness": "run;result\n" + "\n".join(f"{n};{10 + n % 3}" for n in range(1, 9)),
    "qualitative": "expected;found;level\n+;-;1\n+;+;2\n-;-;",
    "budget": "component;relative_u\nVolume;1 %",
}


def test_every_kind_has_its_page_its_plot_and_its_part_of_the_report_in_both_languages(manager):
    study = new_study(manager, "Validation").path
    tab = Tab(manager)
    for kind in KINDS:
        tab.open(f"{study}data/{kind}/").follow("Paste or upload").preview(EXAMPLES[kind]).press(
            "Import"
        )
        assert tab.page.select("#figures table"), kind
        assert tab.client.get(tab.page.select_one(".chart img")["src"]).content.count(b"<svg") == 1
        before = Study.objects.get().data_sets.get(key__startswith=kind).rows
        turkish = Tab(manager, "tr").open(tab.path).press("Kaydet ve hesapla")
        assert (turkish.problems, Study.objects.get().data_sets.get(key__startswith=kind).rows) == (
            [],
            before,
        )
    tab.open(tab.path)  # as the Turkish tab saved it
    tab.fill({"Take the precision": "Yes", "Take the trueness": "Yes"}).press("Save and")
    # 1 % typed; s_R/mean = 3/12; no bias, and s/√n = 10/√3 %.
    assert tab.cells("Relative U")[1] == f"{2 * (1 + 25**2 + 100 / 3) ** 0.5:.1f}"
    approved(tab.follow("Back"), Assessment="Invented.")
    assert all(kind.title in tab.open(f"{study}report.pdf").pdf for kind in KINDS.values())
    turkish = Tab(manager, "tr").open(f"{study}report.pdf").pdf
    assert "Tekrarlanabilirlik" in turkish
    assert "8,40" in turkish
    assert "Criterion" not in turkish
    assert all(tab.open(f"{study}data/{kind}/").buttons == [] for kind in KINDS)


def test_published_and_typed_rounds_give_trueness_and_uncertainty(provider, fed):
    provider.collect("99", "10").evaluate()  # not published
    tab = fed[1].follow("Trueness · Proficiency testing")
    assert (tab.cells("RSZ")[1], tab.cells("RMS bias (%)")[1]) == ("1.1", "5.00")  # (0.2 + 1.4)/√2
    assert (
        "U = 10 % of the result (relative, k = 2)" in with_nordtest(tab.follow("Back")).text
    )  # 2√27
    tab.follow("See the rounds").fill_cells({f"{fed[0][1].round.code}, Reason": "Another method"})
    typed = {"Round": "Elsewhere", "Assigned value": "200", "Result": "198", "u_pt": "2"}
    tab.fill_cells({f"Row 1, {name}": text for name, text in typed.items()}).press("Save and")
    assert tab.cells("RMS bias (%)")[1] == "1.00"
    assert "Another method" in tab.text
    assert "U = 3.5 %" in tab.follow("Back").text  # 2√3


def test_an_amended_round_is_noticed_and_a_new_version_takes_it_in(fed):
    (first, second), tab = fed
    study = approved(tab).path
    first.amend(1, Lead="10.2").publish()
    assert "figures that it used are unchanged" in tab.open(study).text
    assert "has changed" not in tab.open("/").text
    second.amend(0, Lead="9.9").publish()
    assert (
        "figures that it used have changed"
        in tab.open("/").follow("A round behind your study").text
    )
    assert tab.follow("Trueness · Prof").cells("RMS bias (%)")[1] == "5.00"
    tab.open(study).follow("Begin a new version").fill({"Reason": "Amended"}).press("Begin")
    assert tab.follow("Trueness · Prof").cells("RMS bias (%)")[1] == "1.00"
    approved(tab.follow("Back"))
    amending.withdraw(
        actor=first.actor,
        round=first.round,
        number=first.round.reports.first().number,
        reason="Bad items",
    )
    assert "A round has changed" in tab.follow("Method validation").text


def test_result_entry_offers_a_relative_u_once_the_study_is_in_force(provider, fed):
    study = with_nordtest(fed[1]).follow("Back")
    trial, offer = provider.plan().open(), "Fill in U from your validation study"
    assert offer not in trial.lab_tab(0).buttons
    approved(study)
    assert offer not in trial.lab_tab(1).buttons
    tab = trial.lab_tab(0).fill({"Result": "<1"}).press(offer)
    assert "Enter the result first" in tab.problems[0]
    tab.fill({"Result": "25"}).press(offer)
    assert [tab.field(label)["value"] for label in ("Uncertainty U", "Coverage")] == ["2.6", "2"]


def test_an_account_that_waits_is_offered_nothing_from_a_study(provider, fed):
    approved(with_nordtest(fed[1]).follow("Back"))
    trial, offer = provider.plan().open(), "Fill in U from your validation study"
    opened_before = trial.lab_tab(0, user=trial.analyst(0)).fill({"Result": "25"})
    accounts.issue_reset_link(actor=trial.actor, user=trial.analyst(0))
    assert opened_before.press(offer).field("Uncertainty U").get("value", "") == ""
    assert offer not in opened_before.buttons


@pytest.mark.parametrize(
    ("unit", "days", "filled"), [("µg/kg", 0, "0.30"), ("mg/L", 0, None), ("µg/kg", 2, None)]
)
def test_an_absolute_u_is_converted_to_the_unit_of_the_result(provider, unit, days, filled):
    trial = provider.plan().open()
    tab = with_repeatability(new_study(trial.manager(0), tested_as="Cereals · Lead", Unit=unit))
    tab.fill({"Highest RSD": "5"}).press("Save and").follow("Back").follow(
        "Measurement uncertainty"
    )
    tab.fill_cells({"Row 1, Component": "All", "Row 1, Absolute": "150"}).press("Save and")
    approved(tab.follow("Back"), **{"Effective date": timezone.localdate() + timedelta(days)})
    tab = trial.lab_tab(0).fill({"Result": "10"})
    offered = "Fill in U from your validation study" in tab.buttons
    assert (tab.press("Fill in U").field("Uncertainty U")["value"] if offered else None) == filled


def test_an_analyst_is_authorised_from_a_study_that_meets_its_criteria(manager):
    failed = with_repeatability(new_study(manager), ["5", "10"]).follow("Back")
    assert "Authorise an analyst" not in approved(failed, Assessment="More training.").text
    assert (
        "Only an analyst" in failed.open(f"{failed.path}authorise/").press("Authorise").problems[0]
    )
    tab = approved(with_repeatability(new_study(manager)).follow("Back"))
    tab.follow("Authorise an analyst").press("Authorise").follow("Method validation")
    assert tab.follow("Authorised analysts").cells("Analyst A")[-1].startswith("Authorised")
    tab.follow("End the authorisation").fill({"Reason": "Left us"}).press("End")
    assert "Left us" in tab.cells("Analyst A")[-1]


def test_the_provider_sees_no_trace_of_a_study(provider, manager):
    approved(with_repeatability(new_study(manager)).follow("Back"))
    assert "SOP 7" in Tab(manager).open("/trail/").text
    assert "SOP 7" not in Tab(provider.coordinator).open("/trail/").text


def test_verification_finds_a_changed_figure_and_a_lost_report(manager):
    approved(with_repeatability(new_study(manager)).follow("Back"))
    approval = Approval.objects.get()
    assert approving.verify(approval) == []
    approval.figures["repeatability/replicates"]["samples"][0]["s_r"] = "0.1"
    files.default_storage.delete(approval.reports.first().file.path)
    assert len(approving.verify(approval)) == 2
