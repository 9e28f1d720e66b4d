"""The search, on rounds whose scores were calculated without ptcore."""

import math
from decimal import Decimal

import pytest

from ptcore.comparing.conventions import find_conventions
from ptcore.comparing.published import Mark, Published
from ptcore.model.outcomes import Measurand
from ptcore.model.scores import Verdict
from ptcore.tables.results import read_results
from ptcore.wording.convention_words import convention_words
from tests.support.data import SHARED, needs_shared, result, results
from tests.support.scored_elsewhere import as_csv, gases, invented_round, printed, wheat_flour

COLUMNS = {"x_pt": "assigned", "u_pt": "u_assigned", "U_pt": "expanded_u_assigned"}


def published(rows, given=(), inherited=None, score="z"):
    read = read_results(as_csv(rows, [score, "assigned", "sigma", *COLUMNS]).encode()).results
    return [
        Published(
            measurand,
            found,
            {(row["lab"], ""): Mark(Decimal(row[score])) for row in own},
            inherited or {"decimals": 1},
            {COLUMNS.get(key, key): str(own[0][key]) for key in given},
        )
        for measurand, found in read.items()
        for own in [[row for row in rows if row["measurand"] == measurand.name]]
    ]


@pytest.mark.parametrize(
    "how",
    [
        {"assigned": "mean", "sigma": "sd", "outliers": "3s", "decimals": 2},
        {"assigned": "median", "sigma": "niqr", "quartiles": "exclusive", "target_decimals": 1},
        {"assigned": "algorithm-a", "sigma": "12%", "outliers": "50%", "result_decimals": 1},
        {"assigned": "median", "sigma": "made", "score": "z-prime", "median_spread": "niqr"}
        | {"result_decimals": 2, "decimals": 2},
    ],
)
def test_the_set_that_made_the_scores_is_found_with_nothing_added(how):
    found = find_conventions(published(invented_round(how)))
    assert (found.best.agreeing, found.total, found.with_exceptions) == (72, 72, None)
    assert how in [fit.conventions for fit in (found.best, *found.equals)]


def test_a_round_that_agrees_needs_none():
    found = find_conventions(published(invented_round({"assigned": "median", "sigma": "made"})))
    assert (found.best.conventions, found.best.agreeing, found.equals) == ({}, 72, [])


def test_a_convention_of_the_scheme_is_switched_off_where_the_round_lacked_it():
    rows = invented_round({"assigned": "mean", "sigma": "sd"}, measurands=2)
    scheme = {"assigned": "mean", "sigma": "sd", "outliers": "3s"}
    found = find_conventions(published(rows, inherited=scheme))
    assert found.best.conventions == scheme | {"outliers": None}
    assert str(convention_words(found.best.conventions)[-1]).endswith("the consensus: none")


def test_targets_that_were_rounded_only_for_printing_are_recalculated():
    how = {"assigned": "median", "sigma": "niqr"}
    found = find_conventions(published(invented_round(how), ["assigned", "sigma"]))
    assert (found.best.conventions, found.best.agreeing) == ({"recalculated": True} | how, 72)


def test_one_mistyped_score_is_not_explained_away():
    how = {"assigned": "algorithm-a", "sigma": "algorithm-a"}
    rows = invented_round(how)
    for row in rows[10:12]:
        row["z"] += Decimal("0.5")
    found = find_conventions(published(rows))
    assert (found.best.conventions, found.best.agreeing, found.with_exceptions) == (how, 71, None)


def test_a_rule_that_touches_one_measurand_of_many_is_found():
    how = {"assigned": "mean", "sigma": "sd"}
    rows = [r for r in invented_round(how, measurands=12, labs=3) if r["measurand"] != "Metal H"]
    for row in rows:  # with three results, no outlier rule of 3s can matter
        row["measurand"] += " low"
    rows += invented_round(how | {"outliers": "3s"}, measurands=1)
    found = find_conventions(published(rows))
    assert found.best.agreeing == found.total == 57
    assert found.best.conventions == how | {"outliers": "3s", "min_results": 3}


def test_the_wheat_flour_by_its_protocol_has_a_percentage_for_each_measurand():
    found = find_conventions(published(wheat_flour("z_by_protocol")))
    assert found.best.agreeing < found.with_exceptions.agreeing == 66
    assert found.with_exceptions.conventions == {"assigned": "median", "sigma": "7.5%"}
    assert found.with_exceptions.exceptions == {
        "Ash": {"sigma": "10%"},
        "Fat": {"sigma": "12%"},
        "Sedimentation index": {"assigned": "mean", "sigma": "sd", "min_results": 3},
    }


@needs_shared
def test_the_published_gas_scores_need_rounded_means():
    folder, given = SHARED / "reference" / "jrc-erlap-2023-gases", [*COLUMNS, "sigma"]
    rounding = {"result_decimals": 2, "decimals": 2}
    best = find_conventions(published(gases(folder, "z"), given)).best
    assert (best.conventions, best.agreeing) == ({"score": "auto"} | rounding, 228)
    measurands = published(gases(folder, "En"), given, score="En")
    best = find_conventions(measurands).best
    assert best.conventions == {"score": "en", "stated_u": True} | rounding
    [tie] = [each for m in measurands for each in m.differences(best.conventions)]
    # It is 0.93 / 2 exactly, which the report rounds down.
    assert (tie.published.score, tie.found.score) == (Decimal("0.46"), Decimal("0.47"))


def test_published_verdicts_tell_whether_they_followed_the_printed_score():
    found = results("10.408", "10.1", "9.405")  # z is 2.04, 0.5 and −2.975
    verdicts = Verdict.QUESTIONABLE, Verdict.SATISFACTORY, Verdict.QUESTIONABLE
    scores = map(Decimal, ("2.0", "0.5", "-3.0"))
    marks = {r.key: Mark(*mark) for r, *mark in zip(found, scores, verdicts, strict=True)}
    lead = Published(Measurand("Lead"), found, marks, {}, {"assigned": "10", "sigma": "0.2"})
    assert find_conventions([lead]).best.conventions == {"verdict_from": "unrounded"}


def test_an_en_that_took_twice_u_is_told_from_one_that_took_the_stated_u():
    values = {"10.3": 0.3, "9.6": 0.8, "10.9": 0.1}
    found = [result(x, x, uncertainty=Decimal(str(own))) for x, own in values.items()]
    given = {"assigned": "10", "u_assigned": "0.2", "expanded_u_assigned": "0.5"}
    for reference, is_stated in ((0.4, False), (0.5, True)):
        scores = (
            printed((float(x) - 10) / math.hypot(own, reference), 2) for x, own in values.items()
        )
        marks = {each.key: Mark(score) for each, score in zip(found, scores, strict=True)}
        best = find_conventions([Published(Measurand("Mass"), found, marks, {}, given)]).best
        assert best.conventions == {"score": "en", "stated_u": is_stated}


def test_scores_that_a_spreadsheet_holds_unrounded_agree():
    assert Mark(Decimal("1.23456789012")).has_score(Decimal("1.2"), 1)
    assert not Mark(Decimal("1.23")).has_score(Decimal("1.2"), 1)
