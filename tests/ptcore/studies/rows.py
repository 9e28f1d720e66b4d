"""Rows for the fixtures of conftest.py."""

from decimal import Decimal


def series(**named):
    lines = [f"{name},{value}" for name, values in named.items() for value in values]
    return " | ".join(["series,result", *lines])


def verdicts(found):
    return {check["subject"]: check["judgement"] for check in found["checks"]}


def at(level, rsd):
    """Three results with this mean and this RSD."""
    return [Decimal(level) * (1 + n * Decimal(rsd) / 100) for n in (-1, 0, 1)]


def runs(results):
    return " | ".join(["run,result", *(f"{n},{x}" for n, x in enumerate(results, start=1))])
