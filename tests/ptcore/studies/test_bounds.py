from decimal import Decimal

import pytest

from ptcore.studies.analysis import Bounds


@pytest.mark.parametrize(
    ("bounds", "admitted"),
    [
        (Bounds(80, 110), "80 95 110"),
        (Bounds(80, 110, is_strict=True), "95"),
        (Bounds(low=80), "80 95 110 110.1"),
        (Bounds(high=110), "79.9 80 95 110"),
    ],
)
def test_a_figure_on_and_beside_each_end(bounds, admitted):
    tried = ["79.9", "80", "95", "110", "110.1"]
    assert [each for each in tried if bounds.admit(Decimal(each))] == admitted.split()


def test_the_noise_of_a_division_does_not_cross_a_limit():
    assert Bounds(high=2).admit(Decimal(2) / 3 * 3 + Decimal("1e-20"))
    assert Bounds(low=Decimal("2.00000000000000000001")).admit(Decimal(2))


@pytest.mark.parametrize(
    ("bounds", "value", "written"),
    [
        (Bounds(80, 110, "%"), "95.04", ("95.0 %", "80 … 110 %")),
        (Bounds(high=2), "2.0004", ("2.0004", "≤ 2")),
        (Bounds(high=2, is_strict=True), "2", ("2.00", "< 2")),
        (Bounds(low=2), "12345.6", ("12346", "≥ 2")),
        (Bounds(low=2, is_strict=True), "3.14159", ("3.14", "> 2")),
        (Bounds(high=Decimal("2.22814")), "2.22816", ("2.2282", "≤ 2.2281")),
    ],
)
def test_a_figure_is_written_so_that_its_verdict_can_be_seen(bounds, value, written):
    assert tuple(each.replace("\u00a0", " ") for each in bounds.written(Decimal(value))) == written
