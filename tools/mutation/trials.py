"""A pytest plugin that runs inside the mutated copy, and tries each mutant in a fork.

The tests are collected and the database is made once. A first fork runs every test with no mutant
on, and notes which mutants each test reaches. A mutant then meets only those tests.
"""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from importlib import import_module
from itertools import zip_longest
from pathlib import Path

import pytest
from _pytest.runner import runtestprotocol
from django.conf import settings
from django.test.utils import setup_databases
from pytest_django.plugin import blocking_manager_key

from tools.mutation import switch

PLAN, REACH = Path("mutants.json"), Path("reach.json")
OPTIONS = ["-n0", "-x", "-qq", "-p", "no:schemathesis", "-p", "no:cacheprovider"]


class _DatabaseIsReady:
    @pytest.fixture(scope="session")
    @classmethod
    def django_db_setup(cls) -> None:
        """In place of pytest-django's, which would migrate in every fork."""


def pytest_sessionstart(session: pytest.Session) -> None:
    session.config.pluginmanager.register(_DatabaseIsReady())


def _in_a_fork(work: Callable[[], bool], seconds: float = 0) -> bool:
    """Whether it succeeded in time."""
    if not (child := os.fork()):
        try:
            os.setsid()
            signal.alarm(round(seconds))
            shutil.rmtree(settings.MEDIA_ROOT, ignore_errors=True)
            os._exit(0 if work() else 1)
        finally:
            os._exit(1)
    try:
        return os.waitpid(child, 0)[1] == 0
    finally:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(child, signal.SIGKILL)  # with whatever it started


def _survey(tests: Sequence[pytest.Item]) -> bool:
    found = []
    for test, following in zip_longest(tests, tests[1:]):
        switch.reached.clear()
        start = time.monotonic()
        for report in runtestprotocol(test, log=False, nextitem=following):
            if report.failed:
                print(test.nodeid, report.longreprtext, sep="\n", flush=True)
                return False
        found.append((time.monotonic() - start, [*switch.reached]))
    REACH.write_text(json.dumps(found))
    return True


def _pass(tests: Sequence[pytest.Item], mutant: int) -> bool:
    switch.chosen = mutant
    return not any(
        report.failed
        for test, following in zip_longest(tests, tests[1:])
        for report in runtestprotocol(test, log=False, nextitem=following)
    )


def _pass_afresh(paths: Sequence[str], mutant: int) -> bool:
    """For a mutant that has its effect on import, which a fork has behind it."""
    command = [sys.executable, "-m", "pytest", *OPTIONS, *paths]
    environment = os.environ | {switch.VARIABLE: str(mutant)}
    return subprocess.run(command, env=environment, capture_output=True).returncode == 0


def pytest_runtestloop(session: pytest.Session) -> bool:
    if session.testsfailed:
        pytest.exit("The tests cannot be collected.", 1)
    plan, tests = json.loads(PLAN.read_text()), session.items
    for module in (settings.ROOT_URLCONF, *plan["modules"]):
        import_module(module)
    with session.config.stash[blocking_manager_key].unblock():
        setup_databases(verbosity=0, interactive=False, serialized_aliases=set())
    if not _in_a_fork(partial(_survey, tests)):
        pytest.exit("The tests fail with no mutant.", 1)
    surveyed = sorted(zip(json.loads(REACH.read_text()), tests, strict=True), key=lambda x: x[0][0])
    caught = 0
    for number, description in plan["mutants"]:
        on_import = number in switch.reached
        met = {test: took for (took, reach), test in surveyed if on_import or number in reach}
        beside = Path("tests", description.partition(":")[0]).parent.resolve()
        likeliest_first = sorted(met, key=lambda test: test.path.parent != beside)
        paths = session.config.args
        trial = partial(_pass_afresh, paths) if on_import else partial(_pass, likeliest_first)
        if not met or _in_a_fork(partial(trial, number), seconds=30 + 3 * sum(met.values())):
            print("survived" if met else "not reached", description, flush=True)
        else:
            caught += 1
    print(f"Caught {caught} of {len(plan['mutants'])}.")
    return True
