"""Decide from a whole file whether ``1,250`` is one and a quarter or over a thousand."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ptcore.messages import InputError
from ptcore.messages import gettext_noop as _
from ptcore.numbers import ambiguous_mark, certain_mark
from ptcore.tables.delimited import Table


@dataclass(frozen=True)
class DecimalMark:
    mark: str | None
    stated: bool  # by the user, rather than inferred

    @classmethod
    def of(cls, table: Table, columns: Sequence[str], stated: str | None) -> "DecimalMark":
        """The stated mark, or else the one that these columns show."""
        if stated:
            return cls(stated, stated=True)
        cells = (row.cells[column] for row in table.rows for column in columns)
        seen = {mark for cell in cells if (mark := certain_mark(cell))}
        if table.delimiter == "," and seen != {","}:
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
