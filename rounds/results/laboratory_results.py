"""The submitted results and draft of one result set, each part read at most once."""

from collections.abc import Mapping
from functools import cached_property

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from ptcore.model.outcomes import Measurand
from ptcore.screening.slips import Slip
from records.refusal import Refusal
from records.translation import format_deadline
from rounds import lifecycle, secrecy
from rounds.circulation import measured
from rounds.models import Draft, Enrolment, Exclusion, ItemMeasurand, LateOffer, Result, Submission
from rounds.results.entries import Entry, find_slips, fingerprint, read_entries
from rounds.results.sets import ResultSet, sets_of


class LaboratoryResults:
    """Results and entries are by the id of their item measurand.

    ``number`` is that of the result set. Without it, the set is the laboratory's first.
    """

    def __init__(self, enrolment: Enrolment, number: int | ResultSet | None = None) -> None:
        self.enrolment, self._asked_for = enrolment, number
        # Settled once, and before the deadline is enforced, so that nothing on time is flagged.
        is_excused = enrolment.is_extended and not enrolment.extension_is_late
        self.is_late = not (enrolment.is_in_time or is_excused)

    @classmethod
    def held(cls, enrolment: Enrolment, number: int | None = None) -> "LaboratoryResults":
        """Until the transaction ends. Other laboratories can go on submitting."""
        lifecycle.hold(enrolment.round_id, shared=True)
        rows = Enrolment.objects.select_for_update(no_key=True, of=["self"])
        return cls(rows.select_related("round").get(pk=enrolment.pk), number)

    @cached_property
    def set(self) -> ResultSet:
        if isinstance(self._asked_for, ResultSet):
            return self._asked_for
        for each in sets_of(self.enrolment):
            if self._asked_for in {None, each.number}:
                return each
        raise Refusal(_("This analyser has been removed, so nothing was saved."))

    @property
    def number(self) -> int:
        return self.set.number

    @cached_property
    def asked(self) -> dict[ItemMeasurand, Measurand]:
        """All that the round asks for."""
        asked = secrecy.as_asked(self.enrolment.round)
        for row in asked if self.enrolment.round.is_target_list else ():
            # Other units are not offered there, but a coordinator may have entered one.
            if (result := self.results.get(row.pk)) and result.unit:
                row.rule_settings["units"] = {result.unit: "1"}
        return asked

    @cached_property
    def described(self) -> dict[ItemMeasurand, Measurand]:
        """What the set owes, and whatever else it has entries for, so that none is hidden."""
        return {
            row: measurand
            for row, measurand in self.asked.items()
            if self.set.owes(row) or row.pk in self.results or row.pk in self.typed
        }

    @cached_property
    def latest(self) -> Submission | None:
        return self.enrolment.latest_submission(self.number)

    @property
    def offers(self) -> QuerySet[LateOffer]:
        """Latest first."""
        return self.enrolment.late_offers.filter(set_number=self.number)

    @property
    def exclusions(self) -> QuerySet[Exclusion]:
        return self.enrolment.exclusions.filter(set_number=self.number)

    @cached_property
    def results(self) -> dict[int, Result]:
        rows = self.latest.results.all() if self.latest else ()
        return {row.item_measurand_id: row for row in rows}

    @cached_property
    def submitted(self) -> dict[int, Entry]:
        return {key: Entry.of(row) for key, row in self.results.items()}

    @cached_property
    def stored_draft(self) -> Draft | None:
        return Draft.objects.filter(enrolment=self.enrolment, set_number=self.number).first()

    @cached_property
    def typed(self) -> dict[int, Entry]:
        """The draft, with each replicate in the box that it was typed in."""
        return read_entries(self.stored_draft.entries) if self.stored_draft else {}

    @cached_property
    def draft(self) -> dict[int, Entry]:
        return {key: entry.without_gaps() for key, entry in self.typed.items()}

    @property
    def draft_fingerprint(self) -> str:
        return fingerprint(self.draft)

    @property
    def entries(self) -> dict[int, Entry]:
        """What was submitted, with the draft on top."""
        typed = self.submitted | self.draft
        return {row.pk: typed[row.pk] for row in self.described if row.pk in typed}

    def unsubmitted(self) -> dict[int, Result]:
        """The results that would stand if the draft were submitted. The new ones are unsaved."""
        drafted = {
            row.pk: entry.as_row(row)
            for row in self.described
            if (entry := self.draft.get(row.pk)) and entry.readings
        }
        return {key: row for key, row in self.results.items() if key not in self.draft} | drafted

    def questions(self) -> list[tuple[ItemMeasurand, Measurand, Slip]]:
        """Likely slips among the entries."""
        entries = {k: e for k, e in self.entries.items() if e.readings and not e.from_scope}
        filled = [
            (row, m, entries[row.pk]) for row, m in self.described.items() if row.pk in entries
        ]
        return [(*filled[slip.entry][:2], slip) for slip in self.slips_in(filled)]

    def slips_in(self, entries: list[tuple[ItemMeasurand, Measurand, Entry]]) -> list[Slip]:
        dates = measured.date_questions(self.enrolment, (entry for _row, _m, entry in entries))
        return find_slips(entries) + [Slip(n, "analysed_on", text) for n, text in dates.items()]

    def lacking(
        self, entries: Mapping[int, Entry]
    ) -> list[tuple[ItemMeasurand, Measurand, str, str]]:
        """The boxes that a calibration round needs filled in new entries, each with its words."""
        if not self.enrolment.round.is_circulated:
            return []
        new = {key: entry for key, entry in entries.items() if entry != self.submitted.get(key)}
        return [
            (row, measurand, *problem)
            for row, measurand in self.described.items()
            if row.pk in new
            for problem in measured.lacking(row, new[row.pk]).items()
        ]

    def refuse_unless_open(self) -> None:
        enrolment, round = self.enrolment, self.enrolment.round
        if enrolment.withdrawn_at:
            raise Refusal(_("Your laboratory is withdrawn from this round, so nothing was saved."))
        if round.cancelled_at:
            raise Refusal(_("This round is cancelled."))
        if not enrolment.accepts_results:
            message = _(
                "This round is closed, so nothing was saved. It closed on %(deadline)s. "
                "Contact the provider if your results should still count."
            )
            if enrolment.is_overdue_alone:
                message = _(
                    "Your deadline has passed, so nothing was saved. It was %(deadline)s. "
                    "Contact the provider if your results should still count."
                )
            raise Refusal(message % {"deadline": format_deadline(enrolment.closed_at)})
