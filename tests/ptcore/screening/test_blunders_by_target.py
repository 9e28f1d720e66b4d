"""The blunder finder where results have targets of their own, or should be absent."""

from datetime import date
from decimal import Decimal

from ptcore.evaluation.measurand import evaluate
from ptcore.model.outcomes import Measurand
from ptcore.model.results import Result, parse_reading
from ptcore.model.rules import Rules
from ptcore.screening.blunders import find_blunders


def result(lab, text, **more):
    return Result(str(lab), (parse_reading(text),), **more)


def found(*measurands):
    evaluations = [
        evaluate(Measurand(name, unit="mg/dL"), Rules.from_settings(settings), results)
        for name, settings, results in measurands
    ]
    return [(each.kind, *each.labs, str(each.explanation)) for each in find_blunders(evaluations)]


def test_a_result_is_held_against_its_peer_group_in_the_round_s_unit():
    rules = {"score": "limit", "limit_percent": 8, "group_by": "method", "min_group": 3}
    rules["units"] = {"mmol/L": "18"}
    wet = [result(n, f"{88 + n}", method="Wet") for n in range(6)]
    dry = [result(10 + n, f"{9 + n / 10}", method="Dry") for n in range(3)]  # a tenth of Wet
    own = [result(20, "5.0", method="Wet", unit="mmol/L"), result(21, "5.1", method="Wet")]
    assert found(("Glucose", rules, [*wet, *dry, *own])) == [
        ("unit", "21", "Glucose: 5.1 would fit if its unit were mmol/L.")
    ]


def test_a_finding_in_the_wrong_row_is_named_and_a_zero_for_an_absent_one_is_not():
    rules = {"sigma": "25%", "required_limit": "0.01"}
    present = "Captan", rules | {"assigned": "0.5"}, [result(1, "ND"), result(2, "0.5")]
    absent = "Captafol", rules | {"assigned": "absent"}, [result(1, "0.48"), result(2, "0")]
    said = "Captafol (0.48) was not in the test item, and would fit as Captan, which was missed."
    assert found(present, absent) == [("swap", "1", said)]


def test_a_slip_is_told_against_the_reference_value_of_its_date():
    references = [
        {"date": "2026-01-01", "value": "10", "u": "0.01"},
        {"date": "2026-01-31", "value": "13", "u": "0.01"},
    ]
    rules = {"assigned": "references", "references": references, "score": "en"}
    slip = result(1, "120.1", uncertainty=Decimal("0.1"), analysed_on=date(2026, 1, 21))
    [(kind, _lab, said)] = found(("Mass", rules, [slip]))
    assert (kind, said[:35]) == ("power-of-ten", "Mass: 120.1 would fit as 12.01, a f")
