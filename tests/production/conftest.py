import os

import pytest
from aiosmtpd.controller import Controller

from tools import compose
from tools.installations import Installation, free_port

collect_ignore = ["releases"]  # its scripts import the code of earlier releases
LEASE = {"PTSCHEME_JOB_LEASE_SECONDS": "3"}


class Inbox(list):
    async def handle_DATA(self, server, session, envelope):
        self.append((envelope.rcpt_tos[0], envelope.content.decode()))
        return "250 OK"


@pytest.fixture(scope="session")
def smtp():
    server = Controller(Inbox(), hostname="127.0.0.1", port=free_port())
    mail = {"HOST": "127.0.0.1", "PORT": str(server.port), "STARTTLS": "false"}
    server.variables = {f"PTSCHEME_SMTP_{name}": value for name, value in mail.items()}
    server.start()
    yield server
    server.stop()


@pytest.fixture(scope="session")
def production(smtp):
    """What docker-compose.yml starts. A test leaves every part of it running."""
    if missing := compose.missing_servers():
        pytest.skip(f"{' and '.join(missing)} must be installed")
    with compose.Production(**LEASE, **smtp.variables) as site:
        yield site.up()


@pytest.fixture(scope="session")
def embedded():
    if os.name == "nt":
        pytest.skip("needs kill -9")
    with Installation() as site:
        site.environment |= LEASE
        yield site.up()


@pytest.fixture(params=["embedded", "production"])
def site(request):
    return request.getfixturevalue(request.param)
