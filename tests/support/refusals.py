"""Meet a refusal, and show that it left everything as it was."""

from collections import Counter
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from unittest import mock

import pytest
from django.conf import settings
from django.core import mail
from django.db import connection
from django.test import override_settings

from records.refusal import Refusal
from reports.publication import amending
from reports.publication.rendering import Renderer

SECOND, DAY = timedelta(seconds=1), timedelta(days=1)


def _everything():
    """The rows of every table, the stored files and the mail that has been sent."""
    found = {}
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names(cursor):
            cursor.execute(f"SELECT * FROM {connection.ops.quote_name(table)}")
            found[table] = Counter(map(repr, cursor.fetchall()))
    files = {path: path.stat() for path in Path(settings.MEDIA_ROOT).glob("*/*")}
    found["stored files"] = {path: (s.st_size, s.st_mtime_ns) for path, s in files.items()}
    found["sent mail"] = len(mail.outbox)
    return found


@contextmanager
def refused(words, field=None, kind=Refusal):
    """The block must be refused in these words, about this field, and must change nothing.

    Write the words out in the call, where tests/test_refusals_are_named.py looks for them.
    """
    before = _everything()
    # No mail is queued unless a server is named. It is never contacted.
    with override_settings(EMAIL_HOST="mail.test"), pytest.raises(kind) as caught:
        yield caught
    assert words in str(caught.value)
    assert caught.value.field == field
    changed = [name for name, now in _everything().items() if now != before[name]]
    assert not changed, f"Changed in spite of the refusal: {', '.join(changed)}"


def each_action(**actions):
    """Run a test once for each of these, which it gets as ``action``."""
    return pytest.mark.parametrize("action", actions.values(), ids=list(actions))


def released(trial, **options):
    """Publish the round, without spending time on its PDFs."""
    with mock.patch.multiple(
        Renderer,
        general=lambda self: b"general",
        all_confidential=lambda self, readers: ((each, b"own") for each, _enrolment in readers),
    ):
        return trial.publish(**options)


def being_amended(trial):
    amending.begin(actor=trial.actor, round=released(trial).round, reason="A typing error")
    return trial


def cancelled(trial):
    amending.cancel_round(actor=trial.actor, round=trial.round, reason="The items spoiled")
    return trial
