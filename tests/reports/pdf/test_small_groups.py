"""What others can work out from a report: nothing that one or two laboratories gave."""

import re
from dataclasses import replace
from decimal import Decimal

import pytest
from django.utils import translation

from documents import blocks
from ptcore.comparing.amendment import Comparison
from ptcore.evaluation.disclosure import exact_rows
from ptcore.model.scores import Verdict
from ptcore.wording.deviations import rough_deviation
from ptcore.wording.overall_words import in_brief, signal_tone
from records.translation import translate
from reports.pdf.overall import own_conclusion
from reports.pdf.report_info import Addressee
from tests.support.report_sets import annex_rows, evaluated, report_set, words_in

RULES = """[default]
assigned = "mean"
score = "limit"
limit_percent = 10
group_by = "instrument, method"
min_results = 3
[overall]
pass_percent = 60
"""
ALPHA = [(value, "Enzymatic", "Alpha") for value in ("148", "150", "151", "153")]  # mean 150.5
BETA = [(value, "Enzymatic", "Beta") for value in ("155", "157", "160.3")]
LONE = [("158.7", "Enzymatic", "Rare")]
OTHERS = [("141", "Slide", "Gamma"), ("144.6", "Strip", "Delta"), ("147", "Dye", "Zeta")]


@pytest.fixture
def scored(monkeypatch, tmp_path):
    def score(results, rules=RULES):
        if not isinstance(results, str):
            lines = (f"Q{n:02},Glucose,{','.join(each)}\n" for n, each in enumerate(results))
            results = "lab,measurand,result,method,instrument\n" + "".join(lines)
        (tmp_path / "results.csv").write_text(results, "utf-8")
        (tmp_path / "rules.toml").write_text(rules, "utf-8")
        return evaluated(monkeypatch, tmp_path / "results.csv", tmp_path / "rules.toml")

    return score


def general(reports):
    return words_in(reports.general_document())


def own(reports, code):
    return words_in(reports._confidential_document(Addressee(code), ()))


@pytest.mark.parametrize(
    ("results", "withheld"),
    [
        (ALPHA + LONE + OTHERS, {"Enzymatic"}),
        (ALPHA + BETA + LONE + OTHERS, {"Enzymatic"}),  # less both of its instruments
        (ALPHA + OTHERS[:2], {"All"}),
        (ALPHA + BETA + OTHERS, set()),
        (ALPHA, set()),  # the same results give no difference
    ],
)
def test_no_difference_of_printed_groups_leaves_one_or_two(scored, results, withheld):
    (evaluation,), _more = scored(results)
    groups = evaluation.outcome.groups
    names = {n: g.name for n, g in reversed([*enumerate(groups)]) if g.target} | {None: "All"}
    exact = exact_rows(evaluation, [*names])
    assert {name for row, name in names.items() if row not in exact} == withheld


def test_a_lone_laboratory_has_its_target_and_others_only_a_rough_level(scored, monkeypatch):
    found = scored(ALPHA + LONE + OTHERS)
    reports = report_set(*found)
    text = general(reports)
    assert re.search(r"Alpha 4 150.5 .* 135.5 to 165.5 4/4", text)
    assert "Enzymatic (method) 5 ≈ 151 – – – – –" in text
    assert not re.search(r"152\.1|1/1", text)  # (602 + 158.7) / 5
    assert "158.7 Enzymatic (method) 5 152.1 137.0 to 167.3" in own(reports, "Q04")
    assert "152.1" in general(report_set(*found, show_codes=True))
    monkeypatch.setattr(blocks, "MOST_ROWS", 5)
    assert not re.search(r"152\.1|158\.7|1/1", str(annex_rows(reports)))


def test_the_totals_do_not_give_a_lone_verdict(scored):
    text = general(report_set(*scored(ALPHA + BETA + LONE)))
    assert "4/4" in text
    assert not re.search("3/3|1/1", text)
    assert not re.search("2 of 2|2 satisfactory|149", general(report_set(*scored(ALPHA[:2]))))


def test_an_amendment_has_a_row_for_each_changed_group(scored):
    (before,), _more = scored(ALPHA + BETA + LONE + OTHERS)
    (after,), more = scored(ALPHA + BETA[:2] + [("162", "Enzymatic", "Beta")] + LONE + OTHERS)
    more["comparisons"] = [Comparison(before, after)]
    wording = {"instrument": {"Beta": "Maker B"}}
    text = general(report_set([after], more, replaces="R0", wording=wording))
    table = text[text.index("Changed assigned") : text.index("Each confidential report lists")]
    assert re.search(r"Maker B x_?pt = 157.4\d*; [^·]* x_?pt = 158\b", table)
    assert "Enzymatic (method) ≈" in table
    assert not re.search(r"Alpha|Beta|150\.5|154\.[13]", table)


def test_a_pass_with_a_failed_analyte_is_a_warning(scored):
    results = "lab,measurand,result\nQ1,A,10\nQ1,B,10\nQ1,C,20\nQ2,A,20\nQ2,B,20\nQ2,C,10\n"
    _evaluations, more = scored(results, RULES.replace('"mean"', "10"))
    passed, failed = more["laboratories"]
    assert own_conclusion(passed)["tone"] == Verdict.QUESTIONABLE
    assert signal_tone(failed) == Verdict.UNSATISFACTORY
    with translation.override("tr"):
        assert "(%66,7)" in translate(in_brief(passed))
        assert "(%66,7)" in words_in(own_conclusion(passed))


WEIGHTS = """lab,measurand,unit,result,U,date
Q1,Drifting,g,100.00027,0.00004,2026-04-13
Q2,Drifting,g,100.00031,0.00005,2026-02-01
Q1,Steady,g,1.25,0.10,2026-04-13
Q2,Steady,g,1.20,0.20,2026-02-01
"""
WEIGHT_RULES = """[default]
score = "en"
min_results = 2
[measurand.Steady]
assigned = "weighted-mean"
[measurand.Drifting]
assigned = "references"
references = [
  { date = 2026-01-12, value = 100.00020, u = 0.00001 },
  { date = 2026-05-12, value = 100.00026, u = 0.00001 },
]
"""


def test_against_dated_measurements_a_code_has_only_its_score(scored, monkeypatch):
    evaluations, more = scored(WEIGHTS, WEIGHT_RULES)
    reports = report_set(evaluations, more)
    text = general(reports)
    assert "Q1 0.55 Satisfactory" in text  # 24.5 µg / √(40² + 20²) µg
    assert "Q1 1.25 0.10 2 80.0" in text
    outcome, (first, _second) = evaluations[0].outcome, evaluations[0].results
    drawn = rough_deviation(outcome, first)
    assert (drawn.value, drawn.margin) == (Decimal("0.000022"), Decimal("0.00004"))
    renamed = [
        replace(r, result=replace(r.result, lab=f"Z{r.result.lab}")) for r in evaluations[0].results
    ]
    other = report_set([replace(evaluations[0], results=renamed)], more)
    charts = [each._charts.of_artefacts[0].deviations for each in (reports, other)]
    assert charts[0].svg == charts[1].svg  # so it holds no code
    monkeypatch.setattr(blocks, "MOST_ROWS", 1)
    assert not re.search("0.000025|0.000045", text + str(annex_rows(reports)))
    mine = own(reports, "Q1")
    assert "D = 0.000025; U(D) = 0.000045 g" in mine
    assert mine.count("No coverage factor was given, so k = 2.") == 1
    assert "ζ takes" not in mine
