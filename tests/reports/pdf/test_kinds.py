"""The reports of residue, clinical and calibration rounds, made with no database."""

import re
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from django.utils import translation

from documents import blocks
from ptcore.charts import artefact, replicates, results, scores
from ptcore.comparing.amendment import Comparison
from ptcore.model.overall import Overall
from ptcore.model.rules import Rules
from records.translation import translate
from reports.pdf.report_info import Addressee, ChangedOverall, ChangedRules
from tests.support.examples import EXAMPLES
from tests.support.pages import pdf_pages, pdf_text
from tests.support.report_sets import annex_rows, evaluated, report_set, words_in

CODE = re.compile(r"Q\d\d")


@pytest.fixture
def scored(monkeypatch, tmp_path):
    def score(results, rules):
        (tmp_path / "results.csv").write_text(results, "utf-8")
        (tmp_path / "rules.toml").write_text(rules, "utf-8")
        return evaluated(monkeypatch, tmp_path / "results.csv", tmp_path / "rules.toml")

    return score


@pytest.fixture
def example(scored):
    """With codes that no figure can be taken for: Q01, Q02 and so on."""

    def score(kind, change=lambda text: text):
        results, rules = (
            (EXAMPLES / kind / name).read_text("utf-8") for name in ("results.csv", "rules.toml")
        )
        return scored(change(re.sub(r"(?m)^(?=\d)", "Q", results)), rules)

    return score


def general(reports):
    return words_in(reports.general_document())


def own(reports, code):
    return words_in(reports._confidential_document(Addressee(code), ()))


@pytest.mark.parametrize("kind", ["residues", "clinical"])
def test_others_read_no_code_unless_the_provider_chose_it(example, monkeypatch, kind):
    evaluations, more = example(kind, lambda text: text.replace(",ND", ",<0.0123"))
    earlier = [Comparison(replace(each, results=each.results[1:]), each) for each in evaluations]
    more["comparisons"] = earlier
    reports = report_set(evaluations, more, replaces="R0")
    assert not CODE.search(pdf_text(reports.general()))
    assert "<0.0123" not in general(reports)
    assert CODE.search(general(report_set(evaluations, more, show_codes=True)))
    monkeypatch.setattr(blocks, "MOST_ROWS", 100)
    rows = annex_rows(reports)
    assert len(rows) > 200
    assert not re.search(r"Q\d\d|<0.0123|mmol", str(rows))
    first = [row[3] for row in rows if row[0] == "Pesticide 008"]
    first += [row[9] for row in rows if row[0] == "ALT (B)" and row[3] is None]  # scores only
    first = [each for each in first if not isinstance(each, str)]
    assert len(first) > 20
    assert first == sorted(first)
    assert CODE.search(str(annex_rows(report_set(evaluations, more, show_codes=True))))


def test_a_residue_report_leads_with_what_was_there_and_stays_short(example):
    more_absent = "".join(f"Q01,Other {n},mg/kg,ND\n" for n in range(260))
    reports = report_set(*example("residues", lambda text: text + more_absent))
    pages = pdf_pages(reports.general())
    text = " ".join(pages)
    assert len(pages) <= 7
    assert "10 of the 300 substances on the list. False negatives: 7. False positives: 2." in text
    assert "287 absent substances that nobody reported" in text
    assert text.rindex("Number of laboratories by AZ²") < text.rindex("Introduction")
    assert not re.search("Other 1|Pesticide 001|possible false negative", text)
    mine = pdf_pages(reports.confidential(Addressee("Q03")))
    assert len(mine) <= 3
    for said in ("AZ² = 2.3: Satisfactory", "Category B", "False negatives: 1", "−4.0"):
        assert said in mine[0]
    assert "290 other substances were absent, and you reported none. You analysed 29." in mine[0]


