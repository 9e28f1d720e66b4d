"""The substances for which a laboratory has typed nothing, and its confirmation of them.

A confirmation puts ordinary entries into the draft. Nothing else ever does so for a blank.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from django.db import transaction
from django.utils.translation import gettext as _

from participants.models import User
from ptcore.messages import InputError, listed
from ptcore.model.results import Kind, combine, parse_reading
from ptcore.quantities.numbers import plain
from records.refusal import Refusal
from rounds.findings.scope import RoundScope, Substance, refuse_unless_target_list
from rounds.models import Enrolment, Item, ItemMeasurand
from rounds.results import drafts
from rounds.results.entries import Entry
from rounds.results.laboratory_results import LaboratoryResults

_NOT_TESTED = "not tested"


def has_content(entry: Entry) -> bool:
    return any(entry.readings) or bool(entry.unread) or entry.without_gaps().lacks_result


def _implied(row: ItemMeasurand, substance: Substance) -> Entry | None:
    """What a confirmation records for it."""
    if not substance.is_stated:
        return None
    text = _NOT_TESTED if substance.limit is None else f"<{plain(substance.limit)}"
    if row.categories and substance.limit is not None:
        try:
            text = parse_reading("not detected", row.categories).category
        except InputError:
            return None  # none of its answers means that, so one must be chosen
    return Entry((text,), from_scope=True)


def needs_a_line(row: ItemMeasurand, entry: Entry, substance: Substance) -> bool:
    """A finding, or anything else that the laboratory typed and its scope does not say."""
    if entry.from_scope or not has_content(entry):
        return False
    if entry.unread or entry.remarks or not any(entry.readings) or row.categories:
        return True
    kind, value = combine([parse_reading(text) for text in entry.readings if text])
    if kind == Kind.NOT_TESTED:
        return substance.limit is not None
    if kind in {Kind.NOT_DETECTED, Kind.LESS_THAN}:
        return substance.is_stated and (
            substance.limit is None or value not in {None, substance.limit}
        )
    return True


@dataclass
class Rest:
    """Of one item: what a confirmation would record, and what it has recorded."""

    item: Item
    waiting: dict[ItemMeasurand, Entry] = field(default_factory=dict)
    confirmed: int = 0

    @property
    def undetected(self) -> list[ItemMeasurand]:
        return [row for row, entry in self.waiting.items() if entry.readings != (_NOT_TESTED,)]

    @property
    def untested(self) -> list[ItemMeasurand]:
        return [row for row, entry in self.waiting.items() if entry.readings == (_NOT_TESTED,)]


def rests(own: LaboratoryResults, scope: RoundScope, entries: Mapping[int, Entry]) -> list[Rest]:
    found: dict[int, Rest] = {}
    for row in own.described:
        rest = found.setdefault(row.item_id, Rest(row.item))
        entry, implied = entries.get(row.pk, Entry()), _implied(row, scope.of(row))
        if entry == implied:
            rest.confirmed += 1
        elif implied and (entry.from_scope or not has_content(entry)):
            rest.waiting[row] = implied
    return [*found.values()]


def refuse_unless_stated(scope: RoundScope) -> None:
    if unstated := scope.unstated:
        raise Refusal(
            _("Your scope does not yet say whether you analyse %(names)s. State that first.")
            % {"names": listed([each.name for each in unstated])}
        )


def is_outdated(own: LaboratoryResults, scope: RoundScope) -> bool:
    """Whether the draft has a confirmation that was given for another scope."""
    waiting = (row for rest in rests(own, scope, own.entries) for row in rest.waiting)
    return any(row.pk in own.draft and own.draft[row.pk].from_scope for row in waiting)


def refuse_outdated(own: LaboratoryResults) -> None:
    has_confirmed = any(entry.from_scope for entry in own.draft.values())
    if has_confirmed and is_outdated(own, RoundScope(own.enrolment, own.described)):
        raise Refusal(_("Your scope has changed since you confirmed the rest. Confirm it again."))


@transaction.atomic
def confirm_rest(
    *,
    actor: User,
    enrolment: Enrolment,
    items: Collection[int],
    seen: str,
    found: Collection[str],
) -> None:
    """In these items, nothing else of the scope was detected, and nothing outside it tested.

    The page showed the scope whose fingerprint is ``seen``, and results for the labels ``found``.
    """
    refuse_unless_target_list(enrolment)
    own = drafts.lock_for_entry(enrolment)
    scope = RoundScope(enrolment, own.described)
    refuse_unless_stated(scope)
    chosen = (rest for rest in rests(own, scope, own.entries) if rest.item.pk in items)
    waiting = {row: entry for rest in chosen for row, entry in rest.waiting.items()}
    if seen != scope.fingerprint or any(own.described[row].label in found for row in waiting):
        raise Refusal(
            _(
                "Your scope or your findings were changed after you opened the page, so nothing "
                "was confirmed. Check them, and confirm again."
            )
        )
    entries = {row.pk: entry for row, entry in waiting.items()}
    drafts.save_draft(actor=actor, enrolment=enrolment, entries=entries)


def with_rest(own: LaboratoryResults, sent: Mapping[int, Entry]) -> dict[int, Entry]:
    """For a program that sends its findings, and confirms the rest in the same request."""
    refuse_unless_target_list(own.enrolment)
    scope = RoundScope(own.enrolment, own.described)
    refuse_unless_stated(scope)
    # Leaving one out could mean that it stands, or that it is taken back.
    if left_out := [
        measurand.label
        for row, measurand in own.described.items()
        if row.pk not in sent
        and any(
            needs_a_line(row, entries.get(row.pk, Entry()), scope.of(row))
            for entries in (own.submitted, own.draft)
        )
    ]:
        raise Refusal(
            _(
                "There is a result for %(names)s, submitted or in a draft. Send it again, or send "
                "“not detected”."
            )
            % {"names": listed(left_out)}
        )
    waiting = (rest.waiting for rest in rests(own, scope, own.submitted | dict(sent)))
    return {row.pk: entry for each in waiting for row, entry in each.items()} | dict(sent)
