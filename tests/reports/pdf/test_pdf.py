"""What the two reports say."""

import pytest
from django.urls import reverse

from participants import organisations
from ptcore.charts import scores as charts
from reports.publication import preparing
from reports.publication.rendering import Renderer
from rounds.results.entries import Entry
from tests.support.cast import GIVEN, Provider
from tests.support.pages import pdf_pages
from tests.support.pictures import png

OUTLINE = """Contact|Confidentiality|Contents|List of tables|List of figures|1 Introduction|2 Aim
|3 Test items and schedule|4 Methods|5 Instruments|6 Reporting of results|7 Evaluation|8 Comments
|9 Results and scores|10 Distribution of scores|11 Summary of results|References|Annex
|End of report""".replace("\n", "").split("|")


def test_the_general_report_has_every_section_and_marks_every_page(provider):
    organisations.set_up_provider(actor=provider.coordinator, details={}, logo=png())
    trial = provider.collect("10.1", "10.5", "9.2").publish()
    pages, rest = pdf_pages(trial.pdf()), trial.report_text()
    for number, page in enumerate(pages, start=1):
        assert f"Page {number} of {len(pages)}" in page
        assert f"{trial.round.code}-R1" in page
    for fact in ("Example PT", "Final, version 1", "Date of issue", "Approved by The Coordinator"):
        assert fact in pages[0]
    assert "acceptable range 9.6 to 10.4 mg/kg" in rest
    assert not any(laboratory.name.split()[0] in rest for laboratory in provider.laboratories)
    for heading in OUTLINE:
        assert heading in rest
        rest = rest[rest.index(heading) :]


@pytest.mark.parametrize(
    ("rules", "said", "unsaid"),
    [
        ({"sigma": "7.5%"}, "Median of the results 7.5 % of the assigned value", "Mean of the"),
        ({"assigned": "mean", "sigma": "sd"}, "Mean of the results Standard dev", "Median of the"),
    ],
)
def test_the_method_section_is_written_from_the_rules(provider, rules, said, unsaid):
    report = provider.collect(*"12345", rules=rules).publish().report_text()
    assert said in report
    assert unsaid not in report


def test_the_confidential_report_is_about_one_laboratory_and_says_what_to_do(provider):
    trial = provider.collect("10.1", "10.53", "9.27", "<5").publish()
    good, warned, failed, missed = map(trial.report_text, range(4))
    assert "No action is needed" in good
    assert "What to do" not in good
    assert "This is a warning signal" in warned
    assert "This is an action signal" in failed
    assert "False negative" in missed
    assert "Birch Laboratory Birch Street Laboratory code 02" in warned
    assert "You: z = 2.7" in warned
    assert not any(other in warned for other in ("Alder", "Cedar", "9.27"))


def test_a_measurand_that_nobody_reported_is_not_evaluated_and_the_report_is_issued(provider):
    trial = provider.plan(measurands={"Lead": {}, "Zinc": GIVEN}).open().publish()
    assert "Lead Not evaluated: no laboratory reported a number" in trial.report_text()
    assert trial.lab_tab(0, "my_scores").status == 200


@pytest.mark.parametrize(("labs", "chart"), [(60, "score_bars"), (61, "score_histogram")])
def test_above_sixty_laboratories_the_marked_chart_is_a_histogram(
    provider, monkeypatch, labs, chart
):
    trial = provider.collect(*(f"{9.7 + n / 100:.2f}" for n in range(labs)))
    trial.evaluate()
    drawn, draw = [], getattr(charts, chart)
    monkeypatch.setattr(charts, chart, lambda *a, **k: drawn.append(draw(*a, **k)) or drawn[-1])
    reports = Renderer.preview(trial.round.evaluations.get())
    pdf = reports.confidential(preparing.addressee_of(trial.enrolments[0]), trial.enrolments[0])
    assert "You: z = −1.5" in " ".join(pdf_pages(pdf))
    (spots,) = (each.spots for each in drawn)
    assert spots["01"].left < spots["31"].left < spots["60"].left


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("<script>alert(1)</script>", None),
        ('#panic("x") $a$ *b* \\', None),
        ("İğne Işık Çöş σ ζ ≤", None),
        ("\uf06dg 漢\x07", "µg □"),
    ],
)
def test_text_in_any_name_stays_text(db, text, printed):
    provider = Provider(text)
    trial = provider.plan(1, {text: GIVEN}, title=text, instructions=text)
    actor, laboratory = trial.actor, trial.enrolments[0].laboratory
    organisations.save_laboratory(actor=actor, laboratory=laboratory, details={"name": text})
    trial.open().submit(0, **{text: Entry(("10.6",), method=text, remarks=text)})
    preparing.save_texts(actor=actor, round=trial.round, details={"comments": text})
    tabs = [trial.lab_tab(0)]
    trial.publish(names_are_meant=True)
    tabs += [trial.coordinator_tab(page) for page in ("round", "items", "results", "evaluation")]
    tabs += [trial.lab_tab(0, page) for page in ("my_round", "my_scores")]
    for tab in tabs:
        assert text in tab.text
        assert tab.page.select("body script") == []
    chart = tabs[1].open(reverse("evaluation_chart", args=[trial.round.pk, 0, "bars", "svg"]))
    assert chart.status == 200
    assert trial.report_text().count(printed or text) >= 6
    assert trial.report_text(0).count(printed or text) >= 5
