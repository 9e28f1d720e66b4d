"""More time for one laboratory. Publication waits for it."""

from datetime import datetime

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.models import User
from records import audit
from records.refusal import Refusal
from rounds import enrolling, lifecycle, notices
from rounds.models import Enrolment, Round
from rounds.progress import extended


def running_in(round: Round) -> list[Enrolment]:
    rows = round.enrolments.filter(extended()).select_related("laboratory")
    return list(rows.order_by("-extended_until"))


@transaction.atomic
def extend(
    *, actor: User, enrolment: Enrolment, deadline: datetime, reason: str, late: bool = False
) -> None:
    """With ``late``, what it submits after the round has closed is flagged as late."""
    round = lifecycle.lock_under_way(enrolment.round_id)
    enrolment = round.enrolments.get(pk=enrolment.pk)
    if round.is_draft or enrolment.withdrawn_at:
        raise Refusal(_("This laboratory is withdrawn, or the round is not open yet."))
    if deadline <= (enrolment.usual_deadline if enrolment.is_in_time else timezone.now()):
        message = _("The new deadline must be in the future, and after that of the round.")
        raise Refusal(message, "deadline_date")
    details = {"extended_until": deadline, "extension_reason": reason, "extension_is_late": late}
    changes = audit.save_changes(enrolment, details)
    for side in changes.values():
        side.pop("extension_reason", None)  # it is the entry's own reason
    enrolling.record(actor, "extension.granted", enrolment, reason=reason, **changes)
    notices.notify(enrolment, "extended")


@transaction.atomic
def end(*, actor: User, enrolment: Enrolment, reason: str) -> None:
    enrolment = enrolling.lock(enrolment)
    if not enrolment.is_extended:
        raise Refusal(_("This laboratory has no extension running."))
    changes = audit.save_changes(enrolment, {"extended_until": timezone.now()})
    enrolling.record(actor, "extension.ended", enrolment, reason=reason, **changes)
    notices.notify(enrolment, "extension_ended")
