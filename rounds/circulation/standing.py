"""Where the artefact is, who is late, and who has still to measure. For coordinators only."""

from collections import defaultdict
from functools import cached_property
from uuid import UUID

from django.db.models import Max
from django.utils import timezone

from rounds.circulation import pilot
from rounds.circulation.schedule import overlaps, turns_of
from rounds.models import Enrolment, Round, Turn


class Standing:
    def __init__(self, round: Round) -> None:
        self.round = round
        everyone = turns_of(round)
        self.turns = [each for each in everyone if each.parcel or not each.enrolment.withdrawn_at]
        self.out = next((each for each in self.turns if each.is_out), None)
        self.next = next((each for each in self.turns if self._is_to_be_sent(each)), None)

    @cached_property
    def _taking_part(self) -> dict[UUID, Enrolment]:
        """Each with ``submitted_at``."""
        rows = self.round.enrolments.filter(withdrawn_at=None).select_related("laboratory")
        dated = rows.annotate(submitted_at=Max("submissions__at")).order_by("laboratory__name")
        return {each.pk: each for each in dated}

    def has_results(self, turn: Turn) -> bool:
        """Those of an earlier turn do not count."""
        enrolment = self._taking_part.get(turn.enrolment_id)
        at = vars(enrolment)["submitted_at"] if enrolment else None
        since = turn.parcel.dispatched_on if turn.parcel else turn.arrives_on
        return at is not None and timezone.localdate(at) >= since

    def _is_to_be_sent(self, turn: Turn) -> bool:
        """A coordinator need not record the parcels: results show that a turn took place."""
        return turn.parcel is None and not self.has_results(turn)

    def _is_over(self, turn: Turn) -> bool:
        if turn.is_held or self._is_to_be_sent(turn):
            return False
        return self.has_results(turn) or turn.results_due < timezone.localdate()

    @cached_property
    def _by_laboratory(self) -> dict[UUID, list[Turn]]:
        turns = defaultdict(list)
        for turn in self.turns:
            turns[turn.enrolment_id].append(turn)
        return dict(turns)

    @cached_property
    def without_turn(self) -> list[Enrolment]:
        return [each for pk, each in self._taking_part.items() if pk not in self._by_laboratory]

    @property
    def names_without_turn(self) -> list[str]:
        return [each.laboratory.name for each in self.without_turn]

    @cached_property
    def late_with_results(self) -> list[Enrolment]:
        """Not one that is still waiting for the artefact: that delay is not its own."""
        return [
            each
            for pk, each in self._taking_part.items()
            if each.is_overdue and each.deadline < timezone.now() and not vars(each)["submitted_at"]
            if any(turn.parcel for turn in self._by_laboratory.get(pk, ()))
        ]

    @property
    def is_behind(self) -> bool:
        """The next laboratory should have had the artefact by now."""
        return self.next is not None and self.next.arrives_on < timezone.localdate()

    @cached_property
    def overlaps(self) -> list[tuple[Turn, Turn]]:
        """Planning refuses them, but reinstating a laboratory brings its dates back."""
        return list(overlaps(self.turns))

    @cached_property
    def unfinished(self) -> list[Enrolment]:
        """Those who could still gain from knowing a reference value."""
        may_come = bool(self.turns) or timezone.now() <= self.round.deadline
        return [
            each
            for pk, each in self._taking_part.items()
            if not all(map(self._is_over, self._by_laboratory.get(pk, ())))
            or (pk not in self._by_laboratory and may_come and not vars(each)["submitted_at"])
        ]

    @cached_property
    def _series(self) -> list[pilot.Series]:
        return pilot.series_of(self.round)

    @property
    def is_unmeasured(self) -> bool:
        return any(not each.rules.references for each in self._series)

    @property
    def lacks_measurements(self) -> bool:
        return self.is_unmeasured or any(each.outside for each in self._series)

    def rows(self) -> list[tuple[Turn, bool, bool]]:
        """Each turn, whether its results are in, and whether they are late."""
        late = {each.pk for each in self.late_with_results}
        return [(turn, self.has_results(turn), turn.enrolment_id in late) for turn in self.turns]
