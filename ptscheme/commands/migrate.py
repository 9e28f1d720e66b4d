from argparse import Namespace

from ptscheme.runtime import server
from ptscheme.runtime.folders import DataFolder


def run(arguments: Namespace) -> None:
    server.start_django(DataFolder.locate(arguments.data_dir))
    server.check_file_store()
    server.migrate()
    print("The database is up to date.")
