"""Two failures in three consecutive rounds."""

from datetime import date

import pytest

from ptcore.evaluation.standing import JudgedRound, standings
from ptcore.model.overall import LaboratoryOutcome, PassRate, ResultSet

RATES = {"P": PassRate(5, 5, 0, passed=True), "F": PassRate(5, 3, 0, passed=False)}


def judged(mark, name="ALT", whole="P"):
    return LaboratoryOutcome(
        ResultSet("01"), True, pass_rate=RATES[whole], measurands=((name, RATES[mark]),)
    )


def round_of(n, sets, name="ALT"):
    return JudgedRound(f"R{n}", date.min, {name: 7} if name else {"Urea": 8}, sets)


def signals(rounds):
    return [
        (each.number, found.measurand, *found.rounds)
        for each in standings(rounds)
        for found in each.unsuccessful
    ]


@pytest.mark.parametrize(
    ("marks", "expected"),
    [
        ("FF", ["R1 R2"]),
        ("FPF", ["R1 R3"]),
        ("FPPF", []),
        ("FFP", ["R1 R2"]),
        ("FFF", ["R1 R2", "R1 R2 R3"]),
        ("F-F", ["R1 R3"]),  # not enrolled
        ("F-PF", []),
        ("F??F", ["R1 R4"]),  # the scheme did not ask for it
    ],
)
def test_a_measurand_is_unsuccessful_at_its_second_failure_in_three_rounds(marks, expected):
    rounds = [
        round_of(n, {1: judged(mark)} if mark in RATES else {}, "" if mark == "?" else "ALT")
        for n, mark in enumerate(marks, start=1)
    ]
    assert signals(rounds) == [(1, "ALT", *each.split()) for each in expected]


def test_the_round_and_a_renamed_measurand_are_followed():
    first = round_of(1, {1: judged("F", whole="F")})
    second = round_of(2, {1: judged("F", "GPT", whole="F")}, "GPT")
    assert signals([first, second]) == [(1, "", "R1", "R2"), (1, "GPT", "R1", "R2")]


def test_analysers_fail_apart_but_a_new_nominated_one_takes_over_the_record():
    first = round_of(1, {1: judged("F"), 2: judged("P")})
    assert signals([first, round_of(2, {1: judged("P"), 2: judged("F")})]) == []
    assert signals([first, round_of(2, {3: judged("F"), 2: judged("F")})]) == [
        (3, "ALT", "R1", "R2")
    ]
