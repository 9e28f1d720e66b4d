"""Put a backup in the place of what the installation holds: all of it, or nothing."""

from contextlib import ExitStack, suppress
from typing import Any

from django.core.files.base import File
from django.core.files.storage import default_storage
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.models import JSONField, Model

from ptcore.messages import InputError
from ptscheme.backups import schema
from ptscheme.backups.reading import Contents, digest_of, refusing
from records.nul import without_nul

_STORE_FAILED = "The file store failed, so the database was not changed: %(cause)s"


def _discard(path: str) -> None:
    with suppress(Exception):  # the store may be what failed, and no row names the file
        default_storage.delete(path)


class Backup(Contents):
    def _put_file(self, path: str) -> None:
        with self.archive.open(name := f"files/{path}") as member:
            file = File(member)
            file.size = self.archive.getinfo(name).file_size
            if (kept := default_storage.save(path, file)) != path:
                _discard(kept)
                raise InputError("The file store would not keep the name %(path)s.", path=path)

    def _add_files(self, undo: ExitStack) -> list[str]:
        """Names are random, so a file that is there and differs is damaged. Gives those."""
        damaged = []
        for path, digest in self.files.items():
            if default_storage.exists(path):
                with default_storage.open(path) as file:
                    damaged += [path] * (digest_of(file) != digest)
            else:
                undo.callback(_discard, path)
                self._put_file(path)
        return damaged

    def _put_table(self, table: str, model: type[Model]) -> int:
        """Gives the number of rows in which a NUL had to be replaced."""
        fields = {field.attname: field for field in model._meta.concrete_fields}
        for field in fields.values():
            field.auto_now = field.auto_now_add = False  # type: ignore[attr-defined]

        def value(name: str, stored: Any) -> Any:
            return stored if isinstance(fields[name], JSONField) else fields[name].to_python(stored)

        replaced = 0
        for batch in self.batches(table):
            rows = without_nul(batch) if connection.vendor == "postgresql" else batch
            replaced += sum(row != old for row, old in zip(rows, batch, strict=True))
            model._base_manager.bulk_create(
                model(**{k: value(k, v) for k, v in row.items()}) for row in rows
            )
        return replaced

    def _put_tables(self) -> int:
        replaced, tables = 0, [*self.models, "django_session"]  # everyone signs in afresh
        present = set(connection.introspection.table_names())
        with connection.cursor() as cursor:
            for statement in connection.ops.sql_flush(no_style(), [*present & {*tables}]):
                cursor.execute(statement)
            for table, model in self.models.items():
                with refusing("The database refuses a row of %(table)s: %(cause)s", table=table):
                    replaced += self._put_table(table, model)
            with refusing("It is damaged: its tables do not fit together (%(cause)s)."):
                connection.check_constraints()
                for sql in connection.ops.sequence_reset_sql(no_style(), [*self.models.values()]):
                    cursor.execute(sql)
        return replaced

    def restore(self) -> int:
        """One transaction, migrations included. Gives how many rows had a NUL replaced."""
        is_same_version = schema.is_up_to_date() and schema.applied() == self.steps
        with ExitStack() as undo:
            with refusing(_STORE_FAILED):
                damaged = self._add_files(undo)
            with transaction.atomic() if is_same_version else schema.rebuilt_at(self.steps):
                replaced = self._put_tables()
                if not is_same_version:
                    with refusing("Its data cannot be brought up to date: %(cause)s"):
                        schema.bring_up_to_date()
                with refusing(_STORE_FAILED):
                    for path in damaged:
                        default_storage.delete(path)
                        self._put_file(path)
            undo.pop_all()
        return replaced
