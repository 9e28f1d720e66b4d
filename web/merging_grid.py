"""Merging for a grid of boxes, whose rows someone else may have added to or removed."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

from django import forms
from django.utils.translation import gettext as _

from records.merging import Changed, compare, mark, pair_rows
from web.merging import MergingForm, Opened, conflict_words, stored_mark
from web.repeated_labels import Repeated, Row, leave_out, written_out


class MergingGrid(MergingForm):
    """A subclass calls ``merge_rows`` before it makes its boxes, since their number can change."""

    _stored: Sequence[Row] = ()
    label_columns: Sequence[int] = ()  # where an empty cell repeats the one above

    def cell_name(self, row: int, column: int) -> str:
        """Both count from 0."""
        raise NotImplementedError

    def in_any_language(self, column: int, text: str) -> str:
        return text

    def merged_boxes(self) -> Iterator[forms.BoundField]:
        cells = {box.name for line in self.grid() for box in line}
        return (box for box in super().merged_boxes() if box.name not in cells)

    def grid(self) -> list[list[forms.BoundField]]:
        raise NotImplementedError

    def _marks(self, row: Row) -> list[str]:
        return [mark(self.in_any_language(n, text)) for n, text in enumerate(row)]

    def stored_marks(self) -> Opened:
        return Opened(super().stored_marks().fields, [*map(self._marks, self._stored)])

    def _merge_row(self, at: int, opened: Row, mine: Row, stored: Row, marks: Row) -> Row:
        merged = []
        cells = zip_longest(opened, self._marks(mine), marks, mine, stored, fillvalue="")
        for column, (*three, own, theirs) in enumerate(cells):
            changed = compare(*three)
            if changed is Changed.NOBODY and isinstance(own, Repeated) != isinstance(
                three[0], Repeated
            ):
                changed = Changed.MINE  # the same label, but written out or left out
            self.changes.add(changed)
            merged.append(theirs if changed in {Changed.NOBODY, Changed.THEIRS} else own)
            if changed is Changed.CONFLICT:
                self.conflicts[self.cell_name(at, column)] = conflict_words(theirs, own)
        return merged

    def _clash(self, mine: Row, theirs: Row) -> bool:
        """Whether two new rows cannot be one. Having no label is a label too."""
        cells = enumerate(zip(mine, theirs, strict=False)) if any(mine) else ()
        return any(a != b and ((a and b) or n in self.label_columns) for n, (a, b) in cells)

    def _likeness_key(self, row: Row) -> Row:
        """Many rows share their labels, so the other cells count for more in pairing."""
        if not self.label_columns:
            return row
        own = [text for n, text in enumerate(row) if n not in self.label_columns]
        return [*own, *own, " ".join(row[n] for n in self.label_columns if n < len(row)).strip()]

    def _settle_labels(self, rows: list[Row]) -> None:
        for at, n, above in leave_out(rows, self.label_columns):
            message = _(
                "Someone changed the labels while you were typing, and the row above now has "
                "“%(above)s”. Check where this row belongs, and save again."
            )
            self.conflicts.setdefault(self.cell_name(at, n), message % {"above": above})
        for n in self.label_columns:  # a disputed label is asked about once
            said = None
            for at, row in enumerate(rows):
                words = self.conflicts.get(name := self.cell_name(at, n))
                if words and words == said and not row[n]:
                    del self.conflicts[name]
                said = words

    def _add_rows(self, rows: list[Row], start: int, added: list[Row], marks: list[Row]) -> None:
        """Rows typed below the opened ones. From ``start`` on, ``rows`` has someone else's."""
        if any(map(self._clash, map(self._marks, added), marks[start:])):
            cells = (cell for row in added for cell in enumerate(row))
            first = next(n for n, text in cells if text and not isinstance(text, Repeated))
            self.conflicts[self.cell_name(len(rows), first)] = _(
                "Someone added the rows from %(n)s on while you were typing, so yours begin here. "
                "Empty any that should not be kept, and save again."
            ) % {"n": start + 1}
            rows += (row for row in added if any(row))
            return
        for at, row in enumerate(added, start=start):
            if at < len(rows):
                rows[at] = self._merge_row(at, [], row, rows[at], marks[at])
            else:
                rows.append(self._merge_row(at, [], row, [], []))

    def merge_rows(self, stored: Sequence[Row], length: int, width: int) -> int:
        """``stored`` is as shown, and the size is that of what was sent. Gives the new length."""
        self._stored = stored
        if self.opened is None:
            return length
        as_opened, labels = self.opened.rows[:length], self.label_columns
        opened, stored = written_out(as_opened, labels), written_out(stored, labels)
        known = {each for row in opened for each in row}
        marks = [
            [stored_mark(self.in_any_language(n, text), known) for n, text in enumerate(row)]
            for row in stored
        ]
        as_typed = [
            [self.data.get(self.cell_name(row, n), "").strip() for n in range(width)]
            for row in range(length)
        ]
        rows, typed = [*stored], written_out(as_typed, labels)
        paired = dict(pair_rows(*([*map(self._likeness_key, each)] for each in (opened, marks))))
        for was, at in paired.items():
            rows[at] = self._merge_row(at, opened[was], typed[was], rows[at], marks[at])
        if not len(opened) == len(paired) == len(stored):
            self.changes.add(Changed.THEIRS)
        self._add_rows(rows, max(paired.values(), default=-1) + 1, typed[len(opened) :], marks)
        for was in (was for was in range(len(opened)) if was not in paired):
            cells = zip_longest(self._marks(as_typed[was]), as_opened[was], fillvalue="")
            if changed := [n for n, (own, before) in enumerate(cells) if own and own != before]:
                free = max([len(stored), *(n + 1 for n, row in enumerate(rows) if any(row))])
                rows.insert(free, typed[was])
                self.conflicts[self.cell_name(free, changed[0])] = _(
                    "Someone removed this row while you were changing it. Leave it or empty it, "
                    "and save again."
                )
        self._settle_labels(rows)
        for at in range(max(length, len(rows))):
            row = rows[at] if at < len(rows) else []
            for n in range(max(width, len(row))):
                self.put(self.cell_name(at, n), row[n] if n < len(row) else "")
        return max([length, *(n + 1 for n, row in enumerate(rows) if any(row))])
