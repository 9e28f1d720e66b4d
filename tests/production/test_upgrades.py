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


def test_another_program_s_tables_and_a_damaged_database_are_left_alone(empty):
    empty.data.mkdir()
    empty.query("CREATE TABLE customers AS SELECT 1")
    refused = empty.ptscheme("restore", RELEASES[-1], "--overwrite")
    assert ("such as customers" in refused.stderr, empty.count("customers")) == (True, 1)
    (empty.data / "ptscheme.sqlite3").write_bytes(b"damaged" * 1000)
    refused = empty.ptscheme("restore", RELEASES[-1], "--overwrite")
    assert (refused.returncode, "into an empty data folder" in refused.stderr) == (2, True)


def test_a_backup_goes_through_a_pipe_and_lost_evidence_is_named(empty):
    restore, back_up = (f"python -m ptscheme {word} -" for word in ("restore", "backup"))
    script = f"{restore} < '{RELEASES[-1]}' && {back_up} | {restore} --data-dir copy"
    assert empty.run("bash", "-o", "pipefail", "-c", script).returncode == 0
    [(path,)] = empty.query(
        "SELECT path FROM records_storedfile f JOIN reports_attachment ON file_id = f.id"
    )
    (empty.folder / "copy/files" / path).unlink()
    verified = empty.ptscheme("verify", "--data-dir", "copy")
    assert (verified.returncode, f"{path} is missing" in verified.stdout) == (1, True)
    assert "reports checked: 2. Differences: 1" in verified.stdout
