import zipfile
from argparse import Namespace

from ptcore.messages import InputError
from ptscheme import server
from ptscheme.commands.files import naming
from ptscheme.folders import DataFolder


def run(arguments: Namespace) -> None:
    with naming(arguments.file):
        try:
            archive = zipfile.ZipFile(arguments.file)
        except zipfile.BadZipFile:
            raise InputError("It is damaged, or not a backup of ptscheme.") from None
    folder = DataFolder.locate(arguments.data_dir)
    server.start_django(folder)

    from ptscheme.backups import restoring, schema, writing

    with archive, naming(arguments.file):
        if schema.has_data() and not arguments.overwrite:
            raise InputError("This installation has data. Add --overwrite to replace it.")
        backup = restoring.Backup(archive)
        if schema.has_data():
            print(f"What was here is kept in {writing.back_up_beside(folder.path, 'restore')}.")
        backup.restore()
    server.migrate()
    print(f"Restored the backup of {backup.manifest['made_at'][:19]} UTC. Now run ptscheme verify.")
    for name in backup.manifest["lost_files"]:
        print(f"The stored file {name} was already lost when the backup was made.")
