"""A saved mapping as a file: TOML whose keys are the command's flags."""

import json
from collections.abc import Sequence
from dataclasses import replace

from ptcore.messages import InputError
from ptcore.messages import gettext_noop as _
from ptcore.tables.options import Flag, Options
from ptcore.tables.rules_file import parse_toml

_SWITCHES = ("ignore-others", "fill-down")
_REPEATABLE = ("ignore-sheet", "cell", "column", "ignore-column", "where")


def layout_text(flags: Sequence[Flag]) -> str:
    lines = ["# How to read a file. Give it to ptscheme as --layout FILE."]
    for name in dict.fromkeys(name for name, _value in flags):
        values = [json.dumps(v, ensure_ascii=False) for each, v in flags if each == name]
        if name in _REPEATABLE:
            lines += [f"{name} = [", *(f"  {value}," for value in values), "]"]
        else:
            lines.append(f"{name} = {'true' if name in _SWITCHES else values[-1]}")
    return "\n".join(lines) + "\n"


def reused(flags: Sequence[Flag]) -> Options:
    """The options of a mapping that was made for another file."""
    return replace(Options().with_flags(flags), is_area_reused=True)


def parse_layout(text: str) -> Options:
    flags: list[Flag] = []
    for name, given in parse_toml(text).items():
        if given == [] and name not in _REPEATABLE:
            raise InputError(_("“%(name)s” has a value of the wrong kind."), name=name[:40])
        for value in given if isinstance(given, list) else [given]:
            is_switch = name in _SWITCHES
            if type(value) not in ((bool,) if is_switch else (str, int)):
                raise InputError(_("“%(name)s” has a value of the wrong kind."), name=name[:40])
            if value is not False:
                flags.append((name, "" if is_switch else str(value)))
    return reused(flags)
