"""Which results of a table would be taken together, and how far a column sets them apart."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property

from ptcore.tables import evidence
from ptcore.tables.table import Table

_BETWEEN_LABORATORIES = 0.1  # the least gap that counts there, relative to the level
_MOST_ROWS = 20_000  # of a measurand that are judged, since more would show nothing new
_FOR_SETS = {"lab", "item", "measurand", "sample", "series", "x", "added", "round", "run"}


class Results:
    """The first results of each row, with the sets that they would be averaged or pooled in."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.columns = [c for c in table.columns if c.gives in table.schema.measured]

    def _keys(self, roles: set[str]) -> list[tuple[str, ...]]:
        positions = [column.position for column in self.table.columns if column.role in roles]
        return [tuple(cells[n] for n in positions) for _number, cells in self.table.rows]

    @cached_property
    def numbers(self) -> list[float | None]:
        return [*map(evidence.number_in, self.table.cells(self.columns[0]))]

    @cached_property
    def sets(self) -> list[tuple[str, ...]]:
        return self._keys(_FOR_SETS.difference(self.table.schema.only_names))

    @cached_property
    def populations(self) -> list[list[int]]:
        """The rows of each measurand. A study has one."""
        rows = defaultdict(list)
        for n, key in enumerate(self._keys({"item", "measurand"})):
            rows[key].append(n)
        return [each[:_MOST_ROWS] for each in rows.values()]

    def is_split_by(self, cells: Sequence[str]) -> bool:
        """Whether results that would be taken together differ in these cells."""
        if "lab" in self.table.schema.fields:
            return any(len({cells[n] for n in rows}) > 1 for rows in self.populations)
        return len(set(zip(self.sets, cells, strict=True))) > len(set(self.sets))

    def gap(self, cells: Sequence[str]) -> float:
        """How far the results lie apart by these cells."""
        widest = 0.0
        for rows in self.populations:
            labels, numbers = [cells[n] for n in rows], [self.numbers[n] for n in rows]
            if 1 < len(set(labels)) <= len(rows) / 2 + 1:
                sets = [self.sets[n] for n in rows]
                widest = max(widest, evidence.gap_within(labels, numbers, sets))
                if "lab" in self.table.schema.fields:
                    # One result of each laboratory, whose replicates would always agree.
                    firsts = dict(zip(zip(labels, sets, strict=True), numbers, strict=True))
                    between = evidence.gap_between([k[0] for k in firsts], [*firsts.values()])
                    widest = max(widest, between if between > _BETWEEN_LABORATORIES else 0)
        return widest

    def stand_out(self, cells: Sequence[str]) -> bool:
        """Whether the few rows that differ in these cells all have results far from the rest."""
        usual, count = Counter(cells).most_common(1)[0]
        found = False
        for rows in self.populations if count >= 0.7 * len(cells) else ():
            pairs = [(cells[n] == usual, x) for n in rows if (x := self.numbers[n]) is not None]
            rest, odd = ([x for is_usual, x in pairs if is_usual == side] for side in (True, False))
            if odd and len(rest) > 2:
                low, high = min(rest), max(rest)
                if low <= 0 or any(low / 3 < x < 3 * high for x in odd):
                    return False
                found = True
        return found
