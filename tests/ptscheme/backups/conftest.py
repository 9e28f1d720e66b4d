import pytest

from tests.support.data import RELEASES
from tools.installations import Installation


@pytest.fixture(scope="session")
def stray_backup():
    """What make_stray_input.py describes, migrated in SQLite, which keeps its NULs."""
    with Installation() as site:
        path = site.folder / "backup.zip"
        for command in (("restore", RELEASES / "0.1.0-stray-input.zip"), ("backup", path)):
            done = site.ptscheme(*command)
            assert done.returncode == 0, done.stderr
        return path.read_bytes()
