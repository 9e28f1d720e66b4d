"""Each way of setting the target and the score, and what happens where one cannot apply."""

import re
from dataclasses import replace
from datetime import date
from decimal import Decimal, localcontext

import msgspec
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pt13528 import sigma_pt
from pytest import approx

from ptcore.charts import replicates as replicate_charts
from ptcore.charts import results as result_charts
from ptcore.charts import scores as score_charts
from ptcore.evaluation.verification import differences
from ptcore.messages import InputError
from ptcore.model.definitions.assigned import ASSIGNED_RULES
from ptcore.model.definitions.base import RuleError
from ptcore.model.definitions.scores import SCORE_RULES
from ptcore.model.definitions.sigma import SIGMA_RULES, Source
from ptcore.model.item_data import ItemData
from ptcore.model.outcomes import MeasurandEvaluation
from ptcore.model.results import Result, parse_reading
from ptcore.model.rules import Rules
from ptcore.screening.checks import checks_before_publishing
from ptcore.tables import output, text_output
from ptcore.wording.explanations import remarks_for_laboratory, result_text, worked_sum
from ptcore.wording.summaries import group_names
from tests.support.data import codes, containers_of, evaluated, result, results, scores
from tests.support.rules import settings_for

D = Decimal
SPREADS = [each.key for each in SIGMA_RULES if each.source == Source.RESULTS]
FIVE = results(1, 2, 3, 4, 5)
REFERENCE = {"assigned": 10, "u_assigned": "0.3", "sigma": "0.4"}


@pytest.mark.parametrize(
    ("score", "expected", "verdict"),
    [
        ("z", "2.5", "questionable"),  # 1/0.4
        ("z-prime", "2.0", "satisfactory"),  # 1/√(0.4² + 0.3²)
        ("auto", "2.0", "satisfactory"),
        ("zeta", "2.0", "satisfactory"),  # 1/√((0.8/2)² + 0.3²)
        ("en", "1.00", "satisfactory"),  # 1/√(0.8² + 0.6²)
        ("d-percent", "10.0", "unsatisfactory"),
    ],
)
def test_only_the_rule_s_own_score_decides_the_verdict(score, expected, verdict):
    reported = [result("1", 11, uncertainty=D("0.8"))]
    (scored,) = evaluated(reported, **REFERENCE, score=score, max_deviation="9.9").results
    assert (str(scored.score), scored.verdict, scored.zeta) == (expected, verdict, 2)
    assert codes(scored) == ["k-assumed"]


def test_en_above_one_is_unsatisfactory():
    reported = [result("1", "11.05", uncertainty=D("0.8"))]
    assert evaluated(reported, **REFERENCE, score="en").results[0].verdict == "unsatisfactory"


@pytest.mark.parametrize(
    ("u", "score", "used", "notes"),
    [
        ("0.3", "auto", "z", []),
        ("0.31", "auto", "z-prime", ["switched"]),
        ("0.31", "z", "z", ["large-uncertainty"]),
    ],
)
def test_the_switch_to_z_prime_is_above_three_tenths_of_sigma(u, score, used, notes):
    outcome = evaluated(results(10), assigned=10, u_assigned=u, sigma=1, score=score).outcome
    assert (outcome.target.score_type, codes(outcome)) == (used, notes)


def test_zeta_needs_no_sigma_and_takes_the_stated_k():
    reported = [result("1", 11, uncertainty=D("1.2"), coverage_factor=D(3))]
    assert scores(evaluated(reported, assigned=10, u_assigned="0.3", score="zeta")) == [2]


@pytest.mark.parametrize(
    ("unit", "level", "fraction"),
    [
        ("µg/kg", 50, 1e-9),
        ("mg/kg", "0.12", 1e-6),
        ("% (m/m)", "13.8", 0.01),
        ("g/100 g", 20, 0.01),
    ],
)
def test_horwitz_agrees_with_pt13528_in_each_range(unit, level, fraction):
    sigma = evaluated(results(1), unit=unit, assigned=level, sigma="horwitz").outcome.target.sigma
    mass_fraction = float(D(level) * D(str(fraction)))
    assert float(sigma) == approx(sigma_pt.horwitz(mass_fraction) / fraction)


