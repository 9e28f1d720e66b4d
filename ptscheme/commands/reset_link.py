from argparse import Namespace

from ptcore.messages import InputError
from ptscheme import server
from ptscheme.folders import DataFolder


def run(arguments: Namespace) -> None:
    folder = DataFolder.locate(arguments.data_dir)
    if not folder.is_used:
        raise InputError("There is no installation in %(path)s.", path=folder.path)
    server.start_django(folder)

    from participants.accounts import issue_reset_link
    from participants.models import User

    user = User.objects.filter(email=arguments.email.lower(), is_active=True).first()
    if user is None:
        raise InputError("No account has the address %(email)s.", email=arguments.email)
    print(issue_reset_link(actor=None, user=user))
