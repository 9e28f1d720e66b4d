"""What a release stored opens in every later version."""

import json
import re
import zipfile

import pytest

from tests.support.data import RELEASES, ROOT
from tools import compose
from tools.fuzzing.mutations import resealed, unpacked
from tools.installations import Installation

FIRST = RELEASES / "0.1.0.zip"
# Its reports, those that the newest edition would change, and its approved studies.
HOLDS = {"0.1.0": (2, 0, 1), "0.1.0-known-faults": (4, 2, 3), "0.1.0-stray-input": (2, 0, 1)}


@pytest.fixture
def empty():
    with Installation() as site:
        yield site


@pytest.fixture(params=["SQLite", "PostgreSQL"])
def either(request):
    if request.param == "SQLite":
        yield request.getfixturevalue("empty")
        return
    if not compose.postgres_folder():
        pytest.skip("PostgreSQL must be installed")
    with compose.Production() as site:
        del site.environment["PTSCHEME_REDIS_URL"], site.environment["PTSCHEME_PRODUCTION"]
        site.create_database("fsync = off")
        yield site


@pytest.mark.parametrize("backup", sorted(RELEASES.glob("*.zip")), ids=lambda path: path.stem)
def test_the_data_of_each_release_open_whole_and_verify(either, backup):
    restored = either.ptscheme("restore", backup)
    assert restored.returncode == 0, restored.stderr
    verified = either.ptscheme("verify")
    assert verified.returncode == 0, verified.stdout
    reports, changed, studies = HOLDS[backup.stem]
    assert f"studies checked: {studies}." in verified.stdout
    assert f"of the calculations would change: {changed}." in verified.stdout
    assert f"reports checked: {reports}. Differences: 0" in verified.stdout
    with zipfile.ZipFile(backup) as archive:
        tables = json.loads(archive.read("manifest.json"))["tables"]
    counts = {name: either.count(name) for name in tables}
    assert counts == {name: table["rows"] for name, table in tables.items()}
    assert either.count("scoring_evaluation WHERE edition <> 1") == 0
    settings = [str(row) for row in either.query("SELECT rule_settings FROM rounds_itemmeasurand")]
    assert [each for each in settings if re.search(r"decimals.: 1", each)] == []


def test_the_embedded_server_backs_up_before_it_migrates(empty):
    assert empty.ptscheme("restore", FIRST).returncode == 0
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
        with zipfile.ZipFile(FIRST) as old, zipfile.ZipFile(path, "w") as new:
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


def test_an_older_backup_that_fails_at_its_last_rows_leaves_tables_and_files_as_they_were(either):
    either.data.mkdir(exist_ok=True)
    either.query("CREATE TABLE records_pulse AS SELECT 7 AS id")
    members = unpacked(FIRST.read_bytes()) | {"tables/rounds_round.jsonl": b""}
    (path := either.folder / "orphans.zip").write_bytes(resealed(members))
    refused = either.ptscheme("restore", path)
    assert "orphans.zip was not restored: It is damaged: its tables do not fit" in refused.stderr
    assert refused.returncode == 2
    assert either.query("SELECT * FROM records_pulse") == [(7,)]
    assert [each for each in either.data.glob("files/**/*") if each.is_file()] == []


def test_another_program_s_tables_and_a_damaged_database_are_left_alone(empty):
    empty.data.mkdir()
    empty.query("CREATE TABLE customers AS SELECT 1")
    refused = empty.ptscheme("restore", FIRST, "--overwrite")
    assert "such as customers" in refused.stderr
    assert empty.count("customers") == 1
    (empty.data / "ptscheme.sqlite3").write_bytes(b"damaged" * 1000)
    refused = empty.ptscheme("restore", FIRST, "--overwrite")
    assert refused.returncode == 2
    assert "into an empty data folder" in refused.stderr


def test_a_backup_goes_through_a_pipe_and_lost_evidence_is_named(empty):
    restore, back_up = (f"python -m ptscheme {word} -" for word in ("restore", "backup"))
    script = f"{restore} < '{FIRST}' && {back_up} | {restore} --data-dir copy"
    assert empty.run("bash", "-o", "pipefail", "-c", script).returncode == 0
    [(path,)] = empty.query(
        "SELECT path FROM records_storedfile f JOIN reports_attachment ON file_id = f.id"
    )
    (empty.folder / "copy/files" / path).unlink()
    verified = empty.ptscheme("verify", "--data-dir", "copy")
    assert verified.returncode == 1
    assert f"{path} is missing" in verified.stdout
    assert "reports checked: 2. Differences: 1" in verified.stdout


def test_a_draft_outlasts_the_migration_that_adds_late_offers(either):
    def migrate(*target):
        done = either.run("python", ROOT / "manage.py", "migrate", "rounds", *target)
        assert done.returncode == 0, done.stderr

    assert either.ptscheme("migrate").returncode == 0
    either.sample("drafts", 1, 2)
    migrate("0002")
    (before,) = either.query("SELECT entries, saved_at FROM rounds_draft")
    migrate()
    after = either.query("SELECT entries, saved_at, reminded_of FROM rounds_draft")
    assert after == [(*before, None)]
