"""Servers on loopback that stop answering."""

import socket
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@contextmanager
def silent_port():
    """The system accepts connections to it, and nothing ever reads them."""
    with socket.create_server(("127.0.0.1", 0), backlog=100) as listener:
        yield listener.getsockname()[1]


class _Objects(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def _answer(self):
        bucket, size = self.server, int(self.headers.get("Content-Length", 0))
        body = self.rfile.read(size)
        bucket.requests.append(self.command)
        bucket.answering.wait()
        if self.command == "PUT":
            bucket.objects[self.path] = body
        content = bucket.objects.get(self.path, b"") if self.command != "PUT" else b""
        with suppress(OSError):
            self.send_response(200 if self.path in bucket.objects else 404)
            self.send_header("Content-Length", str(len(content)))
            self.send_header("Connection", "close")
            self.end_headers()
            self.wfile.write(b"" if self.command == "HEAD" else content)

    do_GET = do_HEAD = do_PUT = _answer

    def log_message(self, *_arguments):
        pass


@contextmanager
def bucket():
    """Enough of S3 to keep a file. It stalls while ``answering`` is clear."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Objects) as server:
        server.objects, server.requests, server.answering = {}, [], threading.Event()
        server.answering.set()
        server.options = {
            "bucket_name": "files",
            "endpoint_url": f"http://127.0.0.1:{server.server_port}",
            "access_key": "key",
            "secret_key": "secret",
            "region_name": "nowhere",
        }
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield server
        finally:
            server.answering.set()
            server.shutdown()
