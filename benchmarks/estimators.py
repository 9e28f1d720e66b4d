"""Time the estimators, alone and beside pt13528: python -m benchmarks.estimators"""

import multiprocessing
import platform
import random
import resource
import time
from collections.abc import Callable
from decimal import Decimal
from functools import partial

from ptcore.stats import robust
from ptcore.stats.density import Density
from ptcore.stats.pairwise import q_method, qn

LARGE = 100_000


def q_hampel(values: list[Decimal], replicates: int = 1) -> Decimal:
    laboratories = [values[n : n + replicates] for n in range(0, len(values), replicates)]
    means = [sum(each, Decimal(0)) / replicates for each in laboratories]
    return robust.hampel(means if replicates > 1 else values, q_method(laboratories))


def mode(values: list[Decimal]) -> tuple[Decimal, Decimal]:
    density = Density(values, Decimal("0.75"))
    return density.mode(), density.u_of_mode()


ESTIMATORS: dict[str, Callable[[list[Decimal]], object]] = {
    "Median and MADe": robust.made,
    "nIQR": robust.niqr,
    "Algorithm A": robust.algorithm_a,
    "Qn": qn,
    "Q/Hampel": q_hampel,
    "Q/Hampel, in duplicates": partial(q_hampel, replicates=2),
    "Mode with bootstrap": mode,
    "Algorithm S": lambda values: robust.algorithm_s([abs(v - 10) for v in values], 1),
}


def results(n: int, *, awkward: bool = False) -> list[Decimal]:
    """Normal, with 5 % outliers; if awkward, with 17 digits and a blunder of 1e25."""
    chance, digits = random.Random(n), 17 if awkward else 6
    draws = (chance.gauss(10, 1 if chance.random() > 0.05 else 10) for _ in range(n))
    values = [Decimal(f"{draw:.{digits}g}") for draw in draws]
    return [*values[1:], Decimal("1e25")] if awkward else values


def seconds(work: Callable[[], object], runs: int = 1) -> float:
    """The median of so many runs."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return sorted(times)[runs // 2]


def alone(name: str, awkward: bool) -> str:
    taken = seconds(partial(ESTIMATORS[name], results(LARGE, awkward=awkward)), runs=3)
    return f"{taken:.2f} s, {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000:.0f} MB"


def main() -> None:
    print(f"Python {platform.python_version()}, {platform.machine()}\n")
    print(f"| {LARGE:,} results | 6 digits | 17 digits and a blunder |\n|---|---|---|")
    # A fresh process for each figure, so that its peak memory is its own.
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for name in ESTIMATORS:
            print("|", name, *(f"| {pool.apply(alone, (name, a))}" for a in (False, True)), "|")

    import pt13528.robust as peer

    print("\n| Estimator | Results | ptscheme | pt13528 | Times faster |\n|---|---|---|---|---|")
    for name, n, theirs in (("Q/Hampel", 1000, peer.q_hampel), ("Qn", 10_000, peer.qn)):
        values = results(n)
        ours = seconds(partial(ESTIMATORS[name], values), runs=15)
        other = seconds(partial(theirs, [float(value) for value in values]), runs=3)
        print(f"| {name} | {n:,} | {ours * 1000:.1f} ms | {other:.2f} s | {other / ours:.0f} |")


if __name__ == "__main__":
    main()
