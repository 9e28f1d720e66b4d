"""Results laid out as a clinical laboratory thinks of them: samples across, analytes down."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

from rounds.models import Item, ItemMeasurand
from rounds.results.entries import other_units

_Cell = TypeVar("_Cell")


@dataclass(frozen=True)
class Analyte(Generic[_Cell]):
    across: list[_Cell | None]  # one for each sample; None where it is not asked of that one
    samples: list[Item]

    @property
    def cells(self) -> list[_Cell]:
        return [cell for cell in self.across if cell is not None]

    @property
    def first(self) -> _Cell:
        return self.cells[0]

    @property
    def by_sample(self) -> list[tuple[Item, _Cell | None]]:
        return list(zip(self.samples, self.across, strict=True))


@dataclass(frozen=True)
class Grid(Generic[_Cell]):
    samples: list[Item]
    analytes: list[Analyte[_Cell]]


def grid_of(cells: Iterable[_Cell], row_of: Callable[[_Cell], ItemMeasurand]) -> Grid[_Cell]:
    """An analyte whose samples are asked for in different units gets a line for each unit."""
    lines: dict[object, dict[Item, _Cell]] = {}
    for cell in cells:
        row = row_of(cell)
        lines.setdefault((row.measurand_id, row.unit, *other_units(row)), {})[row.item] = cell
    samples = sorted({item for line in lines.values() for item in line}, key=lambda item: item.pk)
    analytes = [Analyte([line.get(item) for item in samples], samples) for line in lines.values()]
    return Grid(samples, analytes)
