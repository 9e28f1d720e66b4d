"""Text with a NUL, which 0.1.0 could store in SQLite and PostgreSQL cannot hold.

A restore into PostgreSQL puts a stand-in for each. Digests are never made again: one that does not
match is tried with the NULs put back, so what was noted or printed earlier still proves the data.
"""

from typing import Any

# Unicode has given this up, and it is as invisible as a NUL. Restored data hold it, so it stays.
_STAND_IN = "\u206f"


def _swapped(data: Any, old: str, new: str) -> Any:
    if isinstance(data, str):
        return data.replace(old, new)
    if isinstance(data, list):
        return [_swapped(each, old, new) for each in data]
    if isinstance(data, dict):
        return {_swapped(key, old, new): _swapped(each, old, new) for key, each in data.items()}
    return data


def without_nul(data: Any) -> Any:
    return _swapped(data, "\0", _STAND_IN)


def with_nul(data: Any) -> Any:
    return _swapped(data, _STAND_IN, "\0")
