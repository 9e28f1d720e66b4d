"""Check a backup, and put it in the place of what the database holds."""

import hashlib
import json
import zipfile
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import Any

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.models import JSONField, Model

from ptcore.messages import InputError
from ptscheme.backups import FORMAT, MANIFEST, schema


class Backup:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        """Reads all of it once, so that damage is found before anything is changed."""
        self.archive = archive
        try:
            self.manifest = json.loads(archive.read(MANIFEST))
            if self.manifest["format"] > FORMAT:
                raise InputError("It is from a later version of ptscheme. Install that version.")
            self.steps = {(app, name) for app, name in self.manifest["migrations"]}
            schema.refuse_later(self.steps, "It")
            self.models = schema.models_at(self.steps)
            for name in self.models:
                self._check(f"tables/{name}.jsonl", self.manifest["tables"][name]["sha256"])
            for path, digest in self._files():
                self._check(f"files/{path}", digest)
        except (KeyError, TypeError, json.JSONDecodeError, zipfile.BadZipFile, zlib.error):
            raise InputError("It is damaged, or not a backup of ptscheme.") from None

    def _check(self, name: str, digest: str) -> None:
        with self.archive.open(name) as file:
            if hashlib.file_digest(file, "sha256").hexdigest() != digest:  # type: ignore[call-overload]
                raise InputError("It is damaged: %(name)s does not match its digest.", name=name)

    def _rows(self, table: str) -> Iterator[dict[str, Any]]:
        columns = self.manifest["tables"][table]["columns"]
        with self.archive.open(f"tables/{table}.jsonl") as file:
            yield from (dict(zip(columns, json.loads(line), strict=True)) for line in file)

    def _files(self) -> Iterator[tuple[str, str]]:
        lost = set(self.manifest["lost_files"])
        rows = self._rows("records_storedfile")
        return ((row["path"], row["sha256"]) for row in rows if row["path"] not in lost)

    def _put_files(self) -> None:
        """Names are random, so a file of the same name is the same file, or a damaged copy."""
        for path, _digest in self._files():
            content = self.archive.read(f"files/{path}")
            if default_storage.exists(path):
                with default_storage.open(path) as file:
                    if file.read() == content:
                        continue
                default_storage.delete(path)
            if default_storage.save(path, ContentFile(content)) != path:
                raise InputError("The file store would not keep the name %(path)s.", path=path)

    def _put_table(self, table: str, model: type[Model]) -> None:
        fields = {field.attname: field for field in model._meta.concrete_fields}
        for field in fields.values():
            field.auto_now = field.auto_now_add = False  # type: ignore[attr-defined]

        def value(name: str, stored: Any) -> Any:
            return stored if isinstance(fields[name], JSONField) else fields[name].to_python(stored)

        rows = (model(**{k: value(k, v) for k, v in row.items()}) for row in self._rows(table))
        while batch := list(islice(rows, 500)):
            model._base_manager.bulk_create(batch)

    def restore(self) -> None:
        """One transaction where the versions match, so a running server sees the old or the new."""
        try:
            self._put_files()
        except Exception as error:  # each kind of storage has errors of its own
            template = "The file store failed, so the database was not changed: %(cause)s"
            raise InputError(template, cause=error) from None
        if schema.applied() != self.steps:
            schema.rebuild_at(self.steps)
        tables = [*self.models, "django_session"]  # everyone signs in afresh
        with transaction.atomic(), connection.cursor() as cursor:
            for statement in connection.ops.sql_flush(no_style(), tables):
                cursor.execute(statement)
            for table, model in self.models.items():
                self._put_table(table, model)
            for statement in connection.ops.sequence_reset_sql(no_style(), [*self.models.values()]):
                cursor.execute(statement)
