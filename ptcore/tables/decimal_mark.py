"""Decide from a whole file whether ``1,250`` is one and a quarter or over a thousand."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from ptcore.messages import InputError
from ptcore.messages import gettext_noop as _
from ptcore.numbers import ambiguous_mark, certain_mark


@dataclass(frozen=True)
class DecimalMark:
    mark: str | None
    stated: bool  # by the user, rather than inferred

    @classmethod
    def infer(cls, cells: Iterable[str], delimiter: str) -> "DecimalMark":
        seen = {mark for cell in cells if (mark := certain_mark(cell))}
        if delimiter == "," and seen != {","}:
            # Programs that separate cells with commas write decimal points.
            return cls(".", stated=False)
        return cls(seen.pop() if len(seen) == 1 else None, stated=False)

    def resolve(self, text: str) -> str:
        """The text without thousands separators. A doubtful number is refused, not guessed."""
        if self.stated:
            group = re.escape("," if self.mark == "." else ".")
            pattern = rf"[^\d.,]*[1-9]\d{{0,2}}({group}\d{{3}})+({re.escape(self.mark or '')}\d+)?"
            return re.sub(group, "", text) if re.fullmatch(pattern, text) else text
        if ambiguous_mark(text) not in {None, self.mark}:
            raise InputError(
                _(
                    "“%(text)s” may have a decimal mark or a thousands separator. "
                    "Settle it with --decimal-mark point or --decimal-mark comma."
                ),
                text=text,
            )
        return text
