"""Run cases in a child process, which the caps or a library's own crash may end."""

import faulthandler
import multiprocessing
import resource
import signal
import traceback
from collections.abc import Iterator
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from random import Random

from ptcore.messages import InputError
from tools.fuzzing.targets import TARGETS

READ, REFUSED = "read", "refused"


@dataclass(frozen=True)
class Caps:
    seconds: float = 10  # of processor time, so that a busy computer changes nothing
    megabytes: int = 500  # beyond what the process began with


def case(name: str, seed: int, number: int) -> bytes:
    return TARGETS[name].make(Random(f"{name} {seed} {number}"))


def _peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000


def _outcome(name: str, content: bytes) -> str:
    try:
        TARGETS[name].read(content)
    except InputError:
        return REFUSED
    except BaseException as error:  # a panic in a Rust library is no Exception
        place = traceback.extract_tb(error.__traceback__)[-1]
        where = f"{Path(place.filename).name}:{place.lineno}"
        return f"{type(error).__name__} at {where}: {str(error)[:80]!r}"
    return READ


def _work(name: str, seed: int, numbers: range, caps: Caps, parent: Connection) -> None:
    # Above the cap, since a reader would take running out of memory for damage and refuse the file.
    mapped = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (mapped + 2_000_000 * caps.megabytes,) * 2)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    faulthandler.register(signal.SIGPROF, chain=True)
    most = _peak_megabytes() + caps.megabytes
    for number in numbers:
        content = case(name, seed, number)
        signal.setitimer(signal.ITIMER_PROF, caps.seconds)
        outcome = _outcome(name, content)
        signal.setitimer(signal.ITIMER_PROF, 0)
        if _peak_megabytes() > most:
            parent.send("too much memory")
            return
        parent.send(outcome)


def outcomes(name: str, seed: int, numbers: range, caps: Caps) -> Iterator[tuple[int, str]]:
    TARGETS[name].prepare()
    while numbers:
        ours, theirs = multiprocessing.Pipe(duplex=False)
        arguments = name, seed, numbers, caps, theirs
        child = multiprocessing.get_context("fork").Process(target=_work, args=arguments)
        child.start()
        theirs.close()
        try:
            while True:
                outcome = ours.recv()
                yield numbers[0], outcome
                numbers = numbers[1:]
        except EOFError:
            child.join()
        if child.exitcode:
            is_slow = child.exitcode == -signal.SIGPROF
            yield numbers[0], "too much time" if is_slow else f"crashed with {child.exitcode}"
            numbers = numbers[1:]
