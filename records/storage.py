"""Where files are kept: in the data folder, or in a storage that the operator names."""

import errno
import os
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from django.conf import settings
from django.core.files.base import ContentFile, File
from django.core.files.storage import FileSystemStorage, Storage
from django.utils.module_loading import import_string

_T = TypeVar("_T")
_SLOWEST = 200_000  # bytes a second that a large file is allowed beyond the time-out
_LAST_THREAD_SECONDS = 2.0  # ample for a store that is well


class DurableStorage(FileSystemStorage):
    """A file is on the disk, and whole, before the row that names it is written."""

    def _save(self, name: str, content: Any) -> str:
        path = Path(self.path(name))
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with path.open("xb", buffering=0) as file:
            try:
                data = memoryview(content.read())
                while data:
                    data = data[file.write(data) :]
                os.fsync(file.fileno())
            except OSError:
                file.close()
                path.unlink()
                raise
        if os.name != "nt":  # Windows cannot open a folder, and needs no such step
            folder = os.open(path.parent, os.O_RDONLY)
            os.fsync(folder)
            os.close(folder)
        return name


class _Caller:
    """A thread that can be left waiting. It is used again, since boto connects for each thread."""

    def __init__(self, idle: "SimpleQueue[_Caller]") -> None:
        self._calls: SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = SimpleQueue()
        self._idle = idle
        threading.Thread(target=self._serve, name="file-store", daemon=True).start()

    def _serve(self) -> None:
        while True:
            self._answer(*self._calls.get())

    def _answer(self, call: Callable[[], Any], answer: Future[Any]) -> None:
        try:
            answer.set_result(call())
        except Exception as error:
            answer.set_exception(error)
        self._idle.put(self)

    def start(self, call: Callable[[], _T]) -> Future[_T]:
        answer: Future[_T] = Future()
        self._calls.put((call, answer))
        return answer


class TimedStorage(Storage):
    """Any Django storage, with a time-out on every call.

    All of a process's web threads but one may wait that long, and the last waits only briefly.
    Once a call has been given up, one at a time goes to the store and the others fail at once,
    until the store answers again. So a stalled store never keeps every thread.
    """

    web_threads: int = 2  # gunicorn's; a server that has more says so

    def __init__(self, backend: str, options: dict[str, Any]) -> None:
        self._store = import_string(backend)(**options)
        self._idle: SimpleQueue[_Caller] = SimpleQueue()
        self._has_stalled, self._places_taken, self._counting = False, 0, threading.Lock()
        if config := getattr(self._store, "client_config", None):
            # S3's own limits end the calls that nobody waits for any more.
            seconds = 2 * settings.STORAGE_TIMEOUT_SECONDS
            limits = {"connect_timeout": seconds, "read_timeout": seconds}
            retries = {"mode": "standard", "total_max_attempts": 3}
            self._store.client_config = config.merge(type(config)(**limits, retries=retries))

    def _take_place(self) -> bool:
        """Among those who may wait for the whole time-out."""
        with self._counting:
            is_free = self._places_taken < (1 if self._has_stalled else self.web_threads - 1)
            self._places_taken += is_free
        return is_free

    def _start(self, call: Callable[[], _T]) -> Future[_T]:
        try:
            return self._idle.get_nowait().start(call)
        except Empty:
            return _Caller(self._idle).start(call)

    def _timed(self, call: Callable[[], _T], size: int = 0) -> _T:
        silent = TimeoutError(errno.ETIMEDOUT, "The file store does not answer")
        seconds = settings.STORAGE_TIMEOUT_SECONDS + size / _SLOWEST
        has_place = self._take_place()
        if self._has_stalled and not has_place:
            raise silent
        try:
            answer = self._start(call)
            if not has_place and wait([answer], min(seconds, _LAST_THREAD_SECONDS)).not_done:
                has_place = self._take_place()
                seconds = max(seconds - _LAST_THREAD_SECONDS, 0) if has_place else 0
            late = wait([answer], seconds).not_done
            self._has_stalled = bool(late)
        finally:
            with self._counting:
                self._places_taken -= has_place
        if late:
            raise silent
        return answer.result()

    def read(self, name: str, size: int = 0) -> bytes:
        def whole() -> bytes:
            with self._store.open(name) as file:
                return bytes(file.read())

        return self._timed(whole, size)

    def _open(self, name: str, mode: str = "rb") -> File[bytes]:
        size = self._timed(lambda: self._store.size(name))
        return ContentFile(self.read(name, size))

    def save(self, name: str | None, content: Any, max_length: int | None = None) -> str:
        return str(self._timed(lambda: self._store.save(name, content, max_length), content.size))

    def exists(self, name: str) -> bool:
        return bool(self._timed(lambda: self._store.exists(name)))

    def delete(self, name: str) -> None:
        self._timed(lambda: self._store.delete(name))
