import shutil
import sys
import tempfile
import zipfile
from argparse import Namespace
from contextlib import ExitStack
from pathlib import Path

from django.db import connection

from ptcore.messages import InputError
from ptscheme.backups.reading import open_backup
from ptscheme.commands.files import errors_about
from ptscheme.runtime import server
from ptscheme.runtime.folders import DataFolder


def _open(name: str, folder: DataFolder, stack: ExitStack) -> zipfile.ZipFile:
    if name != "-":
        return open_backup(stack.enter_context(Path(name).open("rb")))
    folder.create()  # a ZIP file is read from its end
    copy = stack.enter_context(tempfile.TemporaryFile(dir=folder.path))  # noqa: SIM115
    shutil.copyfileobj(sys.stdin.buffer, copy)
    return open_backup(copy)


def run(arguments: Namespace) -> None:
    folder = DataFolder.locate(arguments.data_dir)
    with ExitStack() as stack:
        with errors_about(arguments.file):
            archive = _open(arguments.file, folder, stack)
        server.start_django(folder)

        from ptscheme.backups import restoring, schema, writing

        schema.refuse_shared_database()
        if schema.has_data() and not arguments.overwrite:
            template = "The database %(name)s has data. Add --overwrite to replace it."
            raise InputError(template, name=connection.settings_dict["NAME"])
        with errors_about(arguments.file):
            backup = restoring.Backup(archive)
        if schema.has_data():
            with errors_about(str(folder.path / "backups")):
                print(writing.back_up_beside(folder.path, "restore"), flush=True)
        with errors_about(f"{arguments.file} was not restored"):
            replaced = backup.restore()
    server.migrate()
    made_at = f"{backup.manifest.made_at:%Y-%m-%dT%H:%M:%S}"
    print(f"Restored the backup of {made_at} UTC. Now run ptscheme verify.")
    for name in backup.manifest.lost_files:
        print(f"The stored file {name} was already lost when the backup was made.")
    if replaced:
        print(
            f"Rows with a NUL character, which PostgreSQL cannot hold: {replaced}. "
            "An invisible character stands in for each, and every digest still holds."
        )
