"""Merging for a grid of boxes, whose rows someone else may have added to or removed."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from msgspec.structs import replace

from records.merging import Changed, compare, mark, pair_rows
from web.merging import CellConflict, MergingForm, Opened, conflict_words, stored_mark, texts_of
from web.repeated_labels import Repeated, Row, leave_out, written_out


def _cell(rows: Sequence[Row], at: int, column: int) -> str:
    return rows[at][column] if at < len(rows) and 0 <= column < len(rows[at]) else ""


def _row_words(conflict: CellConflict) -> str:
    if conflict.kind == "added":
        return _(
            "Someone added the rows from %(n)s on while you were typing, so yours begin here. "
            "Empty any that should not be kept, and save again."
        ) % {"n": conflict.detail}
    if conflict.kind == "relabelled":
        return _(
            "Someone changed the labels while you were typing, and the row above now has "
            "“%(above)s”. Check where this row belongs, and save again."
        ) % {"above": conflict.detail}
    return _(
        "Someone removed this row while you were changing it. Leave it or empty it, and save again."
    )


class MergingGrid(MergingForm):
    """A subclass calls ``merge_rows`` before it makes its boxes, since their number can change."""

    _stored: Sequence[Row] = ()
    label_columns: Sequence[int] = ()  # where an empty cell repeats the one above

    def __init__(self, data: Any = None, *args: Any, **options: Any) -> None:
        super().__init__(data, *args, **options)
        self._found: dict[str, tuple[CellConflict, str]] = {}  # each with its message
        self._shown_before: dict[str, tuple[CellConflict, str]] = {}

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

    def _note(self, conflict: CellConflict, words: str = "") -> None:
        name = self.cell_name(conflict.row, conflict.column)
        self._found.setdefault(name, (conflict, words or _row_words(conflict)))

    def _merge(self, opened: Opened) -> Opened:
        shown = self._found if self.settles else self._shown_before | self._found
        shown = {name: each for name, each in shown.items() if name in self.fields}
        self.conflicts.update((name, words) for name, (_conflict, words) in shown.items())
        marks = super()._merge(opened)
        marks.cells = [conflict for conflict, _words in shown.values()]
        return marks

    def full_clean(self) -> None:
        # The page's script can then tell when all is back at what is stored.
        for box in self.visible_fields() if self.is_bound else ():
            box.field.widget.attrs["data-stored"] = "".join(texts_of(box, box.initial))
        super().full_clean()

    def _follow(self, conflict: CellConflict, at: int, rows: list[Row], stored: list[Row]) -> None:
        """One that the page showed, to where its row is now. Typing may have ended it."""
        name, moved = self.cell_name(at, conflict.column), replace(conflict, row=at)
        theirs, own = (_cell(each, at, conflict.column) for each in (stored, rows))
        if conflict.kind == "changed":
            if theirs != own:
                self._shown_before[name] = moved, conflict_words(theirs, own)
        elif any(rows[at]):
            self._shown_before[name] = moved, _row_words(moved)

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
                self._note(CellConflict(at, column, "changed"), conflict_words(theirs, own))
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
            self._note(CellConflict(at, n, "relabelled", str(above)))  # plain, for JSON
        for n in self.label_columns:  # a disputed label is asked about once
            said = None
            for at, row in enumerate(rows):
                _conflict, words = self._found.get(name := self.cell_name(at, n), (None, ""))
                if words and words == said and not row[n]:
                    del self._found[name]
                said = words

    def _add_rows(
        self, rows: list[Row], start: int, added: list[Row], marks: list[Row]
    ) -> dict[int, int]:
        """Rows typed below the opened ones. From ``start`` on, ``rows`` has someone else's.

        Gives the place in ``rows`` of each one.
        """
        if any(map(self._clash, map(self._marks, added), marks[start:])):
            cells = (cell for row in added for cell in enumerate(row))
            first = next(n for n, text in cells if text and not isinstance(text, Repeated))
            self._note(CellConflict(len(rows), first, "added", str(start + 1)))
            filled = (n for n, row in enumerate(added) if any(row))
            places = {n: at for at, n in enumerate(filled, start=len(rows))}
            rows += (added[n] for n in places)
            return places
        for at, row in enumerate(added, start=start):
            if at < len(rows):
                rows[at] = self._merge_row(at, [], row, rows[at], marks[at])
            else:
                rows.append(self._merge_row(at, [], row, [], []))
        return {n: start + n for n in range(len(added))}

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
        start = max(paired.values(), default=-1) + 1
        added = self._add_rows(rows, start, typed[len(opened) :], marks)
        places = paired | {len(opened) + n: at for n, at in added.items()}
        for was in (was for was in range(len(opened)) if was not in paired):
            cells = zip_longest(self._marks(as_typed[was]), as_opened[was], fillvalue="")
            if changed := [n for n, (own, before) in enumerate(cells) if own and own != before]:
                free = max([len(stored), *(n + 1 for n, row in enumerate(rows) if any(row))])
                rows.insert(free, typed[was])
                self._note(CellConflict(free, changed[0], "removed"))
        for conflict in (each for each in self.opened.cells if each.row in places):
            self._follow(conflict, places[conflict.row], rows, stored)
        self._settle_labels(rows)
        for at in range(max(length, len(rows))):
            row = rows[at] if at < len(rows) else []
            for n in range(max(width, len(row))):
                self.put(self.cell_name(at, n), row[n] if n < len(row) else "")
        return max([length, *(n + 1 for n, row in enumerate(rows) if any(row))])
