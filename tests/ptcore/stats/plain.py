"""The estimators written straight from their definitions: slow, and easy to check by eye."""

import math
from collections import Counter
from fractions import Fraction
from itertools import accumulate, combinations, pairwise
from statistics import NormalDist, fmean, median, stdev

import numpy as np


def kth_distance(values):
    half = len(values) // 2 + 1
    return sorted(abs(a - b) for a, b in combinations(values, 2))[half * (half - 1) // 2 - 1]


def q_method(laboratories, distance=lambda a, b: Fraction(abs(a - b)), length=lambda d: d):
    p, weights = len(laboratories), Counter()
    for first, second in combinations(laboratories, 2):
        for a in first:
            for b in second:
                weights[distance(a, b)] += Fraction(2, p * (p - 1) * len(first) * len(second))
    h0 = weights.pop(0, 0)
    if h0 == 1:
        return 0
    distances = sorted(weights)
    h = list(accumulate((weights[d] for d in distances), initial=h0))
    g = [0, *((a + b) / 2 for a, b in pairwise(h))]
    x, level = [0, *map(length, distances)], Fraction(1, 4) + Fraction(3, 4) * h0
    k = next(k for k, height in enumerate(g) if height >= level)
    inverse = x[k - 1] + (x[k] - x[k - 1]) * (level - g[k - 1]) / (g[k] - g[k - 1])
    return float(inverse) / (math.sqrt(2) * NormalDist().inv_cdf(0.625 + 0.375 * h0))


def hampel(values, s):
    values, s = [Fraction(value) for value in values], Fraction(s)
    centre, a, c = median(values), Fraction(3, 2), Fraction(9, 2)

    def total(x):
        deviates = ((value - x) / s for value in values)
        return sum((1 if q > 0 else -1) * max(0, min(abs(q), a, c - abs(q))) for q in deviates)

    nodes = sorted({centre} | {v + k * a * s for v in values for k in (-3, -2, -1, 1, 2, 3)})
    sums = [(x, total(x)) for x in nodes]
    roots = {x for x, f in sums if f == 0}
    roots |= {x - f * (y - x) / (g - f) for (x, f), (y, g) in pairwise(sums) if f * g < 0}
    nearest = [r for r in roots if abs(r - centre) == min(abs(r - centre) for r in roots)]
    return nearest[0] if len(nearest) == 1 else centre


def algorithm_a(values):
    values = [float(value) for value in values]
    x = median(values)
    s = 1.483 * median(abs(value - x) for value in values) or stdev(values)
    for _ in range(200_000):
        clipped = np.clip(values, x - 1.5 * s, x + 1.5 * s)
        before, x, s = (x, s), fmean(clipped), 1.134 * clipped.std(ddof=1)
        if math.dist(before, (x, s)) < 1e-13:
            break
    return x, s


def density(values, bandwidth, at):
    deviates = np.subtract.outer(np.atleast_1d(at), np.array(values, float)) / float(bandwidth)
    return np.exp(-0.5 * deviates**2).sum(axis=1)
