"""Uncertainties that result entry can fill in. A package above this one supplies them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from ptcore.model.results import Kind, parse_reading
from ptcore.quantities.numbers import to_digits
from ptcore.stats.classical import mean
from ptcore.studies.analysis import Uncertainty
from rounds.models import Enrolment, ItemMeasurand


@dataclass(frozen=True)
class Offer:
    key: str
    words: str  # what it is, and where it is from
    uncertainty: Uncertainty  # in the unit of the result

    def expanded_for(self, typed: Sequence[str]) -> Decimal | None:
        """To two digits. None unless every replicate is a number; an absolute U needs none yet."""
        if not typed and not self.uncertainty.relative:
            return to_digits(self.uncertainty.expanded_at(Decimal(0)), 2)
        readings = [parse_reading(text) for text in typed]
        values = [r.value for r in readings if r.kind == Kind.NUMBER and r.value is not None]
        if not values or len(values) < len(readings):
            return None
        return to_digits(self.uncertainty.expanded_at(mean(values)), 2) or None


Source = Callable[[Enrolment, Sequence[ItemMeasurand]], dict[int, list[Offer]]]
_sources: list[Source] = []


def take_from(source: Source) -> None:
    _sources[:] = [source]


def offers_for(enrolment: Enrolment, rows: Sequence[ItemMeasurand]) -> dict[int, list[Offer]]:
    return {key: each for source in _sources for key, each in source(enrolment, rows).items()}