CLINIC = """lab,analyser,item,measurand,unit,result,instrument
Q01,Alder ward,A,Glucose,mmol/L,5.00,ALPHA
Q01,Alder ward,B,Glucose,mmol/L,12.00,ALPHA
Q01,Alder night,A,Glucose,mg/dL,150,Rare
Q01,Alder day,A,Glucose,mg/dL,151,Rare
Q01,Alder spare,A,Glucose,mg/dL,152,Rare
Q02,Main,A,Glucose,mg/dL,89,Alpha
Q02,Main,B,Glucose,mg/dL,180,Alpha
Q03,Main,A,Glucose,mg/dL,91,Alpha
Q03,Main,B,Glucose,mg/dL,181,Alpha
"""
CLINIC_RULES = """[default]
score = "limit"
limit_percent = 10
group_by = "instrument"
min_results = 3
analysers = "all"
[overall]
pass_percent = 80
[measurand.Glucose]
unit = "mg/dL"
units = { "mmol/L" = 18 }
"""


def test_each_analyser_has_a_table_in_its_own_unit_and_spelling(scored):
    evaluations, more = scored(CLINIC, CLINIC_RULES)
    text = pdf_text(report_set(evaluations, more).confidential(Addressee("Q01")))
    ward, night = text.split("Results of analyser Alder ")[1:3]
    assert "Glucose, mmol/L Failed: 1 of 2" in ward
    assert re.search(r"A 5.00 ALPHA 3 5.00 4.50 to 5.50 0.00 Satisfactory", ward)
    assert "B no result" in night
    assert "Not returned" in night
    assert "12.00 mmol/L × 18 = 216.00 mg/dL; D/AL = (216.00 − 181) / 18.1 = 1.93" in text
    assert "Alpha" not in text
    others = general(report_set(evaluations, more))
    assert "Passed the round: 2 of 6 (33 %)" in others
    assert "Alpha" in others
    assert "Rare" not in others  # three results, but one laboratory's
    by_code = general(report_set(evaluations, more, show_codes=True))
    assert "Q01 · 4" in by_code
    assert "Alder" not in by_code


def test_a_calibration_tells_others_nothing_of_the_order(example, monkeypatch):
    evaluations, more = example("calibration", lambda t: t.replace("2026-08-24", "2026-10-24"))
    earlier = [Comparison(replace(each, results=()), each) for each in evaluations]
    reports = report_set(
        evaluations, more | {"comparisons": earlier}, show_codes=True, replaces="0"
    )
    text = pdf_text(reports.general())
    assert "Q03 0.000025 0.000045 0.55" in text  # 100.000270 − 100.0002455; √(40² + 20²) µg
    assert "12 May 2026 100.00026 0.00001" in text
    assert "En allows for τ = 0.0213" in text
    assert "χ² 19.9" in text
    monkeypatch.setattr(blocks, "MOST_ROWS", 10)
    telling = r"100\.000(27|245|293|412)|13 April|04-13|enclose|Homogeneity"
    assert not re.search(telling, text + str(annex_rows(reports)))
    mine = pdf_text(reports.confidential(Addressee("Q03")))
    assert "100.00020 + 91/120 × (100.00026 − 100.00020) = 100.0002455" in mine
    assert "You: En = 0.55" in mine.replace("\u00a0", " ")
    assert "Its date lies outside the pilot’s measurements" in own(reports, "Q08")


LEAD = "lab,measurand,unit,result\n" + "".join(
    f"Q0{n},Lead,mg/kg,{value}\n" for n, value in enumerate([9, 10, 10.2, 11, 9.6, 30, "<1"])
)


