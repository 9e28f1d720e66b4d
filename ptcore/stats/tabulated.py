"""The two outlier tests whose critical values have no closed form."""

from collections.abc import Mapping
from decimal import Decimal

from ptcore.quantities.numbers import at_full_precision, from_float, stored_figure
from ptcore.stats.outliers import Critical, Finding, OutlierTest, grubbs_for_two

# By the number of results, at 5 % and 1 %. Both are from the guide in docs/validation.md.
_DOUBLE_GRUBBS = {
    4: (0.0002, 0.0), 5: (0.009, 0.0018), 6: (0.0349, 0.0116), 7: (0.0708, 0.0308),
    8: (0.1101, 0.0563), 9: (0.1492, 0.0851), 10: (0.1864, 0.115), 11: (0.2213, 0.1448),
    12: (0.2537, 0.1738), 13: (0.2836, 0.2016), 14: (0.3112, 0.228), 15: (0.3367, 0.253),
    16: (0.3603, 0.2767), 17: (0.3822, 0.299), 18: (0.4025, 0.32), 19: (0.4214, 0.3398),
    20: (0.4391, 0.3585), 21: (0.4556, 0.3761), 22: (0.4711, 0.3927), 23: (0.4857, 0.4085),
    24: (0.4994, 0.4234), 25: (0.5123, 0.4376), 26: (0.5245, 0.451), 27: (0.536, 0.4638),
    28: (0.547, 0.4759), 29: (0.5574, 0.4875), 30: (0.5672, 0.4985), 40: (0.6445, 0.5862),
    50: (0.6966, 0.6462), 60: (0.7343, 0.6901), 70: (0.763, 0.7236), 80: (0.7856, 0.7501),
    90: (0.804, 0.7717), 100: (0.8192, 0.7896),
}  # fmt: skip
# One-sided.
_DIXON = {
    3: (0.941, 0.988), 4: (0.765, 0.889), 5: (0.642, 0.78), 6: (0.56, 0.698), 7: (0.507, 0.637),
    8: (0.554, 0.683), 9: (0.512, 0.635), 10: (0.477, 0.597), 11: (0.576, 0.679),
    12: (0.546, 0.642), 13: (0.521, 0.615), 14: (0.546, 0.641), 15: (0.525, 0.616),
    16: (0.507, 0.595), 17: (0.49, 0.577), 18: (0.475, 0.561), 19: (0.462, 0.547),
    20: (0.45, 0.535), 21: (0.44, 0.524), 22: (0.43, 0.514), 23: (0.421, 0.505),
    24: (0.413, 0.497), 25: (0.406, 0.489),
}  # fmt: skip
MOST_FOR_DIXON = max(_DIXON)


def _critical(table: Mapping[int, tuple[float, float]], n: int) -> Critical | None:
    """Interpolated between the rows of the table, and None outside it."""
    if not min(table) <= n <= max(table):
        return None
    below, above = max(k for k in table if k <= n), min(k for k in table if k >= n)
    share = (n - below) / (above - below or 1)
    pairs = zip(table[below], table[above], strict=True)
    return Critical(*(from_float(low + share * (high - low), 4) for low, high in pairs))


def double_grubbs(values: Mapping[str, Decimal]) -> list[OutlierTest]:
    """For the two lowest and the two highest. Unlike the others, it is significant when small."""
    critical, shares = _critical(_DOUBLE_GRUBBS, len(values)), grubbs_for_two(values)
    if critical is None or shares is None:
        return []
    names, tests = sorted(values, key=values.__getitem__), []
    for pair, share in zip((names[:2], names[-2:]), shares, strict=True):
        finding = Finding.STRAGGLER if share < critical.at_5_percent else Finding.NONE
        finding = Finding.OUTLIER if share < critical.at_1_percent else finding
        tests.append(OutlierTest(", ".join(pair), share, critical, finding))
    return tests


@at_full_precision
def dixon(values: Mapping[str, Decimal]) -> list[OutlierTest]:
    """For the lowest and the highest: r10 up to 7 results, r11 to 10, r21 to 13, and r22."""
    n, tests = len(values), []
    if (critical := _critical(_DIXON, n)) is None:
        return []
    gap, trimmed = (1, 0) if n <= 7 else (1, 1) if n <= 10 else (2, 1) if n <= 13 else (2, 2)
    for reverse in (False, True):
        names = sorted(values, key=values.__getitem__, reverse=reverse)
        end, near, far = (values[names[position]] for position in (0, gap, -1 - trimmed))
        ratio = (near - end) / (far - end) if near != end else Decimal(0)
        tests.append(OutlierTest(names[0], stored_figure(ratio), critical, critical.judge(ratio)))
    return tests
