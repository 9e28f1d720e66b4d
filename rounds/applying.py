"""Announce a round, and let registered laboratories apply to join it."""

from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _

from participants.access import own_laboratory
from participants.models import Laboratory, User
from participants.notices import notify_laboratory, notify_provider
from records import audit
from records.refusal import Refusal
from rounds import enrolling, lifecycle
from rounds.models import Application, Round


def notify(laboratory: Laboratory, round: Round, kind: str) -> None:
    path = reverse("announcement", args=[round.pk])
    notify_laboratory(laboratory, kind, path, round.pk, round=round)


@transaction.atomic
def announce(*, actor: User, round: Round, by_mail: bool = False) -> None:
    round = lifecycle.lock_under_way(round.pk)
    if round.is_announced:
        raise Refusal(_("This round is already announced."))
    round.is_announced = True
    if not round.takes_applications:
        raise Refusal(_("A round can be announced only before its deadline."))
    round.save()
    audit.record(actor, "round.announced", round, round_id=round.pk)
    for laboratory in Laboratory.objects.exclude(enrolments__round=round) if by_mail else ():
        notify(laboratory, round, "announced")


@transaction.atomic
def stop_announcing(*, actor: User, round: Round) -> None:
    round = lifecycle.lock(round.pk)
    audit.save_changes(round, {"is_announced": False})
    audit.record(actor, "round.unannounced", round, round_id=round.pk)


def _record(actor: User, action: str, application: Application, reason: str = "") -> None:
    ids = {"round_id": application.round_id, "laboratory_id": application.laboratory_id}
    audit.record(actor, action, application, reason=reason, **ids)  # type: ignore[arg-type]


@transaction.atomic
def apply(*, actor: User, round: Round, note: str = "") -> Application:
    round, laboratory = lifecycle.lock(round.pk), own_laboratory(actor)
    if not round.takes_applications:
        raise Refusal(_("This round no longer takes applications."))
    if any(each.filter(laboratory=laboratory) for each in (round.enrolments, round.applications)):
        raise Refusal(_("Your laboratory has already applied, or is enrolled."))
    application = round.applications.create(laboratory=laboratory, note=note, by=actor)
    _record(actor, "application.made", application, note)
    path = reverse("applications", args=[round.pk])
    notify_provider(round.coordinator, "applied", path, round.pk, round=round)
    return application


def _lock_pending(application: Application) -> Application:
    round = lifecycle.lock_under_way(application.round_id)
    application = round.applications.get(pk=application.pk)
    if application.state != Application.State.PENDING:
        raise Refusal(_("This application has already been decided."))
    return application


@transaction.atomic
def accept(*, actor: User, application: Application) -> None:
    application = _lock_pending(application)
    _record(actor, "application.accepted", application)
    enrolling.enrol(actor=actor, round=application.round, laboratories=[application.laboratory])
    notify(application.laboratory, application.round, "application_decided")


@transaction.atomic
def decline(*, actor: User, application: Application, reason: str) -> None:
    application = _lock_pending(application)
    audit.save_changes(application, {"state": Application.State.DECLINED, "reason": reason})
    _record(actor, "application.declined", application, reason)
    notify(application.laboratory, application.round, "application_decided")
