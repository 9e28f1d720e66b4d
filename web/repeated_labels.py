"""In some columns of a grid, an empty cell repeats the label above it.

Merging moves rows, so each label is written out first, and left out again where it can be.
"""

from collections.abc import Collection, Iterator, Sequence

Row = list[str]


class Repeated(str):
    """A label whose cell was empty."""

    __slots__ = ()


def written_out(rows: Sequence[Row], columns: Collection[int]) -> list[Row]:
    above: dict[int, str] = {}
    found = []
    for row in rows:
        above |= {n: text for n, text in enumerate(row) if text and n in columns}
        repeated = {n: Repeated(text) for n, text in above.items() if any(row)}
        found.append([text or repeated.get(n, "") for n, text in enumerate(row)])
    return found


def leave_out(rows: list[Row], columns: Collection[int]) -> Iterator[tuple[int, int, str]]:
    """Empties each repeated label that is still under its own.

    Gives the row, column and label above of each cell that needs a look: it had no label and would
    now get one, or it repeated a label that nobody's rows have any more.
    """
    for row in rows:
        if all(isinstance(text, Repeated) or not text for text in row):
            row[:] = [""] * len(row)
    for n in columns:
        filled = [(at, row) for at, row in enumerate(rows) if any(row) and n < len(row)]
        typed = {row[n] for _at, row in filled if not isinstance(row[n], Repeated)}
        above, previous = "", ""
        for at, row in filled:
            label = row[n]
            if above and label != previous and (not label or label not in typed):
                yield at, n, above
            if isinstance(label, Repeated) and label == above:
                row[n] = ""
            above, previous = label or above, label