@pytest.mark.parametrize(
    ("rule", "said", "unsaid"),
    [
        ("decimals = 1", "follows the score as printed", "follow the rules in this report"),
        ('verdict_from = "unrounded"', "follows the score before rounding", "score as printed"),
        ('outliers = "50%"', "Unsatisfactory outlier", "follow ISO 13528"),
        ('median_spread = "niqr"\nquartiles = "exclusive"', "QUARTILE.EXC", "median is MADe:"),
        ("result_decimals = 1", "mean is rounded to 1 decimal before", "x_pt, u_pt and σ_pt are"),
        ("target_decimals = 2", "are rounded to 2 decimals before", "mean is rounded"),
        ("false_negative_score = -5", "is given the score −5", "result gets no score"),
        ("required_limit = 0.5", "It is flagged, and gets no score", "on the wrong side"),
        ('score = "limit"\nlimit_percent = 9', "deviation before rounding", "score as printed"),
        ("[overall]\ncap = 5", "Each laboratory Code AZ²", "Category"),
    ],
)
def test_the_method_is_written_from_the_rules_applied(scored, monkeypatch, rule, said, unsaid):
    monkeypatch.setattr(results, "kernel_density", lambda *_a, **_k: None)
    text = general(report_set(*scored(LEAD, f"[default]\n{rule}\n")))
    assert said in text
    assert unsaid not in text


def test_equal_changes_of_rules_are_said_once_and_an_added_measurement_is_none(scored):
    day, rules = date(2026, 5, 1), Rules()
    measured = [{"date": f"2026-0{n}-01", "value": "1", "u": "0.1"} for n in (1, 2)]
    dated = [
        Rules.from_settings({"assigned": "references", "references": measured[:n]}) for n in (1, 2)
    ]
    changes = [
        ChangedRules(f"M{n}", rules, replace(rules, min_results=7), "Few", day) for n in range(300)
    ]
    info = {
        "rule_changes": (*changes, ChangedRules("Mass", *dated, "Came back", day)),
        "overall_changes": (ChangedOverall(Overall(), Overall(cap=Decimal(5)), "Asked for", day),),
    }
    text = general(report_set(*scored(LEAD, "[default]\nrequired_limit = 1"), **info))
    assert text.count("from “5” to “7”") == 1
    assert "M0; M1; M2 and 297 others" in text
    assert "Largest |z| in AZ²: from “–” to “5” Asked for" in text
    assert "Came back" not in text


MIXED = """lab,analyser,measurand,unit,result,U,date
Q01,a,Absent,g,0.5,,
Q01,a,Missed,g,ND,,
Q01,b,Missed,g,1.1,,
Q01,a,Limit,g,<1,,
Q01,a,Dated,g,1.1,0.2,2026-01-15
Q01,b,Dated,g,1.2,0.2,
Q01,a,Answer,,yes,,
Q01,a,Few,g,1,,
Q02,a,Few,g,,,
"""
MIXED_RULES = """[overall]
cap = 5
scope_percent = 90
pass_percent = 80
[measurand]
Absent = { assigned = "absent", required_limit = 0.01 }
Missed = { assigned = 1, sigma = "25%", required_limit = 0.01, false_negative_score = -4 }
Limit = { assigned = 10, score = "limit", limit_absolute = 1 }
Answer = { categories = ["yes", "no"], answer = "no" }
Few = { assigned = "weighted-mean", score = "en" }
[measurand.Dated]
score = "en"
assigned = "references"
references = [{ date = 2026-01-01, value = 1, u = 0.1 }, { date = 2026-02-01, value = 1, u = 0.1 }]
"""


def test_a_round_with_every_odd_result_has_its_charts_and_reports(scored):
    evaluations, more = scored(MIXED, MIXED_RULES)
    missed = evaluations[1]
    assert [*scores.score_bars(missed, translate).spots] == ["Q01 · a", "Q01 · b"]
    assert results.ordered_results(evaluations[0], translate)
    assert artefact.deviations(missed, translate).spots.keys() == {"Q01 · b"}
    assert replicates.mandel(missed, translate, "h") is None
    assert not CODE.search(general(report_set(evaluations, more)))
    reports = report_set(evaluations, more, show_codes=True)
    text = own(reports, "Q01")
    for said in ("False positive", "False negative", "No date of measurement", "Not evaluated"):
        assert said in text
    assert "Not returned" in own(reports, "Q02")
    assert "No results were received" in own(reports, "Q99")
    with translation.override("tr"):
        assert "Q01 · 2" in pdf_text(report_set(evaluations, more, show_codes=True).general())
