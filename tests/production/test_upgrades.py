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


# Of the two laboratories with a draft, one submits it and the other's late offer is accepted.
SUBMIT_AND_ACCEPT = """
from ptscheme.runtime import server
server.open_installation(None)
import json
from participants.models import User
from rounds import lifecycle
from rounds.models import Draft, LateOffer
from rounds.results import late, submitting
from rounds.results.entries import review_fingerprint
from rounds.results.laboratory_results import LaboratoryResults

offer, actor = LateOffer.objects.get(), User.objects.get(email="coordinator@pt.test")
own = Draft.objects.exclude(enrolment=offer.enrolment).get().enrolment
reviewed = review_fingerprint(LaboratoryResults(own).entries)
manager = own.laboratory.users.get()
submitting.submit_working_copy(actor=manager, enrolment=own, reviewed=reviewed, checked=True)
lifecycle.close_round(actor=actor, round=own.round)
late.accept(actor=actor, offer=offer, version=0)
print(json.dumps({
    str(each.pk): [(str(row), row.late) for _key, row in sorted(each.current_results().items())]
    for each in (own, offer.enrolment)
}))
"""


def test_drafts_and_a_late_offer_outlast_the_migrations_and_can_be_submitted(either):
    def migrate(*target):
        done = either.run("python", ROOT / "manage.py", "migrate", "rounds", *target)
        assert done.returncode == 0, done.stderr

    assert either.ptscheme("migrate").returncode == 0
    in_time, _silent, offering = either.sample("drafts", 3, 2)["laboratories"]
    migrate("0002")  # before late offers
    before = either.query("SELECT entries, saved_at FROM rounds_draft ORDER BY id")
    migrate("0006")  # before result sets
    either.query(
        "INSERT INTO rounds_lateoffer"
        " (id, enrolment_id, entries, typed_at, at, by_id, note, state, reason)"
        " SELECT e.id, e.id, d.entries, d.saved_at, d.saved_at, u.id, '', 'waiting', ''"
        " FROM rounds_draft d JOIN rounds_enrolment e ON e.id = d.enrolment_id"
        " JOIN participants_user u ON u.laboratory_id = e.laboratory_id"
        f" WHERE u.email = '{offering['email']}'"
    )
    migrate()
    after = either.query("SELECT entries, saved_at, reminded_of FROM rounds_draft ORDER BY id")
    assert after == [(*each, None) for each in before]
    assert either.ptscheme("migrate").returncode == 0  # the other apps' tables went back too
    done = either.run("python", "-c", SUBMIT_AND_ACCEPT)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == {
        lab["enrolment"]: [[each["result"], lab is offering] for each in lab["results"]]
        for lab in (in_time, offering)
    }
