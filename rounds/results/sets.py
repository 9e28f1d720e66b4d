"""A laboratory's result sets in a round: one for each analyser, or else one with no name."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from uuid import UUID

from rounds.models import Analyser, Enrolment, ItemMeasurand, Round


@dataclass(frozen=True)
class ResultSet:
    enrolment: Enrolment
    number: int = 1
    analyser: str = ""
    is_first: bool = True  # the one that the laboratory nominates
    runs: frozenset[int] | None = None  # the measurands of a further analyser; None for all

    @property
    def code(self) -> str:
        return self.enrolment.code

    @property
    def key(self) -> tuple[UUID, int]:
        return self.enrolment.pk, self.number

    @property
    def label(self) -> str:
        return f"{self.code} · {self.analyser}" if self.analyser else self.code

    @property
    def query(self) -> str:
        """For the address of each page that is about this set."""
        return f"?analyser={self.number}" if self.enrolment.round.has_analysers else ""

    def owes(self, row: ItemMeasurand) -> bool:
        limits = (self.enrolment.only_measurands, self.runs)
        return all(only is None or row.measurand_id in only for only in limits)


def _named(enrolment: Enrolment, analyser: Analyser) -> ResultSet:
    only = None if analyser.is_nominated else analyser.only_measurands
    runs = None if only is None else frozenset(only)
    return ResultSet(enrolment, analyser.number, analyser.name, analyser.is_nominated, runs)


def sets_by_enrolment(enrolments: Iterable[Enrolment]) -> dict[UUID, list[ResultSet]]:
    """Each one's first set comes first. The enrolments must have their round loaded."""
    by_id = {each.pk: each for each in enrolments}
    named = defaultdict(list)
    clinical = [key for key, each in by_id.items() if each.round.has_analysers]
    for analyser in Analyser.objects.filter(enrolment__in=clinical) if clinical else ():
        named[analyser.enrolment_id].append(_named(by_id[analyser.enrolment_id], analyser))
    return {key: named.get(key) or [ResultSet(each)] for key, each in by_id.items()}


def sets_of(enrolment: Enrolment) -> list[ResultSet]:
    return sets_by_enrolment([enrolment])[enrolment.pk]


def sets_in(round: Round) -> list[ResultSet]:
    """Those of the laboratories that have not withdrawn, by code."""
    taking_part = round.enrolments.filter(withdrawn_at=None).order_by("code")
    return [each for sets in sets_by_enrolment(taking_part).values() for each in sets]
