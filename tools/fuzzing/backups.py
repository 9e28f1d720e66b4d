"""Restore damaged backups into a throw-away installation, which a refusal must leave as it was."""

import hashlib
import io
import json
import os
import tempfile
from functools import cache
from pathlib import Path
from random import Random

from django.conf import settings
from django.db import connection

from ptcore.messages import InputError
from ptscheme.backups.reading import open_backup
from ptscheme.backups.restoring import Backup
from ptscheme.runtime import server
from ptscheme.runtime.folders import DataFolder
from tools.fuzzing.mutations import in_backup, in_bytes, packed, unpacked
from tools.installations import ROOT

_RELEASED = ROOT / "tests/production/releases/0.1.0.zip"


def _restore(content: bytes) -> None:
    Backup(open_backup(io.BytesIO(content))).restore()


@cache
def prepare() -> bytes:
    """Gives a backup by this version, which needs no migrating and so is quick to restore."""
    if settings.configured:
        raise RuntimeError("Django has started on another installation, which must not be touched.")
    for name in [name for name in os.environ if name.startswith("PTSCHEME_")]:
        del os.environ[name]  # or it would overwrite a real installation
    server.start_django(DataFolder(Path(tempfile.mkdtemp())))

    from ptscheme.backups.writing import back_up_to

    _restore(_RELEASED.read_bytes())
    back_up_to(file := io.BytesIO())
    connection.close()
    members = unpacked(file.getvalue())
    manifest = json.loads(members["manifest.json"]) | {"made_at": "2027-01-01T00:00:00Z"}
    return packed(members | {"manifest.json": json.dumps(manifest).encode()})


def make(random: Random) -> bytes:
    content = _RELEASED.read_bytes() if random.random() < 0.05 else prepare()
    return random.choice([in_backup, in_backup, in_bytes])(content, random)


def _state() -> str:
    connection.ensure_connection()
    files = sorted(path for path in Path(settings.MEDIA_ROOT).rglob("*") if path.is_file())
    facts = [*connection.connection.iterdump(), *((path, path.stat().st_size) for path in files)]
    return hashlib.sha256(repr(facts).encode()).hexdigest()


def read(content: bytes) -> None:
    before = _state()
    try:
        _restore(content)
    except InputError as error:
        if _state() != before:
            raise RuntimeError("A refused restore changed the installation.") from error
        raise
