"""Outgoing mail: stored with its cause, sent by a job. Messages carry links, never scores."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import assert_never
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.db import transaction
from django.db.models import Max
from django.template.loader import render_to_string
from django.utils import timezone, translation
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from records import audit, jobs, smtp
from records.models import Job, Mail
from records.refusal import Refusal

# Such a notice is a laboratory's check on the provider, who must not be able to stop it early.
_ACCOUNT_NOTICE, _ACCOUNT_NOTICE_DAYS = "account_notice", 7
# By kind: whether a message's link has ended while it waited. The package that makes it says.
link_has_ended: dict[str, Callable[[Mail], bool]] = {}


def mail_is_set_up() -> bool:
    return bool(settings.EMAIL_HOST)


def absolute_url(path: str) -> str:
    """Built from the configured address, never from a request's Host header."""
    return f"{settings.PUBLIC_URL}{path}"


@transaction.atomic
def queue_mail(
    recipient: str,
    kind: str,
    context: Mapping[str, object],
    *,
    language: str = "",
    round_id: int | None = None,
) -> None:
    """From the template of its kind, whose first line is the subject.

    Does nothing where no mail server is set.
    """
    if not mail_is_set_up():
        return
    with translation.override(language or translation.get_language()):
        subject, _break, body = render_to_string(f"mail/{kind}.txt", dict(context)).partition("\n")
    mail = Mail.objects.create(
        recipient=recipient, kind=kind, round_id=round_id, subject=subject, body=body.strip() + "\n"
    )
    mail.job = jobs.enqueue(jobs.SEND_MAIL, mail.pk, f"{recipient}: {subject}")
    mail.save()


def _message(mail: Mail) -> EmailMessage:
    # Always the same, so that a mailbox can drop the copy that a crash after sending would cause.
    host = urlsplit(settings.PUBLIC_URL).hostname
    name = salted_hmac("mail", f"{mail.pk} {mail.created_at}").hexdigest()
    subject = " ".join(mail.subject.split())  # a name in it may hold any kind of line break
    headers = {"Message-ID": f"<{name}@{host}>"}
    sender, to = map(smtp.with_exact_domain, (settings.DEFAULT_FROM_EMAIL, mail.recipient))
    return EmailMessage(subject, mail.body, sender, [to], headers=headers)


@contextmanager
def _connected() -> Iterator[BaseEmailBackend]:
    """Whatever fails before a message is named is a fault of the set-up."""
    if not mail_is_set_up():
        raise jobs.Held(_("No mail server is set."))
    if not smtp.is_sender(settings.DEFAULT_FROM_EMAIL):
        raise jobs.Held(_("The sender, PTSCHEME_MAIL_FROM, is not an e-mail address."))
    server = get_connection()
    try:
        try:
            server.open()
        except (OSError, ValueError, OverflowError) as error:  # a host, port or password is odd
            raise jobs.Held(smtp.in_words(error)) from None
        yield server
    finally:
        with suppress(OSError):  # a message that was taken is sent, however the server parts
            server.close()


def _refused(mail: Mail, cause: str) -> Exception:
    """One refusal for several recipients, with no delivery since, is laid to the set-up.

    Only those messages are held, since they may yet be dead addresses. Once another has gone, a
    message that meets its refusal again has failed.
    """
    gist = smtp.gist(cause, mail.recipient)
    own = Mail.objects.filter(pk=mail.pk)
    own.exclude(refusal=gist).update(refusal=gist, refused_at=timezone.now())
    alike = Mail.objects.filter(refusal=gist)
    if delivered := Mail.objects.aggregate(last=Max("sent_at"))["last"]:
        alike = alike.filter(refused_at__gt=delivered)
    recipients = alike.values("recipient").distinct().count()
    if recipients < smtp.recipients_to_doubt(cause) or not alike.contains(mail):
        return jobs.Failed(cause)
    jobs.hold_failed(Job.objects.filter(mail__in=alike))
    return jobs.Held(cause, alone=True)


def _setback(job: Job, mail: Mail, error: OSError) -> Exception:
    fault, cause = smtp.fault_of(error), smtp.in_words(error)
    match fault:
        case smtp.Fault.SET_UP:
            return jobs.Held(cause)
        case smtp.Fault.RELAYING:
            others_go = Mail.objects.filter(sent_at__gt=timezone.now() - timedelta(seconds=50))
            is_the_address = job.postponements and others_go.exists()
            return jobs.Failed(cause) if is_the_address else jobs.Held(cause, alone=True)
        case smtp.Fault.PASSING:
            return jobs.Postponed(cause)
        case smtp.Fault.FINAL:
            return _refused(mail, cause)
        case _:
            assert_never(fault)


def deliver(job: Job) -> None:
    unsent = Mail.objects.filter(pk=int(job.subject_id), sent_at=None)
    if (mail := unsent.first()) is None:
        return
    if (has_ended := link_has_ended.get(mail.kind)) and has_ended(mail):
        unsent.update(body="")
        raise jobs.Needless(_("Its link had stopped working, so it was not sent."))
    with _connected() as server:
        jobs.note_progress()
        try:
            server.send_messages([_message(mail)])
        except OSError as error:
            raise _setback(job, mail, error) from None
        unsent.update(sent_at=timezone.now(), body="")
    jobs.release_held()


@transaction.atomic
def give_up(*, actor: AbstractBaseUser, mail: Mail) -> None:
    """It is never sent elsewhere instead: its text may be a key to an account, or private."""
    job = jobs.retryable().select_for_update().filter(pk=mail.job_id or 0).first()
    if job is None:
        raise Refusal(_("Only an e-mail that has failed, or waits after a fault, can be given up."))
    is_recent = timezone.now() - mail.created_at < timedelta(days=_ACCOUNT_NOTICE_DAYS)
    if mail.kind == _ACCOUNT_NOTICE and is_recent and job.state != Job.State.FAILED:
        message = _(
            "A notice about a laboratory’s accounts is tried for %(days)s days before it can be "
            "given up."
        )
        raise Refusal(message % {"days": _ACCOUNT_NOTICE_DAYS})
    Job.objects.filter(pk=job.pk).update(state=Job.State.CANCELLED, setback="")
    Mail.objects.filter(pk=mail.pk).update(body="")
    audit.record(actor, "mail.given-up", job)
