"""Keep what is slow to work out. A cache that is down only costs time."""

import hashlib
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

from django.core.cache import caches
from django.core.cache.backends.redis import RedisCache
from django.utils.translation import get_language

from ptcore import __version__
from ptcore.bulk import in_bulk
from ptcore.model.editions import NEWEST

_T = TypeVar("_T")
_REST_SECONDS = 10


class WaryRedisCache(RedisCache):
    """Leaves Redis alone for a while after a time-out, since one page may ask it many times."""

    _resting_until = 0.0  # for the whole process: Django makes a cache for each thread

    def _ask(self, call: Callable[..., _T], *arguments: Any, **options: Any) -> _T:
        import redis  # installed only for production

        if time.monotonic() < WaryRedisCache._resting_until:
            raise ConnectionError("Redis did not answer a moment ago.")
        try:
            return call(*arguments, **options)
        except redis.TimeoutError:
            WaryRedisCache._resting_until = time.monotonic() + _REST_SECONDS
            raise

    def get(self, *arguments: Any, **options: Any) -> Any:
        return self._ask(super().get, *arguments, **options)

    def set(self, *arguments: Any, **options: Any) -> None:
        self._ask(super().set, *arguments, **options)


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