@pytest.mark.parametrize(
    ("reported", "rules", "cause"),
    [
        (FIVE, {"sigma": "horwitz", "unit": "mL"}, "unit of Lead is “mL”"),
        (FIVE, {"sigma": "horwitz", "unit": "% vol"}, "needs a mass fraction"),
        (FIVE, {"sigma": "horwitz", "unit": "%", "assigned": 120}, "Lead is at 120 %"),
        (results(0), {"transform": "log10", **REFERENCE}, "no logarithm, so Lead is not scored"),
        (FIVE, {"score": "zeta"}, "ζ needs the laboratory’s uncertainty U, so Lead"),
        (FIVE, {"score": "z-prime", "assigned": 3}, "that of Lead is not given"),
        (FIVE, {"score": "d-percent", "max_deviation": 5, "assigned": 0}, "no meaning for Lead"),
        (FIVE, {"widen_sigma": True}, "of Lead is to be widened, but there are no homogeneity"),
        (
            [result("1", 3, uncertainty=D(0))],
            {"score": "en", "assigned": 3, "u_assigned": 0},
            "are zero, so Lead has no En",
        ),
    ],
)
def test_a_rule_that_cannot_apply_names_the_measurand_the_cause_and_a_remedy(
    reported, rules, cause
):
    outcome = evaluated(reported, **rules).outcome
    (note,) = (note for note in outcome.notes if cause in str(note.finding))
    assert outcome.n_scored == 0
    assert note.remedy


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"assigned": 1, "traceability": "CRM"}, "needs its uncertainty"),
        ({"sigma": "precision", "repeatability_limit": 1}, "both r and R"),
        ({"sigma": "precision", "repeatability_limit": 2, "reproducibility_limit": 1}, "smaller"),
        ({"sigma_min": 2, "sigma_max": 1}, "below its floor"),
        ({"score": "d-percent"}, "largest deviation"),
        ({"categories": ["a", "A"]}, "each once"),
        ({"categories": ["a", "b"], "answer": "c"}, "not one of: a, b"),
    ],
)
def test_rules_that_do_not_fit_together_are_refused(rules, message):
    with pytest.raises(InputError, match=message):
        Rules.from_settings(rules)


def test_counts_are_averaged_as_logarithms_and_limits_are_logged_too():
    evaluation = evaluated(
        results("10;1000", "<10", "0;100"), transform="log10", assigned=3, sigma="0.25"
    )
    mean, limit, zero = evaluation.results
    assert (mean.value, mean.score) == (2, -4)
    assert (limit.limit_score, codes(limit), codes(zero)) == (
        -8,
        ["false-negative"],
        ["no-logarithm"],
    )


def test_a_limit_on_a_count_is_shown_as_the_count():
    evaluation = evaluated(results("<10", "0"), transform="log10", assigned=3, sigma=1)
    assert [str(result_text(each)) for each in evaluation.results] == ["count <10", "count 0"]


def test_an_exact_half_between_logarithms_rounds_away_from_zero():
    reported = results(20, 20, 20, 20, 200)
    assert scores(evaluated(reported, transform="log10", sigma=4))[-1] == D("0.3")


def test_a_group_is_scored_on_its_own_and_a_small_one_among_all():
    methods = ["A", "a ", "A", "B", "B", "X", "C", ""]
    reported = [
        result(str(n), value, method=method, merged_method="B" if method == "X" else "")
        for n, (value, method) in enumerate(
            zip([9, 10, 11, 19, 20, 21, 16, 18], methods, strict=True)
        )
    ]
    evaluation = evaluated(reported, group_by="method", sigma=1, min_results=3)
    assert scores(evaluation) == [-1, 0, 1, -1, 0, 1, -1, 1]  # the median of all is 17
    assert [(g.name, g.summary.n) for g in evaluation.outcome.groups] == [
        ("A", 3),
        ("B", 3),
        ("C", 1),
    ]
    assert "fell-back" in codes(evaluation.outcome)
    remarks = remarks_for_laboratory(evaluation.outcome, evaluation.results[0])
    assert "among the 3 results by your method" in str(remarks[0])


def test_a_group_with_no_spread_falls_back_to_all_results():
    reported = [result(str(n), v, instrument="AB"[n > 2]) for n, v in enumerate([5, 5, 5, 1, 2, 9])]
    alike, spread = evaluated(reported, group_by="instrument", min_results=3).outcome.groups
    assert not alike.target
    assert spread.target


def answered(*texts, **rules):
    categories = ["Detected", "Not detected"]
    reported = [Result(str(n), (parse_reading(t, categories),)) for n, t in enumerate(texts)]
    return evaluated(reported, categories=categories, **rules)


def test_answers_are_judged_against_the_mode_with_the_share_agreeing():
    evaluation = answered("detected", "POSITIVE", "present", "Detected", "ND", "not tested")
    agreement = evaluation.outcome.agreement
    assert (agreement.answer, agreement.share("Detected")) == ("Detected", 80)
    assert [r.verdict for r in evaluation.results[3:]] == [
        "satisfactory",
        "unsatisfactory",
        "not-scored",
    ]


