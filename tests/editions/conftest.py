import zipfile

import pytest

from tests.support.data import RELEASES
from tools.installations import Installation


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
