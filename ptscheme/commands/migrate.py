from argparse import Namespace

from ptscheme import server
from ptscheme.folders import DataFolder


def run(arguments: Namespace) -> None:
    server.start_django(DataFolder.locate(arguments.data_dir))
    server.check_file_store()
    server.migrate()
    print("The database is up to date.")
