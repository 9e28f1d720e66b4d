"""A real SMTP server on loopback, which can be told to misbehave."""

from contextlib import contextmanager
from datetime import timedelta
from email import message_from_bytes, policy

import time_machine
from aiosmtpd.controller import Controller
from django.utils import timezone

from ptscheme.runtime.worker import work_until_idle
from tools.installations import free_port

DROP = "drop the line"


class Post:
    """Sets itself as the mail server. ``refusals`` answer RCPT, and ``text_refusals`` DATA."""

    def __init__(self, settings):
        self.port, self.messages, self.options = free_port(), [], {}
        self.refusals, self.text_refusals, self.sender_refusal = {}, {}, None
        self.senders_named, self.recipients, self.farewell = 0, [], "221 Bye"
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", self.port
        settings.EMAIL_USE_TLS = False

    @staticmethod
    def _say(server, reply):
        if reply == DROP:
            server.transport.abort()
        return reply

    async def handle_MAIL(self, server, session, envelope, address, options):
        self.senders_named += 1
        envelope.mail_from = address
        return self.sender_refusal or "250 OK"

    async def handle_RCPT(self, server, session, envelope, address, options):
        self.recipients.append(address)
        if address not in self.refusals:
            envelope.rcpt_tos.append(address)
        return self._say(server, self.refusals.get(address, "250 OK"))

    async def handle_DATA(self, server, session, envelope):
        if refusal := self.text_refusals.get(envelope.rcpt_tos[0]):
            return self._say(server, refusal)
        self.messages.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"

    async def handle_QUIT(self, server, session, envelope):
        return self._say(server, self.farewell)

    @contextmanager
    def running(self):
        controller = Controller(self, hostname="127.0.0.1", port=self.port, **self.options)
        controller.start()
        try:
            yield
        finally:
            controller.stop()

    def collect(self, **later):
        """What is delivered by two sweeps, so long from now."""
        start = len(self.messages)
        with self.running(), time_machine.travel(timezone.now() + timedelta(**later)):
            work_until_idle()
            work_until_idle()
        return sorted((each["To"], each["Subject"]) for each in self.messages[start:])

    def readers(self, **later):
        return [to.partition("@")[0] for to, _subject in self.collect(**later)]