def test_a_known_answer_stands_against_the_majority():
    evaluation = answered("detected", "detected", "ND", answer="not detected")
    verdicts = [each.verdict for each in evaluation.results]
    assert verdicts == ["unsatisfactory", "unsatisfactory", "satisfactory"]
    assert codes(evaluation.outcome) == ["weak-agreement"]


@pytest.mark.parametrize(
    ("yes", "no", "code"),
    [(3, 3, "tied-answers"), (3, 1, "too-few-answers"), (3, 2, "no-agreement")],
)
def test_without_a_clear_mode_answers_are_not_judged(yes, no, code):
    outcome = answered(*["detected"] * yes, *["ND"] * no, min_agreement=61).outcome
    assert (codes(outcome), outcome.n_scored) == ([code], 0)


@pytest.mark.parametrize("text", ["maybe", "0.5", "-"])
def test_an_answer_that_is_not_on_the_list_is_refused(text):
    with pytest.raises(InputError, match=re.escape(text)):
        answered(text)


def test_containers_that_scatter_less_than_their_replicates_have_no_spread_between_them():
    items = ItemData(containers_of("10.0;10.4", "10.4;10.0", "10.1;10.3"))
    assert evaluated(FIVE, items=items).outcome.homogeneity.s_s == 0


def test_widening_adds_the_spread_between_containers_but_the_items_are_judged_without_it():
    items = ItemData(containers_of("7;7", "10;10", "13;13"))  # s_s = 3
    evaluation = evaluated(results(15), items=items, assigned=10, sigma=4, widen_sigma=True)
    assert (evaluation.outcome.target.sigma, scores(evaluation)) == (5, [1])
    criteria = evaluation.outcome.homogeneity.criteria
    assert criteria.limit == D("1.2")
    assert criteria.passed is False


def test_items_exactly_on_the_limit_pass():
    items = ItemData(containers_of("7;7", "10;10", "13;13"), after=containers_of("13"))
    outcome = evaluated(results(15), items=items, assigned=10, sigma=10).outcome
    assert outcome.homogeneity.criteria.passed is True
    assert outcome.stability.criteria.passed is True


ALIKE = ItemData(containers_of("10;10.1", "10.1;10"))
TWENTY = [f"{9.5 + n / 20:.2f}" for n in range(20)]


@pytest.mark.parametrize(
    ("texts", "rules", "expected"),
    [
        (TWENTY, {}, []),
        (TWENTY, {"sigma": "0.3"}, ["large-uncertainty"]),
        (TWENTY[:11], {}, ["few-results"]),
        ([*TWENTY, 15, 15.1, 15.2, 15.3], {}, ["several-modes"]),
        (TWENTY, {"items": None}, ["no-homogeneity"]),
        (TWENTY, {"items": ItemData(containers_of("9;9", "11;11"))}, ["not-homogeneous"]),
        (TWENTY, {"items": replace(ALIKE, after=containers_of("8;8"))}, ["not-stable"]),
        (TWENTY, {"assigned": 10}, ["no-u-pt"]),
        (TWENTY, {"assigned": 100}, ["most-fail", "no-u-pt"]),
        ([*TWENTY, 15, 15.1, 15.2, 15.3], {"group_by": "method"}, ["several-modes"]),
        (TWENTY, {"assigned": 11, "u_assigned": "0.1"}, ["disagreement"]),
        (
            TWENTY[::4],
            {"assigned": "mean", "sigma": "sd"},
            ["cannot-signal", "large-uncertainty", "few-results"],
        ),
    ],
)
def test_each_check_before_publishing_fires_on_its_cause_and_has_a_remedy(texts, rules, expected):
    outcome = evaluated(results(*texts), **{"sigma": 1, "items": ALIKE, **rules}).outcome
    checks = checks_before_publishing(outcome)
    assert [check.code for check in checks] == expected
    assert all(check.remedy for check in checks)


