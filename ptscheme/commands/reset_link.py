import sys
from argparse import Namespace

from ptcore.messages import InputError
from ptscheme.runtime import server


def run(arguments: Namespace) -> None:
    server.open_installation(arguments.data_dir)

    from participants import two_factor
    from participants.accounts import issue_reset_link
    from participants.models import User

    user = User.objects.filter(email=arguments.email.lower(), is_active=True).first()
    if user is None:
        raise InputError("No account has the address %(email)s.", email=arguments.email)
    if arguments.two_factor:
        two_factor.reset(actor=None, user=user)
        done = "Their second factor is off, and they are signed out. Their password still works."
        print(f"{done} With this link they can choose another:", file=sys.stderr)
    print(issue_reset_link(actor=None, user=user))
