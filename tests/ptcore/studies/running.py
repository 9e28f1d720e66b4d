"""Run `ptscheme study` on a few typed rows, where “ | ” ends a line."""

import json
from decimal import Decimal

import pytest


@pytest.fixture
def attempt(ptscheme, tmp_path):
    def run(kind, data, *options):
        if isinstance(data, str):
            (tmp_path / "data.csv").write_text(data.replace(" | ", "\n"), encoding="utf-8")
            data = tmp_path / "data.csv"
        flags = [
            part for each in options for part in (["--set", each] if each[0] != "-" else [each])
        ]
        return ptscheme("study", kind, data, *flags)

    return run


@pytest.fixture
def study(attempt):
    def run(*arguments):
        assert attempt(*arguments)[0] == 0  # as a table, which needs a label for every figure
        status, output, errors = attempt(*arguments, "--format=json")
        assert status == 0, errors
        return json.loads(output)

    return run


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
