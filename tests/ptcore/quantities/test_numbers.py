from contextlib import suppress
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ptcore.messages import InputError
from ptcore.model.results import Kind, combine, parse_reading
from ptcore.quantities.numbers import parse_number, round_half_away


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("1,25", "1.25"),
        ("1.25", "1.25"),
        ("10.10", "10.10"),
        ("\u00a0−0,5 ", "-0.5"),
        (",5", "0.5"),
        ("1,2E-03", "0.0012"),
        ("-0.0", "0.0"),
        ("0.12345678901234567", "0.12345678901234567"),
    ],
)
def test_a_number_keeps_its_digits(text, number):
    assert str(parse_number(text)) == number


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("NaN", "not a finite number"),
        ("-Infinity", "not a finite number"),
        ("inf", "not a finite number"),
        ("1e999", "out of range"),
        ("1e-999", "out of range"),
        ("1e99999999999999999999", "out of range"),
        ("1,234.5", "thousands separators"),
        ("1 234", "thousands separators"),
        ("1_000", "not a number"),
        ("12 mg", "not a number"),
        ("1.2.3", "not a number"),
        ("1." + "1" * 30, "more than 25 digits"),
    ],
)
def test_other_text_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_number(text)


@pytest.mark.parametrize(
    ("number", "rounded"),
    [("2.05", "2.1"), ("-2.05", "-2.1"), ("2.049999", "2.0"), ("0.25", "0.3"), ("-0.049", "0.0")],
)
def test_halves_round_away_from_zero(number, rounded):
    assert str(round_half_away(Decimal(number), 1)) == rounded


@pytest.mark.parametrize(
    ("texts", "kind", "value"),
    [
        (["<0.5"], Kind.LESS_THAN, "0.5"),
        (["≤ 0,5"], Kind.LESS_THAN, "0.5"),
        ([">100"], Kind.GREATER_THAN, "100"),
        (["<LOQ"], Kind.NOT_DETECTED, None),
        (["n.d."], Kind.NOT_DETECTED, None),
        (["TESPİT EDİLEMEDİ"], Kind.NOT_DETECTED, None),
        (["Not tested"], Kind.NOT_TESTED, None),
        (["1.0", "2,0", "-"], Kind.NUMBER, "1.5"),
        (["<0.5", "<0.2"], Kind.LESS_THAN, "0.5"),
        (["0.6", "<0.5"], Kind.MIXED, None),
    ],
)
def test_replicates_amount_to_one_result(texts, kind, value):
    assert combine([parse_reading(text) for text in texts]) == (kind, value and Decimal(value))


@given(
    st.decimals(-(10**9), 10**9, places=6), st.sampled_from(["f", "e", "E"]), st.sampled_from(".,")
)
def test_any_number_is_read_back_however_it_is_written(number, style, mark):
    text = format(number, style).replace(".", mark).replace("-", "−")
    assert parse_number(f"\u00a0{text} ") == number


@given(st.text("0123456789.,+-eE <_", max_size=8))
def test_any_text_is_refused_or_read_as_python_reads_it(text):
    with suppress(InputError):
        assert parse_number(text) == Decimal(text.replace(",", "."))
