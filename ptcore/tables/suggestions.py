"""The known name or code that one in a file most likely stands for. Only a person may accept it."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from difflib import get_close_matches

from ptcore.tables.hints import words_of
from ptcore.tables.schema import heading_key

# An element's symbol, and its names in English, Turkish and German.
_ELEMENTS = """ag silver gumus silber, al aluminium aluminum aluminyum, as arsenic arsenik arsen,
    b boron bor, ba barium baryum, ca calcium kalsiyum, cd cadmium kadmiyum, co cobalt kobalt,
    cr chromium krom chrom, cu copper bakir kupfer, fe iron demir eisen, hg mercury civa
    quecksilber, k potassium potasyum kalium, mg magnesium magnezyum, mn manganese mangan,
    mo molybdenum molibden molybdan, na sodium sodyum natrium, ni nickel nikel, p phosphorus
    fosfor phosphor, pb lead kursun blei, sb antimony antimon, se selenium selenyum selen,
    si silicon silisyum silicium, sn tin kalay zinn, tl thallium talyum, v vanadium vanadyum,
    zn zinc cinko zink"""
_SYMBOLS = {name: each.split()[0] for each in _ELEMENTS.split(",") for name in each.split()}
_MOST_COMPARED = 100  # by spelling, since each is compared with every known name


def _numbers(text: str) -> tuple[str, ...]:
    return tuple(each.lstrip("0") for each in re.findall(r"\d+", text))


def _words(text: str) -> frozenset[str]:
    return frozenset(_SYMBOLS.get(word, word) for word in words_of(text[:200]))


def _only(found: Iterable[str]) -> str:
    different = set(found)
    return different.pop() if len(different) == 1 else ""


def likely_names(unknown: Iterable[str], known: Mapping[str, str]) -> dict[str, str]:
    """The value in ``known`` for each name that resembles just one. PCB 28 is never PCB 52."""
    words = {name: _words(name) for name in known}
    keys = {heading_key(name): name for name in known}
    found: dict[str, str] = {}
    for n, text in enumerate(unknown):
        own = _words(text)
        likely = _only(known[name] for name in known if words[name] == own)
        if not likely and n < _MOST_COMPARED:
            within = [name for name in known if own and words[name] and words[name] < own]
            within = within or [name for name in known if own and own < words[name]]
            close = get_close_matches(heading_key(text[:200]), keys, n=2, cutoff=0.8)
            same = [keys[key] for key in close if _numbers(keys[key]) == _numbers(text)]
            likely = _only(known[name] for name in within or same)
        found |= {text: likely} if likely else {}
    return found


def likely_codes(unknown: Iterable[str], names: Mapping[str, str]) -> dict[str, str]:
    """“Lab 7” for 07, or a laboratory's name for its code. ``names`` are by code."""
    by_key, by_number = defaultdict(list), defaultdict(list)
    for code, name in names.items():
        by_key[heading_key(code)].append(code)
        by_key[heading_key(name)].append(code)
        by_number[_numbers(code)].append(code)
    found = {}
    for text in unknown:
        numbered = by_number[_numbers(text)] if _numbers(text) else []
        found[text] = _only(by_key[heading_key(text)] or numbered)
    worded = [text for text, code in found.items() if not code and len(text) > 5]
    by_name = {name: code for code, name in names.items()}
    found |= likely_names(worded[:_MOST_COMPARED], by_name)
    return {text: code for text, code in found.items() if code}
