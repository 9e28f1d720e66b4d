import sys
from argparse import Namespace

from ptcore.messages import InputError
from ptscheme.runtime import server


def run(arguments: Namespace) -> None:
    server.open_installation(arguments.data_dir)

    from participants import two_factor
    from participants.accounts import issue_reset_link
    from participants.models import User

    user = User.objects.with_address(arguments.email)
    if user is None:
        raise InputError("No account has the address %(email)s.", email=arguments.email)
    if arguments.two_factor:
        two_factor.reset(actor=None, user=user)
        done = "Their second factor is off, and they are signed out. Their password still works."
        print(f"{done} With this link they can choose another:", file=sys.stderr)
    link = issue_reset_link(actor=None, user=user)
    if user.laboratory:
        told = "Their laboratory is told of this."
        waits = " The account opens no private records until one of its managers agrees."
        print(told + waits * user.is_waiting, file=sys.stderr)
    print(link)
