"""A laboratory's result sets in a round: one for each analyser, or else one with no name."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from uuid import UUID

from ptcore.quantities.numbers import spelling_key
from rounds.models import Analyser, Enrolment, ItemMeasurand, Round


@dataclass(frozen=True)
class ResultSet:
    enrolment: Enrolment
    number: int = 1
    analyser: str = ""
    is_first: bool = True  # the one that the laboratory nominates
    runs: frozenset[int] | None = None  # the ids of its analyser's measurands; None for all
    # Those of the other analysers. The first set also owes whatever none of them runs.
    left_to_others: frozenset[int] | None = frozenset()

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
        def among(only: Collection[int] | None) -> bool:
            return only is None or row.measurand_id in only

        falls_to_it = self.is_first and not among(self.left_to_others)
        return among(self.enrolment.only_measurands) and (among(self.runs) or falls_to_it)


def _run_by(analysers: Sequence[Analyser]) -> frozenset[int] | None:
    lists = [each.only_measurands for each in analysers]
    return None if None in lists else frozenset().union(*lists)


def _named(enrolment: Enrolment, analysers: Sequence[Analyser]) -> list[ResultSet]:
    return [
        ResultSet(
            enrolment,
            each.number,
            each.name,
            each.is_nominated,
            _run_by([each]),
            _run_by([other for other in analysers if other is not each]),
        )
        for each in analysers
    ]


def sets_by_enrolment(enrolments: Iterable[Enrolment]) -> dict[UUID, list[ResultSet]]:
    """Each one's first set comes first. The enrolments must have their round loaded."""
    by_id = {each.pk: each for each in enrolments}
    found = defaultdict(list)
    clinical = [key for key, each in by_id.items() if each.round.has_analysers]
    for analyser in Analyser.objects.filter(enrolment__in=clinical) if clinical else ():
        found[analyser.enrolment_id].append(analyser)
    return {key: _named(each, found[key]) or [ResultSet(each)] for key, each in by_id.items()}


def sets_of(enrolment: Enrolment) -> list[ResultSet]:
    return sets_by_enrolment([enrolment])[enrolment.pk]


def sets_in(round: Round) -> list[ResultSet]:
    """Those of the laboratories that have not withdrawn, by code."""
    taking_part = round.enrolments.filter(withdrawn_at=None).order_by("code")
    return [each for sets in sets_by_enrolment(taking_part).values() for each in sets]


def named(sets: Iterable[ResultSet], name: str) -> ResultSet | None:
    """Whatever its letter case and spaces."""
    key = spelling_key(name)
    return next((each for each in sets if spelling_key(each.analyser) == key), None)
