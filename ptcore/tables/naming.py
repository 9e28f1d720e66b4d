"""Find the columns that a user names, by heading or by letter."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property

from ptcore.messages import InputError, listed
from ptcore.messages import gettext_noop as _
from ptcore.quantities.numbers import spelling_key
from ptcore.tables.headings import Heading
from ptcore.tables.options import Options, letter_of, position_of
from ptcore.tables.schema import Schema, heading_key

_LETTERS = re.compile(r"([A-Z]{1,3})(?::([A-Z]{1,3}))?")
_UNIT = re.compile(r"\s*[(\[][^()\[\]]*[)\]]$")
_LONGEST_NAME = 60


class Finder:
    """A heading comes before a letter, so C:C is the way to say column C beside a heading “C”."""

    def __init__(self, headings: Sequence[Heading]) -> None:
        self.headings = headings

    @cached_property
    def _indexes(self) -> list[dict[str, list[int]]]:
        indexes: list[dict[str, list[int]]] = [defaultdict(list) for _n in range(5)]
        for n, (text, upper, lower) in enumerate(self.headings):
            short = text[:300]
            keys = spelling_key(short), spelling_key(_UNIT.sub("", short))
            keys_ = text, *keys, spelling_key(lower[:300]), spelling_key(upper[:300])
            for index, key in zip(indexes, keys_, strict=True):
                index[key].append(n)
        return indexes

    def by_heading(self, name: str) -> list[int]:
        keys = [name, *[spelling_key(name)] * 4]
        found = (index.get(key) for index, key in zip(self._indexes, keys, strict=True) if key)
        return next(filter(None, found), [])

    def find(self, name: str) -> list[int]:
        letters = _LETTERS.fullmatch(name)
        if found := self.by_heading(name):
            return found
        if not letters:
            return []
        first, last = position_of(letters[1]), position_of(letters[2] or letters[1])
        return list(range(first, min(last + 1, len(self.headings))))

    def needed(self, name: str, options: Options) -> list[int]:
        if (found := self.find(name)) and options.shared is not None:
            options.shared.add(name)
        if found or options.shared is not None:
            return found
        known = [f"“{text[:_LONGEST_NAME]}”" for text, *_rows in self.headings if text]
        template = _("There is no column “%(name)s”. The headings are: %(names)s.")
        raise InputError(template, name=name[:_LONGEST_NAME], names=listed(known) or "–")

    def names(self) -> list[str]:
        """For each column, what finds it and no other."""
        counts = Counter(heading.text for heading in self.headings)
        names = []
        for n, (text, *_rows) in enumerate(self.headings):
            letter = letter_of(n)
            is_plain = heading_key(text[:300]) and len(text) <= _LONGEST_NAME
            is_plain = is_plain and not re.search(r"=(?![^()]*\))|!$", text)
            by_letter = f"{letter}:{letter}" if text or self.by_heading(letter) else letter
            names.append(text if is_plain and counts[text] == 1 else by_letter)
        return names


def chosen_roles(finder: Finder, schema: Schema, options: Options) -> dict[int, str]:
    """By position. Of two words on one column, the later counts."""
    roles = {n: role for n, role in options.roles.items() if n < len(finder.headings)}
    for name, role in options.columns:
        roles |= dict.fromkeys(finder.needed(name, options), schema.role_named(role))
    for name in options.ignore:
        found = finder.find(name)
        if ":" not in name and not finder.by_heading(name):  # it may be another file's heading
            found = [n for n in found if not finder.headings[n].text]
        roles |= dict.fromkeys(found, "")
    outside = (n for n in range(len(finder.headings)) if not options.area.has_column(n))
    return roles | dict.fromkeys(outside, "")
