import re
import sys

import pytest

from tests.support.processes import run

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs fork and /proc")
FAULTY = """
import os
from tools.fuzzing import trials
from tools.fuzzing.targets import TARGETS, Target

def hang():
    while True:
        pass

faults = [lambda: None, lambda: 1 / 0, hang, lambda: b"x" * 150_000_000, os.abort, lambda: None]
trials.case = lambda name, seed, number: number
TARGETS["faulty"] = Target(None, lambda number: faults[number](), 0)
for number, outcome in trials.outcomes("faulty", 0, range(6), trials.Caps(1, 100)):
    print(outcome.partition(" at ")[0])
"""


def test_a_short_run_finds_nothing_in_any_reader():
    ran = run("-m", "tools.fuzzing", "--cases", 12, "--seed", 1, command=[sys.executable])
    assert ran.returncode == 0, ran.stdout + ran.stderr
    counts = re.findall(r"(\d+) read, (\d+) refused, 0 findings", ran.stdout)
    assert [int(read) + int(refused) for read, refused in counts] == [12] * 9


def test_each_kind_of_fault_is_a_finding_and_the_run_goes_on():
    assert run("-c", FAULTY, command=[sys.executable]).stdout.splitlines() == [
        *("read", "ZeroDivisionError", "too much time", "too much memory"),
        *("crashed with -6", "read"),
    ]
