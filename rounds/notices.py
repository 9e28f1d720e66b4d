"""E-mails to the laboratories of a round."""

from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from participants.models import Provider
from participants.notices import notify_laboratory
from records.mail import mail_is_set_up
from rounds.models import Analyser, Draft, Enrolment, Round, Submission
from rounds.progress import accepting_results, amending_drafts, silent_analysers

# A draft is saved as it is typed, and nobody wants a reminder while still typing.
_PAUSE = timedelta(minutes=15)


def notify(enrolment: Enrolment, kind: str, page: str = "my_round", **context: object) -> None:
    path = reverse(page, args=[enrolment.pk])
    context |= {"round": enrolment.round, "deadline": enrolment.deadline}
    if enrolment.round.is_circulated:
        context["turns"] = list(enrolment.turns.filter(returned_on=None))
    notify_laboratory(enrolment.laboratory, kind, path, enrolment.round_id, **context)


def notify_all(round: Round, kind: str, *only: Q) -> None:
    taking_part = round.enrolments.filter(*only, withdrawn_at=None).select_related("laboratory")
    for enrolment in taking_part if mail_is_set_up() else ():
        notify(enrolment, kind)


def notify_readers(round: Round, kind: str, **context: object) -> None:
    """Those who have had a report. The first record of a past round is no news to them."""
    readers = round.enrolments.filter(has_report=True).select_related("laboratory")
    is_news = mail_is_set_up() and not (round.import_digest and kind == "published")
    for enrolment in readers if is_news else ():
        notify(enrolment, kind, "my_scores", **context)


def _to_remind(days: int) -> Iterable[Enrolment]:
    soon = timezone.now() + timedelta(days=days)
    has_sent = Exists(Submission.objects.filter(enrolment=OuterRef("pk")))
    owes_a_set = Exists(silent_analysers().filter(enrolment=OuterRef("pk")))
    silent = Enrolment.objects.filter(accepting_results(), ~has_sent | owes_a_set)
    own = Q(extended_until__lte=soon) | Q(turn_deadline__lte=soon)
    near = silent.filter(Q(round__deadline__lte=soon) | own)
    told = Q(extended_until=None, turn_deadline=None, reminded_of=F("round__deadline"))
    return [
        each
        for each in near.exclude(told).select_related("round", "laboratory")
        if each.reminded_of != each.deadline <= soon
    ]


def _left_unsent(days: int) -> Iterable[Draft]:
    """Changes to submitted results."""
    now = timezone.now()
    accepting = Enrolment.objects.filter(accepting_results())
    drafts = amending_drafts().filter(enrolment__in=accepting).defer("entries")
    return [
        each
        for each in drafts.select_related("enrolment__round", "enrolment__laboratory")
        if each.reminded_of != (deadline := each.enrolment.deadline) <= now + timedelta(days=days)
        and (each.saved_at <= now - _PAUSE or deadline <= now + _PAUSE)
    ]


@transaction.atomic
def _remind(
    unclaimed: QuerySet[Any], enrolment: Enrolment, kind: str, analysers: QuerySet[Analyser]
) -> None:
    if unclaimed.update(reminded_of=enrolment.deadline):
        notify(enrolment, kind, analysers=", ".join(analysers.values_list("name", flat=True)))


def send_reminders() -> None:
    """One for each silent laboratory or unsent draft, and deadline, however often this runs."""
    if days := Provider.current().reminder_days if mail_is_set_up() else 0:
        for enrolment in _to_remind(days):
            unclaimed = Enrolment.objects.filter(pk=enrolment.pk, reminded_of=enrolment.reminded_of)
            _remind(
                unclaimed, enrolment, "reminder", silent_analysers().filter(enrolment=enrolment)
            )
        for draft in _left_unsent(days):
            unsent = Draft.objects.filter(pk=draft.pk, reminded_of=draft.reminded_of)
            named = draft.enrolment.analysers.filter(number=draft.set_number)
            _remind(unsent, draft.enrolment, "unsent_changes", named)
