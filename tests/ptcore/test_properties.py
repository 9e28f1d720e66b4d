"""What holds for any data."""

from dataclasses import replace
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from ptcore.messages import InputError
from ptcore.model.item_data import Container, ItemData
from ptcore.model.scores import JUDGED
from ptcore.studies.inputs import Row, Setting
from ptcore.studies.kinds import KINDS
from tests.support.data import codes, evaluated, result

quick = settings(max_examples=60)
SLACK = Decimal("1e-12")  # figures are stored to 15 digits

# Ties, a cluster and blunders all come up.
numbers = (st.integers(95, 105) | st.integers(80, 120) | st.integers(1, 2000)).map(Decimal)
replicates = st.lists(numbers, min_size=1, max_size=4)
reports = st.tuples(st.sampled_from(["", "", "", "", "<", ">"]), replicates, st.integers(1, 30))
rounds = st.lists(reports, min_size=2, max_size=12)
powers = st.sampled_from([-9, -3, -1, 2, 6])
ASSIGNED = ["median", "mean", "algorithm-a", "hampel", Decimal(100)]
SIGMAS = ["made", "niqr", "algorithm-a", "qn", "q", "sd", "5%", Decimal(4)]
rules = st.fixed_dictionaries(
    {
        "assigned": st.sampled_from(ASSIGNED),
        "u_assigned": st.just(Decimal(2)),
        "sigma": st.sampled_from(SIGMAS),
        "score": st.sampled_from(["z", "z-prime", "auto", "zeta", "en", "d-percent"]),
        "max_deviation": st.just(10),
        "censored": st.sampled_from(["omit", "limit", "half"]),
        "min_results": st.just(2),
    }
)


def scaled(value, power):
    return f"{value.scaleb(power):f}" if isinstance(value, Decimal) else value


def evaluation_of(reported, chosen, labs=None, power=0):
    results = [
        result(
            str(lab),
            ";".join(sign + scaled(value, power) for value in values),
            uncertainty=Decimal(u).scaleb(power),
        )
        for lab, (sign, values, u) in zip(labs or range(len(reported)), reported, strict=True)
    ]
    return evaluated(results, **{key: scaled(value, power) for key, value in chosen.items()})


def verdicts(evaluation):
    return {int(e.result.lab): (e.score, e.verdict, codes(e)) for e in evaluation.results}


@quick
@given(rounds, rules, powers)
def test_a_change_of_unit_changes_no_verdict(reported, chosen, power):
    plain, converted = (evaluation_of(reported, chosen, power=each) for each in (0, power))
    assert verdicts(converted) == verdicts(plain)
    assert codes(converted.outcome) == codes(plain.outcome)


@quick
@given(rounds, rules, st.randoms(use_true_random=False))
def test_neither_the_order_of_rows_nor_the_codes_change_a_verdict(reported, chosen, chance):
    n = len(reported)
    order, labs = chance.sample(range(n), n), chance.sample(range(100), n)
    shuffled = [(s, chance.sample(v, len(v)), u) for s, v, u in (reported[k] for k in order)]
    plain, other = evaluation_of(reported, chosen), evaluation_of(shuffled, chosen, labs)
    assert {k: verdicts(other)[lab] for k, lab in zip(order, labs, strict=True)} == verdicts(plain)
    assert codes(other.outcome) == codes(plain.outcome)


@quick
@given(rounds, rules, st.lists(st.integers(0, 3000), min_size=2, max_size=2), st.booleans())
def test_moving_away_from_a_given_value_never_improves_a_verdict(others, chosen, steps, is_up):
    chosen |= {"assigned": Decimal(100), "sigma": Decimal(4)}
    values = (100 + Decimal(step if is_up else -step) / 100 for step in sorted(steps))
    near, far = (verdicts(evaluation_of([("", [x], 5), *others], chosen))[0] for x in values)
    assert JUDGED.index(far[1]) >= JUDGED.index(near[1])