_DETAILS = [
    {"analysed_on": date(2026, 1, 5), "instrument": "X"},
    {"analysed_on": date(2026, 1, 31), "instrument": "X"},
    {"analysed_on": date(2026, 1, 5), "unit": "mmol/L"},
    {"analysed_on": date(2027, 1, 1), "instrument": "X", "analyser": "2", "is_further": True},
    {},
]
_numbers = st.decimals(-5, 50, places=2).map(str) | st.sampled_from(
    ["3", "3", "0", "1e30", "1e-30"]
)
_readings = st.lists(_numbers, min_size=1, max_size=2) | st.sampled_from(
    [["<2"], [">9"], ["ND"], ["-"], ["1", "<1"]]
)
any_results = st.lists(
    st.tuples(_readings, st.none() | st.decimals(0, 3, places=1), st.sampled_from(["A", "B", ""])),
    max_size=12,
).map(
    lambda rows: [
        result(str(n), ";".join(r), uncertainty=u, method=m, **_DETAILS[n % len(_DETAILS)])
        for n, (r, u, m) in enumerate(rows)
    ]
)


def _any_of(family, *numbers):
    """Every definition, with the figures that it needs."""
    named = [settings_for(family, each) for each in family if not each.written_as]
    return st.sampled_from([*named, *({family.key: each} for each in numbers)])


_other_keys = st.fixed_dictionaries(
    {"min_results": st.integers(2, 4)},
    optional={
        "u_assigned": st.sampled_from(["0", "0.2"]),
        "transform": st.just("log10"),
        "censored": st.sampled_from(["limit", "half"]),
        "group_by": st.sampled_from(["method", ["instrument", "method"]]),
        "outliers": st.sampled_from(["50%", "1s"]),
        "result_decimals": st.integers(0, 2),
        "target_decimals": st.integers(0, 2),
        "verdict_from": st.just("unrounded"),
        "required_limit": st.just("0.5"),
        "false_negative_score": st.just(-4),
        "min_agreement": st.just(60),
        "min_group": st.just(2),
        "u_drift": st.just("0.1"),
        "expanded_u_assigned": st.just("0.5"),
        "units": st.just({"mmol/L": "1.8"}),
        "sigma_min": st.just("0.1"),
        "widen_sigma": st.booleans(),
    },
)


def _make_sense(settings):
    try:
        return Rules.from_settings(settings)
    except RuleError:
        return None


any_rules = (
    st.tuples(
        _any_of(ASSIGNED_RULES, "3", "-3"),
        _any_of(SIGMA_RULES, "7%", "0.5", "5% + 0.1"),
        _any_of(SCORE_RULES),
        _other_keys,
    )
    .map(lambda parts: {key: value for part in parts for key, value in part.items()})
    .filter(_make_sense)
)


@given(any_results, any_rules)
@settings(max_examples=400)
def test_any_rules_on_any_results_give_a_storable_evaluation_with_sums_that_check(reported, rules):
    evaluation = evaluated(reported, unit="%", items=ALIKE, **rules)
    outcome = evaluation.outcome
    assert Rules.from_settings(outcome.rules.settings()) == outcome.rules
    stored = msgspec.json.decode(msgspec.json.encode(evaluation), type=MeasurandEvaluation)
    assert (stored, differences(stored)) == (evaluation, [])
    assert all(
        write([evaluation]) for write in (output.as_json, output.as_csv, text_output.as_table)
    )
    for scored in evaluation.results:
        if scored.score is None:
            assert scored.kind != "number" or scored.notes or outcome.notes
        elif scored.kind != "number" or scored.value is None:
            assert (scored.finding, scored.score) == ("false-negative", -4)
        elif abs(scored.score) < 1000 and abs(scored.value) < 1000:
            _symbol, formula, printed = worked_sum(outcome, scored).split(" = ")
            formula = formula.translate(
                str.maketrans({"−": "-", "×": "*", "²": "**2", "√": "sqrt"})
            )
            # Floats would lose a deviation of 1e-30 from 3.
            formula = re.sub(r"[\d.]+", r"D('\g<0>')", formula)
            with localcontext(prec=120):
                by_hand = eval(formula, {"sqrt": D.sqrt, "D": D})
            assert abs(by_hand - D(printed.replace("−", "-"))) <= D("0.05001")


@given(any_results, any_rules)
@settings(max_examples=15)
def test_any_evaluation_can_be_drawn(reported, rules):
    each = evaluated([*reported, *results(3, 4, "5;6", "6;7", "3;3")], unit="%", **rules)
    charts = [
        result_charts.ordered_results(each, str),
        result_charts.kernel_density(each, str),
        result_charts.box_plots(each, group_names(each.outcome, "method")),
        result_charts.youden(each, each),
        replicate_charts.mandel(each, str, "h"),
        each.outcome.has_scores and score_charts.score_bars(each, str),
        each.outcome.has_scores and score_charts.score_histogram(each, str),
    ]
    assert all("</svg>" in chart.svg for chart in charts if chart)
    assert charts[0]
