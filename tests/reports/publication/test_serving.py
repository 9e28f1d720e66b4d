"""A report that no longer stands says so on each page, and is still there as it was issued."""

import io
import zipfile

import pytest
from django.test import Client
from django.urls import reverse

from participants.models import User
from participants.tokens import create_token
from records import files
from reports.models import Report
from reports.publication import amending, verifying
from tests.support.pages import Tab, pdf_pages
from tests.support.refusals import cancelled


def on_every_page(words, pdf):
    return {words in page for page in pdf_pages(pdf)} == {True}


def download(user, file, query=""):
    return Tab(user).open(reverse("download_report", args=[file.pk]) + query).response.content


@pytest.fixture
def alder(upgraded):
    return User.objects.get(email="alder@lab.test")


@pytest.mark.parametrize("code", [None, "01"], ids=["general", "confidential"])
def test_the_files_of_the_first_release_are_marked_only_once_superseded(alder, code):
    old, new = (
        Report.objects.get(number=f"SOUND-R{n}").files.get(enrolment__code=code) for n in (1, 2)
    )
    assert download(alder, new) == files.read(new.file)
    issued, marked = files.read(old.file), download(alder, old)
    assert on_every_page("Superseded by report SOUND-R2 on ", marked)
    assert [page.partition(" Superseded by")[0] for page in pdf_pages(marked)] == pdf_pages(issued)
    assert download(alder, old, "?as_issued=1") == issued
    api = Client(HTTP_AUTHORIZATION=f"Bearer {create_token(actor=alder, name='T')}")
    assert api.get(reverse("api_report_file", args=[old.pk])).content == issued
    assert verifying.verify(old.report) == []


def test_a_translation_is_marked_in_its_language(alder):
    old = Report.objects.get(number="SOUND-R1").files.get(enrolment__code="01")
    assert on_every_page("Bu rapor artık geçerli değildir.", download(alder, old, "?language=tr"))


def test_the_download_for_an_assessor_has_them_marked(alder):
    content = Tab(alder).open(reverse("for_assessor")).press("Download").response.content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        old = archive.read("SOUND/SOUND-R1-01-confidential-superseded.pdf")
        new = archive.read("SOUND/SOUND-R2-01-confidential.pdf")
    assert on_every_page("Superseded by report SOUND-R2", old)
    assert new == files.read(
        Report.objects.get(number="SOUND-R2").files.get(enrolment__code="01").file
    )


def test_a_report_stands_unmarked_until_it_is_withdrawn_and_then_says_what_followed(provider):
    trial = provider.collect("10.6").publish()
    own, issued, number = trial.report_file(0), trial.pdf(0), f"{trial.round}-R1"
    trial.amend(0, Lead="10.1")
    assert download(trial.manager(0), own) == issued
    amending.withdraw(actor=trial.actor, round=trial.round, number=number, reason="Spoiled")
    tab = trial.lab_tab(0, "my_scores")
    assert on_every_page("Withdrawn on ", tab.follow("Confidential").response.content)
    assert trial.lab_tab(0, "my_scores").follow(own.number).response.content == issued
    trial.publish()
    later = f"It was replaced by report {trial.round}-R2."
    assert on_every_page(later, download(trial.actor, own))
    second = cancelled(trial).report_file(0)
    assert on_every_page("The round was cancelled.", download(trial.actor, second))
    as_issued = trial.coordinator_tab("reports").follow("As issued, without", near="Alder")
    assert as_issued.response.content == files.read(second.file)
