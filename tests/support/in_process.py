"""Serve the site to a browser from the test's own process, inside its transaction."""

from contextlib import contextmanager
from socketserver import ThreadingMixIn
from threading import Lock, Thread
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer, make_server

from django.core.handlers.wsgi import WSGIHandler
from django.core.signals import request_finished, request_started
from django.db import close_old_connections, connections
from django.test import Client

from tests.support.browser import Person


class _Server(ThreadingMixIn, WSGIServer):
    daemon_threads = True


class _Quiet(WSGIRequestHandler):
    def log_message(self, *_arguments):
        pass


@contextmanager
def site():
    """Gives its address."""
    shared, handler, one_at_a_time = connections["default"], WSGIHandler(), Lock()

    def application(environment, start_response):
        with one_at_a_time:
            connections["default"] = shared
            return handler(environment, start_response)

    shared.inc_thread_sharing()
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    with make_server("127.0.0.1", 0, application, _Server, _Quiet) as server:
        Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
            shared.dec_thread_sharing()
            for signal in (request_started, request_finished):
                signal.connect(close_old_connections)


def signed_in(browser, address, user, **options):
    client, person = Client(), Person(browser, **options)
    client.force_login(user)
    cookies = [{"name": k, "value": v.value, "url": address} for k, v in client.cookies.items()]
    person.page.context.add_cookies(cookies)
    return person
