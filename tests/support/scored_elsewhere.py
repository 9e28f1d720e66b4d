"""Past rounds with their published scores: real ones, and ones scored here without ptcore."""

import csv
import json
import math
import random
import statistics
from decimal import ROUND_HALF_UP, Decimal

from tests.support.data import WHEAT_FLOUR


def printed(number, places):
    exact = Decimal(f"{number:.11f}")  # so that a tie stays one in binary arithmetic
    return exact.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)


def _algorithm_a(values):
    x = statistics.median(values)
    s = 1.483 * statistics.median(abs(v - x) for v in values)
    for _step in range(300):
        moved = [min(max(v, x - 1.5 * s), x + 1.5 * s) for v in values]
        x = sum(moved) / len(moved)
        s = 1.134 * math.sqrt(sum((v - x) ** 2 for v in moved) / (len(moved) - 1))
    return x, s


def _target(values, how):
    median, mean, sd = (f(values) for f in (statistics.median, statistics.mean, statistics.stdev))
    if how.get("outliers") == "50%":
        return _target([v for v in values if abs(v - median) <= median / 2], how | {"outliers": ""})
    if how.get("outliers") == "3s":
        return _target([v for v in values if abs(v - mean) <= 3 * sd], how | {"outliers": ""})
    first, _second, third = statistics.quantiles(values, method=how.get("quartiles", "inclusive"))
    robust_mean, robust_sd = _algorithm_a(values)
    spreads = {
        "made": 1.483 * statistics.median(abs(v - median) for v in values),
        "niqr": 0.7413 * (third - first),
        "algorithm-a": robust_sd,
        "sd": sd,
    }
    x, spread = {
        "median": (median, 1.25 * spreads[how.get("median_spread", "made")]),
        "algorithm-a": (robust_mean, 1.25 * robust_sd),
        "mean": (mean, sd),
    }[how["assigned"]]
    sigma = spreads.get(how["sigma"]) or x * float(how["sigma"][:-1]) / 100
    return x, spread / math.sqrt(len(values)), sigma


def invented_round(how, *, measurands=3, labs=24, seed=1):
    """Rows of duplicate results with two blunders in each measurand, scored as ``how`` says."""
    chance, rows = random.Random(seed), []
    for number in range(measurands):
        level = chance.uniform(5, 40)
        biases = [2.2, 1.4, *(chance.gauss(1, 0.07) for _lab in range(labs - 2))]
        pairs = [[round(level * b * chance.gauss(1, 0.01), 2) for _n in "12"] for b in biases]
        means = [sum(pair) / 2 for pair in pairs]
        if "result_decimals" in how:
            means = [float(printed(each, how["result_decimals"])) for each in means]
        x, u, sigma = _target(means, how)
        if "target_decimals" in how:
            x, u, sigma = (float(printed(each, how["target_decimals"])) for each in (x, u, sigma))
        divisor = math.hypot(sigma, u) if how.get("score") == "z-prime" else sigma
        for lab, (pair, mean) in enumerate(zip(pairs, means, strict=True), start=1):
            rows += [
                {
                    "lab": f"{lab:02}",
                    "measurand": f"Metal {chr(65 + number % 26)}{number // 26 or ''}",
                }
                | {"replicate": n, "result": f"{result:.2f}"}
                | {"z": printed((mean - x) / divisor, how.get("decimals", 1))}
                | {"assigned": printed(x, 1), "sigma": printed(sigma, 1)}
                for n, result in enumerate(pair, start=1)
            ]
    return rows


def _rows(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def wheat_flour(column):
    scores = {(r["lab"], r["measurand"]): r[column] for r in _rows(WHEAT_FLOUR / "expected-z.csv")}
    rows = _rows(WHEAT_FLOUR / "results.csv")
    return [row | {"z": scores[row["lab"], row["measurand"]]} for row in rows]


def gases(folder, score):
    """With the published z or z′, or with En."""
    found = json.loads((folder / "expected.json").read_text("utf-8"))
    inputs, expected, rows = found["inputs"], found["expected"], []
    for row in _rows(folder / "data.csv"):
        name, key = row["measurand"], f"{row['measurand']}.{row['lab']}"
        reference, line = inputs["reference"][name], inputs["sigma_pt"][name.split("_")[0]]
        published = expected.get(f"{key}.{score}") or expected[f"{key}.z_prime"]
        rows.append(
            row
            | {"x_pt": reference["X"], "u_pt": reference["u"], "U_pt": reference["U"]}
            | {"sigma": f"{Decimal(line['a']) * 100}% + {line['b']}", score: published}
        )
    return rows


def as_csv(rows, without=()):
    names = [name for name in rows[0] if name not in without]
    lines = [names, *([f'"{row[name]}"' for name in names] for row in rows)]
    return "\n".join(",".join(line) for line in lines)
