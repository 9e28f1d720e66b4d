"""Make a backup, while the server goes on."""

import hashlib
import os
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import msgspec
from django.db import connection, transaction
from django.db.models import Model
from django.utils import timezone

from ptcore import __version__
from ptscheme.backups import FORMAT, MANIFEST, schema
from records import files


@contextmanager
def _snapshot() -> Iterator[None]:
    """One moment of the database, for as long as it takes, with no writer held up."""
    connection.ensure_connection()
    usual = getattr(connection, "transaction_mode", None)
    connection.transaction_mode = "DEFERRED"  # type: ignore[attr-defined]
    try:
        with transaction.atomic(durable=True), connection.cursor() as cursor:
            if connection.vendor == "postgresql":
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    finally:
        connection.transaction_mode = usual  # type: ignore[attr-defined]


def _write_table(archive: zipfile.ZipFile, name: str, model: type[Model]) -> dict[str, Any]:
    columns = [field.attname for field in model._meta.concrete_fields]
    digest, count = hashlib.sha256(), 0
    with archive.open(f"tables/{name}.jsonl", "w", force_zip64=True) as file:
        for row in model._base_manager.order_by("pk").values_list(*columns).iterator(200):
            line = msgspec.json.encode(row) + b"\n"
            file.write(line)
            digest.update(line)
            count += 1
    return {"columns": columns, "rows": count, "sha256": digest.hexdigest()}


def _write(archive: zipfile.ZipFile) -> list[str]:
    with _snapshot():
        steps = schema.applied()
        schema.refuse_later(steps, "The database")
        models = schema.models_at(steps)
        tables = {name: _write_table(archive, name, model) for name, model in models.items()}
        stored: list[Any] = list(models["records_storedfile"]._base_manager.all())
    lost = []
    for each in stored:  # a file is written before its row, and never changed
        try:
            archive.writestr(f"files/{each.path}", files.read(each))
        except files.Unreadable:
            lost.append(each.path)
    manifest = {"format": FORMAT, "version": __version__, "made_at": timezone.now()}
    manifest |= {"migrations": sorted(steps), "tables": tables, "lost_files": lost}
    archive.writestr(MANIFEST, msgspec.json.encode(manifest))
    return lost


def back_up_to(file: IO[bytes]) -> list[str]:
    """Gives the stored files that were missing or damaged."""
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        return _write(archive)


def back_up(path: Path) -> list[str]:
    """The file appears only when it is whole."""
    partial = path.with_name(f"{path.name}.{os.getpid()}.partial")
    try:
        partial.touch(mode=0o600)
        with partial.open("wb") as file:
            lost = back_up_to(file)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
    return lost


def back_up_beside(folder: Path, occasion: str) -> str:
    """Into the data folder, before something that could need undoing. Says what was kept."""
    path = folder / "backups" / f"{timezone.now():%Y-%m-%d-%H%M%S}-before-{occasion}.zip"
    path.parent.mkdir(mode=0o700, exist_ok=True)
    lost = back_up(path)
    lacking = f", but not {len(lost)} files that are missing from the file store or damaged"
    return f"What was here is kept in {path}{lacking if lost else ''}."
