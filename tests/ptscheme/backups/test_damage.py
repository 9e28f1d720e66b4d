"""A damaged backup gets a message, and changes nothing."""

import io
import json
from pathlib import Path

import pytest
from django.db import connection

from participants.models import User
from ptcore.messages import InputError
from ptscheme.backups import reading
from ptscheme.backups.restoring import Backup
from tools.fuzzing.mutations import packed, resealed, unpacked

pytestmark = pytest.mark.xdist_group("backups")


@pytest.fixture
def members(db, stray_backup, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path
    return unpacked(stray_backup)


def refusal(content):
    with pytest.raises(InputError) as raised:
        Backup(reading.open_backup(io.BytesIO(content))).restore()
    return str(raised.value)


def with_first_row(members, table, **values):
    columns = json.loads(members["manifest.json"])["tables"][table]["columns"]
    first, *others = members[name := f"tables/{table}.jsonl"].splitlines(keepends=True)
    row = dict(zip(columns, json.loads(first), strict=True)) | values
    return resealed(
        members | {name: json.dumps([*row.values()]).encode() + b"\n" + b"".join(others)}
    )


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda m: m.pop("made_at"), "missing required field `made_at`"),
        (lambda m: m.update(format="1"), "Expected `int`"),
        (lambda m: m.update(lost_files=None), "Expected `array`"),
        (lambda m: m["migrations"].append(["rounds"]), "length 2"),
        (lambda m: m["migrations"].remove(["records", "0001_initial"]), "lacks some migrations"),
        (lambda m: m.update(migrations=[], tables={}), "does not list the tables"),
        (lambda m: m["tables"].pop("rounds_result"), "does not list the tables"),
        (lambda m: m["tables"]["rounds_result"]["columns"].pop(), "columns of rounds_result"),
        (lambda m: m["tables"]["rounds_result"].update(rows=1), "number of rows"),
    ],
)
def test_a_damaged_manifest_is_named(members, change, cause):
    change(manifest := json.loads(members["manifest.json"]))
    assert cause in refusal(packed(members | {"manifest.json": json.dumps(manifest).encode()}))


@pytest.mark.parametrize("manifest", [b"\xff\xfe{", b'{"a":' * 5000, b""], ids=len)
def test_a_manifest_that_is_no_json_is_named(members, manifest):
    assert "manifest.json cannot be read" in refusal(packed(members | {"manifest.json": manifest}))


@pytest.mark.parametrize(
    ("offset", "byte"),
    [(6, 200), (8, 1), (10, 99), (10, 12), (0, 0), (27, 127), (45, 127)],
    ids=["version", "encrypted", "unknown method", "bzip2", "signature", "size", "place"],
)
def test_a_damaged_table_of_contents_is_refused(members, offset, byte):
    content = bytearray(packed(members))
    content[content.rindex(b"PK\x01\x02") + offset] = byte
    assert refusal(bytes(content)).startswith("It is damaged")


def test_a_missing_file_is_named(members):
    name = next(name for name in members if name.startswith("files/"))
    del members[name]
    assert refusal(packed(members)) == f"It is damaged: {name} is missing."


def test_a_line_without_end_is_not_read_into_memory(members, monkeypatch):
    monkeypatch.setattr(reading, "_LONGEST_LINE", 100_000)
    endless = resealed(members | {"tables/rounds_result.jsonl": b"[" * 200_000})
    assert "has a line that is far too long" in refusal(endless)


def test_a_file_cannot_be_put_outside_the_store(members):
    assert "path traversal" in refusal(with_first_row(members, "records_storedfile", path="../up"))


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"analysed_on": "soon"}, "refuses a row of rounds_result"),
        ({"sd": "much"}, "refuses a row of rounds_result"),
        ({"id": 10**30}, "refuses a row of rounds_result"),
        ({"method": None}, "refuses a row of rounds_result"),
        ({"method": "\ud800"}, "refuses a row of rounds_result"),
        ({"item_measurand_id": 999}, "do not fit together"),
    ],
)
def test_a_row_that_cannot_be_stored_leaves_the_rows_and_files_as_they_were(
    members, tmp_path, values, cause
):
    User.objects.create(email="kept@pt.test", name="Kept", role="coordinator")
    connection.check_constraints()  # as a commit would
    path = next(name for name in members if name.startswith("files/")).removeprefix("files/")
    (namesake := tmp_path / path).parent.mkdir()
    namesake.write_bytes(b"kept")
    assert cause in refusal(with_first_row(members, "rounds_result", **values))
    assert [user.name for user in User.objects.all()] == ["Kept"]
    assert [each.read_bytes() for each in filter(Path.is_file, tmp_path.rglob("*"))] == [b"kept"]


def test_a_restore_mends_a_damaged_copy_of_a_file(members, tmp_path):
    name = next(name for name in members if name.startswith("files/"))
    (copy := tmp_path / name.removeprefix("files/")).parent.mkdir()
    copy.write_bytes(b"damaged")
    Backup(reading.open_backup(io.BytesIO(packed(members)))).restore()
    assert copy.read_bytes() == members[name]
