"""Trends, corrective actions, certificates, and the download for an assessor."""

import io
import re
import zipfile
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from reports.models import Certificate, CorrectiveAction
from reports.publication import amending
from rounds import enrolling, planning
from tests.support.cast import GIVEN
from tests.support.pages import Tab, pdf_text


def years(provider, *texts):
    """A round for each of Alder's results, in which it has another code. Birch always has 10."""
    trials = []
    for n, text in enumerate(texts):
        trial = provider.plan(2, deadline=timezone.now() + timedelta(days=10 + 100 * n))
        enrolling.set_code(actor=trial.actor, enrolment=trial.enrolments[0], code=f"A{n}")
        trial.open().submit(0, Lead=text)
        trial.submit(1, Lead="10")
        trials.append(trial.publish())
    return trials


def history(trial, lab=0):
    return Tab(trial.manager(lab)).open("/").follow("History")


def complete(tab, name="run.html"):
    file = SimpleUploadedFile(name, b"<script>")
    return tab.fill({"Cause": "Old standard", "Action taken": "New one", "Attach": file})


def test_a_laboratory_follows_its_scores_through_new_codes_and_a_new_name(provider):
    first, _second, _third = years(provider, "10.2", "10.5", "10.44")
    planning.rename_measurand(actor=first.actor, measurand=first.rows["Lead"].measurand, name="Pb")
    last = provider.plan(1, {"Pb": GIVEN}, deadline=timezone.now() + timedelta(days=400)).open()
    last.submit(0, Pb="10.06")
    last.publish()
    # z is 1, 2.5, 2.2 and 0.3, so RSZ = 6 / √4; the biases are 2, 5, 4.4 and 0.6 %.
    tab = history(last)
    assert "Rounds 4 RSZ 3.0 Beyond ±2 RMS bias, in percent 3.5" in tab.text
    assert [(row[1], row[5], row[7]) for row in tab.follow("Each result").table("main")] == [
        ("A0", "1.0", ""),
        ("A1", "2.5", ""),
        ("A2", "2.2", "Two of three scores beyond 2"),
        ("01", "0.3", ""),
    ]
    assert tab.follow("PNG").response.content.startswith(b"\x89PNG")
    assert "Pb 4 3.0 (3.5) RSZ shows a high bias" in last.report_text(0)
    assert "Performance over time" not in first.report_text(0)
    assert "Rounds 3 RSZ 0.0" in history(first, 1).text


def test_an_amended_round_counts_once_and_an_issued_trend_stays_as_it_was(provider):
    first, second = years(provider, "11", "10.2")
    first.amend(0, Lead="10.2").publish()
    assert "Rounds 2 RSZ 1.4" in history(first).text
    turkish = second.lab_tab(0, "my_scores").open(
        f"/reports/{second.report_file(0).pk}.pdf?language=tr"
    )
    assert "Lead 2 4,2" in turkish.pdf


def test_the_provider_sees_pass_rates_spread_and_repeated_signals(provider):
    trial = years(provider, "10.5", "10.2", "11")[0]
    tab = Tab(trial.actor).open(f"/schemes/{provider.scheme.pk}/").follow("Across rounds")
    assert [row[1:] for row in tab.table("#rounds")] == [
        ["2", "2", "2", n] for n in ("50", "100", "50")
    ]
    # The MADe of two results is 1.483 times half their difference.
    assert [row[-1] for row in tab.table("details")] == ["3.71", "0.74", "1.85"]
    [(name, measurand, rounds)] = tab.table("#repeated")
    assert (name, measurand, rounds.count("CER-")) == ("Alder Laboratory", "Lead", 2)
    assert "0.74" in tab.follow("CSV").response.text


