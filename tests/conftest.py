import gc
import os
import re
import shutil
import zipfile

import pytest
from django.core.cache import caches
from django.utils import timezone, translation
from hypothesis import settings as hypothesis_settings

from ptscheme.cli import main
from tests.support.data import NO_SHARED, RELEASES
from tests.support.processes import install_wheel, serving
from tools.installations import Installation

pytest.register_assert_rewrite(
    "tests.support.field_files",
    "tests.support.api",
    "tests.support.examples",
    "tests.support.pages",
    "tests.support.cast",
    "tests.support.refusals",
)
hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")

gc.set_threshold(20_000)  # as the server does

# Where locks, constraints, lengths and queries are tested. To run all on both would take too long.
_ALSO_ON_POSTGRESQL = (
    "tests/participants/test_a[cd]",
    "tests/ptscheme/api/",
    "tests/records/(?!test_mail)",
    "tests/reports/publication/test_(publishing|refusals)",
    "tests/reports/(followup/test_refusals|test_laboratory_as_a_whole)",
    "tests/rounds/(circulation/test_refusals|results/test_(refusals|late)|rules/test_inheritance)",
    "tests/rounds/(findings/test_(example|refusals)|test_analysers)",
    "tests/scoring/test_kinds_of_scheme",
    "tests/test_(longest_texts|unclean_requests)",
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share a slow fixture go to one process, so that it is set up once."""
    for item in items:
        on_both = re.match("|".join(_ALSO_ON_POSTGRESQL), item.nodeid)
        if on_both and "db" in item.fixturenames and "browser" not in item.fixturenames:
            item.add_marker("database")
        if "demo" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("demo"))
        elif "upgraded" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("upgraded"))
        elif {"embedded", "production", "site"} & set(item.fixturenames):
            item.add_marker(pytest.mark.xdist_group("servers"))


def pytest_collection_finish():
    gc.freeze()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI installs everything, so there a skip means that a test has silently stopped running."""
    report = yield
    if report.skipped and os.environ.get("CI") and NO_SHARED not in str(report.longrepr):
        report.outcome, report.longrepr = "failed", f"Skipped in CI: {report.longrepr[2]}"
    return report


@pytest.fixture(autouse=True)
def _nothing_carried_over():
    for cache in caches.all():  # they hold rate limits and charts
        cache.clear()
    translation.deactivate()


@pytest.fixture(scope="module")
def browser():
    """For a site that is served in the test's own process."""
    from tests.support.browser import chromium

    with pytest.MonkeyPatch.context() as patch, chromium() as browser:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # Playwright runs a loop in this thread
        yield browser
        browser.close()


@pytest.fixture
def provider(db):
    from tests.support.cast import Provider

    return Provider()


@pytest.fixture
def now(time_machine):
    """Stops the clock at a whole minute, so that a test can stand exactly on a deadline."""
    instant = timezone.now().replace(second=0, microsecond=0)
    time_machine.move_to(instant, tick=False)
    return instant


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
def installed(tmp_path_factory):
    """The command from a wheel, and a folder outside the checkout to run it in."""
    folder = tmp_path_factory.mktemp("wheel")
    return {"command": install_wheel(folder), "cwd": folder}


@pytest.fixture(scope="session")
def _loaded_demo(tmp_path_factory, installed):
    folder = tmp_path_factory.mktemp("loaded") / "demo"
    with serving("demo", folder, **installed):
        pass
    return folder


@pytest.fixture
def demo(_loaded_demo, tmp_path):
    """A data folder with the demo in it."""
    return shutil.copytree(_loaded_demo, tmp_path / "demo")


@pytest.fixture(scope="session")
def _upgraded_backup(tmp_path_factory):
    """A test's transaction cannot migrate, so another process does."""
    path = tmp_path_factory.mktemp("upgraded") / "backup.zip"
    with Installation() as site:
        for command in (("restore", RELEASES / "0.1.0-known-faults.zip"), ("backup", path)):
            done = site.ptscheme(*command)
            assert done.returncode == 0, done.stderr
    return path


@pytest.fixture
def upgraded(db, _upgraded_backup):
    """What 0.1.0 stored for the known faults, as make_known_faults.py describes it."""
    from ptscheme.backups.restoring import Backup

    with zipfile.ZipFile(_upgraded_backup) as archive:
        Backup(archive).restore()
