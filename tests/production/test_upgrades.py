"""What a release stored opens in every later version."""

import json
import zipfile

import pytest

from tests.support.data import ROOT
from tools.installations import Installation

RELEASES = sorted((ROOT / "tests/production/releases").glob("*.zip"))


@pytest.fixture
def empty():
    with Installation() as site:
        yield site


@pytest.mark.parametrize("backup", RELEASES, ids=lambda path: path.stem)
def test_the_data_of_each_release_open_whole_and_verify(empty, backup):
    assert empty.ptscheme("restore", backup).returncode == 0
    verified = empty.ptscheme("verify")
    assert verified.returncode == 0, verified.stdout
    assert "studies checked: 1" in verified.stdout
    assert "reports checked: 2. Differences: 0" in verified.stdout
    with zipfile.ZipFile(backup) as archive:
        tables = json.loads(archive.read("manifest.json"))["tables"]
    assert {name: empty.count(name) for name in tables} == {n: t["rows"] for n, t in tables.items()}


def test_the_embedded_server_backs_up_before_it_migrates(empty):
    assert empty.ptscheme("restore", RELEASES[-1]).returncode == 0
    assert empty.run("python", ROOT / "manage.py", "migrate", "mfa", "0002").returncode == 0
    assert "not up to date" in empty.ptscheme("verify").stderr
    empty.up()
    (backup,) = empty.data.glob("backups/*-before-upgrade-*.zip")
    with Installation() as other:  # an older backup is migrated as it is restored
        assert other.ptscheme("restore", backup).returncode == 0
        assert other.ptscheme("verify").stdout == empty.ptscheme("verify").stdout != ""


def test_a_damaged_or_later_backup_is_refused_before_anything_is_changed(empty):
    def altered(name, change):
        path = empty.folder / "altered.zip"
        with zipfile.ZipFile(RELEASES[-1]) as old, zipfile.ZipFile(path, "w") as new:
            for each in old.namelist():
                new.writestr(each, change(old.read(each)) if each == name else old.read(each))
        refused = empty.ptscheme("restore", path)
        assert refused.returncode == 2
        return refused.stderr

    results = "tables/rounds_result.jsonl"
    assert "does not match" in altered(results, lambda rows: rows.replace(b"6.123", b"6.124"))
    later = (b'"migrations":[', b'"migrations":[["rounds","9999_later"],')
    assert "later version" in altered("manifest.json", lambda text: text.replace(*later))
    assert empty.count("sqlite_master") == 0
