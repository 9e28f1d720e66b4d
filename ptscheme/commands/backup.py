import sys
from argparse import Namespace
from pathlib import Path

from ptcore.messages import InputError
from ptscheme.commands.files import errors_about
from ptscheme.runtime import server


def run(arguments: Namespace) -> int:
    server.open_installation(arguments.data_dir, any_version=True)

    from ptscheme.backups.writing import back_up, back_up_to

    with errors_about(arguments.file):
        if arguments.file == "-":
            lost = back_up_to(sys.stdout.buffer)
        elif (path := Path(arguments.file)).exists():
            raise InputError("It exists already. Choose another name.")
        else:
            lost = back_up(path)
            print(
                f"Wrote {path} ({path.stat().st_size / 1e6:.1f} MB). Keep it as safe as the server."
            )
    for name in lost:
        print(f"ptscheme: the stored file {name} is missing or damaged.", file=sys.stderr)
    return 1 if lost else 0
