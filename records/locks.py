"""A lock on a name, for work that must not run twice at once and has no row to lock first."""

import zlib

from django.db import connection


def hold(name: str) -> None:
    """Until the transaction ends. On SQLite, the transaction itself keeps other writers out."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [zlib.crc32(name.encode())])
