"""Keep what is slow to work out. A cache that is down only costs time."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar, cast

from django.core.cache import caches
from django.utils.translation import get_language

from ptcore import __version__
from ptcore.bulk import in_bulk
from ptcore.model.editions import NEWEST

_T = TypeVar("_T")


def cached(work_out: Callable[[], _T], *key: object) -> _T:
    """``key`` must name everything that the answer depends on, but for the language."""
    name = hashlib.sha256(repr((__version__, NEWEST, get_language(), key)).encode()).hexdigest()
    with suppress(Exception), in_bulk():
        if found := caches["shared"].get(name):
            return cast(_T, found[0])
    with in_bulk():
        value = work_out()
    with suppress(Exception):
        caches["shared"].set(name, (value,), 24 * 3600)
    return value
