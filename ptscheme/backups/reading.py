"""Open a backup, and check all of it before anything is changed."""

import hashlib
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import IO, Any

import msgspec
from django.core.files.utils import validate_file_name
from django.db import DatabaseError, OperationalError

from ptcore.messages import InputError
from ptcore.tables.archives import open_archive
from ptscheme.backups import FORMAT, MANIFEST, schema

_LONGEST_LINE = 50_000_000  # twice that of the largest upload
_STORED_FILES = "records_storedfile"


class _Format(msgspec.Struct):
    format: int


class _Table(msgspec.Struct):
    columns: list[str]
    rows: int
    sha256: str


class Manifest(msgspec.Struct):
    made_at: datetime
    migrations: set[tuple[str, str]]
    tables: dict[str, _Table]
    lost_files: list[str]


@contextmanager
def refusing(template: str, **values: object) -> Iterator[None]:
    """Damaged data can fail in any way. A database that is itself failing is named elsewhere."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        if type(error) in {OperationalError, DatabaseError}:
            raise
        cause = str(error).partition("\n")[0][:300] or type(error).__name__
        raise InputError(template, cause=cause, **values) from None


def open_backup(file: IO[bytes]) -> zipfile.ZipFile:
    with refusing("It is damaged, or not a backup of ptscheme."):
        return open_archive(file)


def _damaged(name: str, fault: str) -> InputError:
    return InputError("It is damaged: %(name)s %(fault)s.", name=name, fault=fault)


def digest_of(file: Any) -> str:
    digest = hashlib.sha256()
    while block := file.read(1 << 20):
        digest.update(block)
    return digest.hexdigest()


class Contents:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        with refusing("It is damaged, or not a backup of ptscheme."):
            manifest = b"".join(self._lines(MANIFEST, most=_LONGEST_LINE))
        with refusing("It is damaged: %(name)s cannot be read (%(cause)s).", name=MANIFEST):
            if msgspec.json.decode(manifest, type=_Format).format > FORMAT:
                raise InputError("It is from a later version of ptscheme. Install that version.")
            self.manifest = msgspec.json.decode(manifest, type=Manifest)
        self.steps = self.manifest.migrations
        schema.refuse_later(self.steps, "It")
        if not schema.is_whole(self.steps):
            raise _damaged(MANIFEST, "lacks some migrations")
        self.models = schema.models_at(self.steps)
        if self.models.keys() != self.manifest.tables.keys() or _STORED_FILES not in self.models:
            raise _damaged(MANIFEST, "does not list the tables of its version")
        for table in self.models:
            self._check_table(table)
        with refusing("It is damaged: its stored files cannot be read (%(cause)s)."):
            self.files = self._checked_files()

    def _lines(self, name: str, most: float = float("inf")) -> Iterator[bytes]:
        if name not in self.archive.NameToInfo:
            raise LookupError("it is missing")
        if self.archive.getinfo(name).file_size > most:
            raise _damaged(name, "is far too long")
        with self.archive.open(name) as file:
            while line := file.readline(_LONGEST_LINE):
                if len(line) >= _LONGEST_LINE:
                    raise _damaged(name, "has a line that is far too long")
                yield line

    def _check_table(self, table: str) -> None:
        name, listed = f"tables/{table}.jsonl", self.manifest.tables[table]
        columns = (field.attname for field in self.models[table]._meta.concrete_fields)
        if sorted(listed.columns) != sorted(columns):
            raise _damaged(MANIFEST, f"does not list the columns of {table}")
        digest, count = hashlib.sha256(), 0
        with refusing("It is damaged: %(name)s cannot be read (%(cause)s).", name=name):
            for line in self._lines(name):
                digest.update(line)
                if (count := count + 1) > listed.rows:
                    break
        if (digest.hexdigest(), count) != (listed.sha256, listed.rows):
            raise _damaged(name, "does not match its digest and its number of rows")

    def _checked_files(self) -> dict[str, str]:
        """The digest of each, by its path."""
        lost, found = set(self.manifest.lost_files), {}
        for row in (row for row in self.rows(_STORED_FILES) if row["path"] not in lost):
            name = f"files/{validate_file_name(row['path'], allow_relative_path=True)}"
            if name not in self.archive.NameToInfo:
                raise _damaged(name, "is missing")
            with self.archive.open(name) as file:
                if digest_of(file) != row["sha256"]:
                    raise _damaged(name, "does not match its digest")
            found[row["path"]] = row["sha256"]
        return found

    def batches(self, table: str) -> Iterator[list[dict[str, Any]]]:
        """Its rows, as many at a time as are light on memory."""
        columns, batch, size = self.manifest.tables[table].columns, [], 0
        for line in self._lines(f"tables/{table}.jsonl"):
            batch.append(dict(zip(columns, msgspec.json.decode(line, type=list), strict=True)))
            size += len(line)
            if len(batch) == 500 or size > 5_000_000:
                yield batch
                batch, size = [], 0
        yield batch

    def rows(self, table: str) -> Iterator[dict[str, Any]]:
        return (row for batch in self.batches(table) for row in batch)
