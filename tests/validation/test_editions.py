"""Studies that 0.1.0 approved with wrong verdicts, after the upgrade."""

import pytest
from django.urls import reverse

from participants.models import User
from records import files
from tests.support.pages import Tab, words_added_and_lost
from tests.validation.steps import approved
from validation import approving
from validation.models import Approval, Study
from validation.report import report_pdf

pytestmark = pytest.mark.usefixtures("upgraded")


def tab_of(name):
    return Tab(User.objects.get(email__startswith=name)).open("/")


def verdicts(tab, near):
    return [cell.select_one(".verdict").get_text().strip() for cell in tab.part(near).select("td")]


def test_a_laboratory_is_shown_the_verdicts_that_would_change():
    tab = tab_of("alder")
    assert tab.text.count("would now come out differently") == 2
    tab.follow("Method validation")
    assert verdicts(tab, "Trueness · Reference material") == ["Not met", "Met"]
    assert verdicts(tab, "Ruggedness") == ["Not met", "Met"]
    assert verdicts(tab, "Trueness · Proficiency testing") == ["Met", "Not met"]
    assert verdicts(tab, "Range and linearity") == ["Met", "Not met"]


def test_a_budget_whose_percentages_were_misread_is_questioned():
    assert "of the result was meant, U is wrong" in tab_of("birch").follow("Method validation").text


def test_nobody_else_learns_of_them():
    pages = [tab_of("birch").follow("Method validation"), tab_of("coordinator")]
    pages.append(tab_of("coordinator").open(reverse("changed_verdicts")))
    assert [page.path for page in pages if "Wrongly" in page.text] == []
    assert "would now come out differently" not in tab_of("cedar").text


def test_an_approved_study_keeps_its_verdicts_and_its_words():
    for approval in Approval.objects.all():
        assert approving.verify(approval) == []
        issued = files.read(approval.reports.get(language="en-gb").file)
        again = report_pdf(approval.study, approval.data, approval)
        assert words_added_and_lost(issued, again) == ({"Calculations", "Edition"}, set())


def test_a_new_version_tells_the_edition_from_the_correction():
    old = Study.objects.get(method="Wrongly failed")
    tab = tab_of("alder").open(reverse("study", args=[old.pk])).follow("Begin a new version")
    tab.fill({"Reason": "Corrected calculations"}).press("Begin")
    draft = tab.path
    tab.open(reverse("parameter", args=[old.successor.pk, "ruggedness", "seven"]))
    tab.fill_cells({"Row 1, Result": "19"}).press("Save and calculate").open(draft)
    trueness, ruggedness = (
        next(row for row in tab.page.select("#differences tbody tr") if name in row.th.get_text())
        for name in ("Trueness", "Ruggedness")
    )
    assert trueness.th.span.get_text() == "Changed by: The edition"
    assert ruggedness.th.span.get_text() == "Changed by: The edition and the correction"
    found = [each.get_text().strip() for each in ruggedness.select(".verdict")]
    assert found == ["Not met", "Met", "Not met"]

    approved(tab, Assessment="Fix the factor.")
    assert Approval.objects.get(study__replaces=old).data.edition == 2
    assert [approving.verify(each) for each in Approval.objects.all()] == [[]] * 4
    assert "Wrongly failed" not in tab.open("/").text
