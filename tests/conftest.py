import os
import shutil

import pytest
from django.core.cache import cache
from django.utils import translation
from hypothesis import settings as hypothesis_settings

from ptscheme.cli import main
from tests.support.data import NO_SHARED
from tests.support.processes import serving

pytest.register_assert_rewrite("tests.support.pages", "tests.support.cast")
hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI installs everything, so there a skip means that a test has silently stopped running."""
    report = yield
    if report.skipped and os.environ.get("CI") and NO_SHARED not in str(report.longrepr):
        report.outcome, report.longrepr = "failed", f"Skipped in CI: {report.longrepr[2]}"
    return report


@pytest.fixture(autouse=True)
def _nothing_carried_over():
    cache.clear()  # holds the rate limits
    translation.deactivate()


@pytest.fixture
def provider(db):
    from tests.support.cast import Provider

    return Provider()


@pytest.fixture
def with_mail(settings, mailoutbox):
    settings.EMAIL_HOST = "mail.test"  # never contacted: tests use Django's in-memory backend
    return mailoutbox


@pytest.fixture
def ptscheme(capsys):
    """Run a command that needs no database; gives its exit status, output and errors."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run


@pytest.fixture(scope="session")
def _loaded_demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("loaded") / "demo"
    with serving("demo", folder):
        pass
    return folder


@pytest.fixture
def demo(_loaded_demo, tmp_path):
    """A data folder with the demo in it, which is loaded once for each test process."""
    return shutil.copytree(_loaded_demo, tmp_path / "demo")