@quick
@given(st.lists(st.lists(numbers, min_size=2, max_size=6), min_size=3, max_size=10), rules)
def test_no_statistic_of_a_round_leaves_its_range(reported, chosen):
    evaluation, p = evaluation_of([("", each, 5) for each in reported], chosen), len(reported)
    outcome, means = evaluation.outcome, [sum(each) / len(each) for each in reported]
    target, precision = outcome.target, outcome.precision
    if target.assigned is not None and not outcome.rules.is_stated:
        assert min(means) - SLACK <= target.assigned <= max(means) + SLACK
    assert min(target.sigma or 0, target.u or 0) >= 0
    assert 0 <= precision.repeatability_sd <= precision.reproducibility_sd
    assert not precision.cochran or 1 - SLACK <= p * precision.cochran.statistic <= p
    for mandel in (each.mandel for each in evaluation.results):
        assert (mandel.h or 0) ** 2 <= Decimal((p - 1) ** 2) / p + SLACK
        assert 0 <= (mandel.k or 0) ** 2 <= p + SLACK


def item_checks(containers, after, power=0):
    def series(each):
        return tuple(
            Container(str(n), tuple(x.scaleb(power) for x in values))
            for n, values in enumerate(each)
        )

    items, sigma = ItemData(series(containers), after=series(after)), Decimal(10).scaleb(power)
    return items.check_homogeneity(sigma), items.check_stability(sigma)


bottles = st.lists(replicates, min_size=2, max_size=8).filter(lambda b: max(map(len, b)) > 1)


@quick
@given(bottles, bottles, powers)
def test_item_checks_depend_on_neither_unit_nor_order(containers, after, power):
    plain, other = item_checks(containers, after), item_checks(containers[::-1], after[::-1], power)
    for first, second in zip(plain, other, strict=True):
        limits = {"limit": 0, "expanded_limit": 0}
        assert replace(first.criteria, **limits) == replace(second.criteria, **limits)
        assert first.criteria.passed_expanded or not first.criteria.passed
    assert min(plain[0].s_s, plain[0].s_w) >= 0


def in_series(xs):
    return [{"series": n % 3, "result": x} for n, x in enumerate(xs)]


def calibration(xs):
    return [{"x": Decimal(n // 2), "y": 100 * (n // 2) + x} for n, x in enumerate(xs)]


# Rows and options from eight numbers. What is a Decimal is in the study's unit.
STUDIES = {
    "repeatability/replicates": (in_series, {}),
    "intermediate/anova": (in_series, {}),
    "comparison/series": (in_series, {}),
    "duplicates/within": (lambda xs: [{"a": xs[n], "b": xs[n + 4]} for n in range(4)], {}),
    "trueness/reference": (in_series, {"reference": Decimal(100), "u_reference": Decimal(2)}),
    "trueness/control": (in_series, {"reference": Decimal(100), "sigma": Decimal(5)}),
    "trueness/spike": (
        lambda xs: [{"unspiked": Decimal(1), "spiked": x, "added": Decimal(99)} for x in xs],
        {},
    ),
    "limits/replicates": (in_series, {"max_loq": Decimal(80)}),
    "limits/calibration": (calibration, {"max_loq": Decimal(1)}),
    "linearity/calibration": (calibration, {}),
    "ruggedness/seven": (
        lambda xs: [{"run": n, "result": x} for n, x in enumerate(xs, start=1)],
        {"s_reproducibility": Decimal(6)},
    ),
}
UNITS = {0: "mg/kg", 3: "µg/kg", -3: "g/kg", -4: "%"}


def judgements(key, rows, power):
    kind, name = key.split("/")
    options = {name: scaled(value, power) for name, value in STUDIES[key][1].items()}
    typed = [Row({k: str(scaled(v, power)) for k, v in row.items()}, 1 + n) for n, row in rows]
    try:
        analysis = KINDS[kind].approach(name).analyse(typed, options, Setting(UNITS[power]))
    except InputError as error:
        return error.message.template
    for row in (row for table in analysis.tables.values() for row in table):
        assert abs(row.get("correlation") or 0) <= 1
        assert min(row.get(each) or 0 for each in ("sd", "s_r", "s_b", "F", "lod", "df")) >= 0
    return sorted(check.judgement for check in analysis.checks)


@settings(max_examples=200)
@given(
    st.sampled_from(sorted(STUDIES)),
    st.lists(numbers, min_size=8, max_size=8),
    st.sampled_from(sorted(UNITS)),
    st.permutations(range(8)),
)
def test_a_study_depends_on_neither_unit_nor_order(key, xs, power, order):
    rows = list(enumerate(STUDIES[key][0](xs)))
    shuffled = [rows[n] for n in order if n < len(rows)]
    assert judgements(key, shuffled, power) == judgements(key, rows, 0)
