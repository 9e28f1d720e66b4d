from argparse import Namespace

from ptcore.messages import InputError
from ptscheme.runtime import server


def run(arguments: Namespace) -> None:
    server.open_installation(arguments.data_dir)

    from participants.accounts import first_coordinator_link

    if (link := first_coordinator_link()) is None:
        raise InputError("There is a coordinator already. For a lost password, use reset-link.")
    print(link)