def test_a_signal_opens_a_private_record_that_a_manager_closes(provider):
    trial = provider.collect("10.5", "10.1").publish()
    assert CorrectiveAction.objects.get().enrolment == trial.enrolments[0]
    analyst = trial.lab_tab(0, "my_scores", trial.analyst(0)).follow("Corrective action")
    assert "Save and close" not in analyst.buttons
    manager = Tab(trial.manager(0)).open(analyst.path).press("Save and close")
    assert "give the cause" in manager.text
    file = complete(analyst).press("Save the record").follow("run.html").response
    assert (file.content, file["Content-Type"]) == (b"<script>", "application/octet-stream")
    assert (
        "Closed by Alder Manager"
        in manager.open(manager.path).press("Save and close").press("Close").text
    )
    assert "Old standard" in manager.open("/trail/").text
    provider_sees = Tab(trial.actor).open("/trail.csv").response.text
    assert "Report released" in provider_sees
    assert "orrective" not in provider_sees


def test_an_amendment_keeps_what_was_written_and_opens_records_for_new_signals(provider):
    trial = provider.collect("10.5", "10.1").publish()
    tab = complete(trial.lab_tab(0, "my_scores").follow("Corrective action")).press("Save the")
    trial.amend(0, Lead="10.1").publish().amend(1, Lead="11").publish()
    assert "No longer needed" in tab.open(tab.path).text
    assert "Old standard" in tab.text
    assert "to complete" not in tab.open("/").text
    assert "Corrective actions to complete: 1" in Tab(trial.manager(1)).open("/").text


@pytest.fixture
def certified(provider):
    trial = provider.plan(2, {"Lead": GIVEN, "Zinc": GIVEN}, title="Lead in rye").open()
    trial.submit(0, Lead="11.37", Zinc="not tested")
    text = trial.publish().lab_tab(0, "my_scores").follow("Certificate").pdf
    return trial, text, re.search(r"/check/\S+/", text)[0]


def test_a_certificate_says_what_was_tested_and_its_page_not_even_that(certified):
    trial, text, address = certified
    assert "Alder Laboratory Alder Street took part" in text
    assert "Measurands reported Lead Certificate number" in text
    assert [word for word in ("Zinc", "11.37", "atisfactory") if word in text] == []
    public = Tab().open(address)
    assert "is current" in public.text
    assert [word for word in ("Lead", "11.37", " 01 ", "Code") if word in str(public.page)] == []
    assert public.open(f"{address[:-2]}_{address[-2]}/").status == 404
    assert "Certificate" not in trial.lab_tab(1, "my_scores").text


def test_a_certificate_stays_current_until_what_it_says_changes(certified):
    trial, _text, address = certified
    trial.amend(0, Lead="10").publish()
    assert "is current" in Tab().open(address).text
    assert Certificate.objects.count() == 1
    trial.amend(0, Zinc="10").publish()
    assert "no longer current" in Tab().open(address).text
    renewed = trial.lab_tab(0, "my_scores").follow("Certificate").pdf
    assert "Lead; Zinc" in renewed
    amending.withdraw(
        actor=trial.actor, round=trial.round, number=f"{trial.round}-R3", reason="Bad"
    )
    assert "no longer current" in Tab().open(re.search(r"/check/\S+/", renewed)[0]).text


def test_the_assessor_gets_one_file_for_a_period(provider):
    first, second, third = years(provider, "10.1", "10.5", "10.2")
    complete(second.lab_tab(0, "my_scores").follow("Corrective action"), "a b.pdf").press(
        "Save the"
    )
    tab = history(first).follow("For your assessor")
    tab.fill({"Until": "2001-01-01"}).press("Download")
    assert "no report" in tab.problems[0]
    tab.fill({"Rounds due from": timezone.localdate() + timedelta(days=50), "Until": ""})
    archive = zipfile.ZipFile(io.BytesIO(tab.press("Download").response.content))
    code = second.round.code
    names = [re.sub(r"-C-\w+", "", name) for name in archive.namelist()]
    assert sorted(name for name in names if not name.startswith(third.round.code)) == [
        f"{code}/{code}-R1-A1-confidential.pdf",
        f"{code}/{code}-R1-general.pdf",
        f"{code}/{code}-certificate.pdf",
        f"{code}/evidence/1-1-a_b.pdf",
        "summary.pdf",
    ]
    assert archive.read(f"{code}/{code}-R1-A1-confidential.pdf") == second.pdf(0)
    summary = pdf_text(archive.read("summary.pdf"))
    assert "Lead 2 2.5" in summary
    assert "Cause Old standard" in summary
    assert "Birch" not in summary
