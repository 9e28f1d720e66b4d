"""Run `ptscheme study` on a few typed rows, where “ | ” ends a line."""

import json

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
