"""Publish a round, make its report files, and only then tell the laboratories."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime, time, timedelta
from itertools import chain, islice

import msgspec
from django.db import transaction
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from participants.models import Provider, User
from ptcore.messages import listed
from ptcore.model.outcomes import MeasurandEvaluation
from ptcore.tables.writing import XLSX
from records import audit, jobs, unkept_files
from records.models import Job
from records.refusal import Refusal
from records.translation import format_deadline
from reports.followup import corrective_actions
from reports.followup.appeals import link_amendment
from reports.models import Appeal, Release, Report, ReportText
from reports.pdf.report_info import ReportInfo
from reports.publication import anonymity, certificates, preparing
from reports.publication.rendering import Renderer, earlier_evaluations
from rounds import extensions, lifecycle, notices
from rounds.circulation.standing import Standing
from rounds.models import Enrolment, Round
from rounds.progress import waiting_offers
from scoring.evaluations import current_evaluation
from scoring.models import Evaluation

_MOST_NAMED = 5  # laboratories, in one obstacle


def obstacles(actor: User, evaluation: Evaluation) -> list[str]:
    round, found = evaluation.round, []
    if evaluation.is_of_earlier_edition:
        found.append(
            _("The calculations were corrected after this evaluation. Evaluate the round again.")
        )
    if len(running := extensions.running_in(round)) > 1:
        several = _(
            "%(n)s laboratories have an extension, the last until %(deadline)s: %(names)s. "
            "Wait for them, or end them."
        )
        names = listed([each.laboratory.name for each in running], _MOST_NAMED)
        last = format_deadline(running[0].deadline)
        found.append(several % {"n": len(running), "names": names, "deadline": last})
    elif running:
        found.append(
            _("%(name)s has an extension until %(deadline)s. Wait for it, or end it.")
            % {"name": running[0].laboratory, "deadline": format_deadline(running[0].deadline)}
        )
    if round.is_circulated and round.is_under_way and (waiting := Standing(round).unfinished):
        found.append(
            _(
                "No reference value may go out while a laboratory has still to measure or report: "
                "%(names)s. A turn is over once the artefact is sent back and the results are in "
                "or overdue. Wait for that, correct the dates under Circulation, or withdraw the "
                "laboratory."
            )
            % {"names": ", ".join(each.laboratory.name for each in waiting)}
        )
    offers = waiting_offers().filter(enrolment__round=round)
    if len(offering := [*dict.fromkeys(each.enrolment.laboratory.name for each in offers)]) > 1:
        found.append(
            _("%(n)s laboratories have offered late results: %(names)s. Accept or decline them.")
            % {"n": len(offering), "names": listed(offering, _MOST_NAMED)}
        )
    elif offering:
        found.append(
            _("%(name)s has offered late results. Accept or decline them.") % {"name": offering[0]}
        )
    # The first record of a past round was approved where it was issued.
    is_record = round.import_digest and not round.released_at
    if Provider.current().needs_second_approver and evaluation.by == actor and not is_record:
        found.append(_("You evaluated this round, so another coordinator must approve it."))
    if round.released_at and not ReportText.of(round).amendment:
        found.append(_("Say what changed, and why."))
    return found


@transaction.atomic
def publish(
    *,
    actor: User,
    round: Round,
    evaluation_number: int,
    names_are_meant: bool = False,
    appeals: Iterable[Appeal] = (),
) -> Report:
    """Approve the evaluation that the actor has seen, freeze the reports and queue their files.

    ``appeals`` are those that an amendment answers.
    """
    round = lifecycle.lock_unfrozen(round.pk)
    evaluation = current_evaluation(round)
    if evaluation is None or evaluation.number != evaluation_number:
        raise Refusal(
            _("Results or rules have changed since you opened this page. Check the evaluation.")
        )
    if found := obstacles(actor, evaluation):
        raise Refusal(" ".join(found))
    if anonymity.unreviewed(round):
        raise Refusal(_("Review the method and instrument texts first, or leave their tables out."))
    info = preparing.report_info_of(round, approver=actor)
    named = anonymity.named_laboratories(round, info)
    if named and not names_are_meant:
        raise Refusal(_("The general report would name %(names)s.") % {"names": ", ".join(named)})
    addressees = preparing.addressees_of(round)
    provider = Provider.current()
    report = round.reports.create(
        version=info.version,
        number=info.number,
        evaluation=evaluation,
        approver=actor,
        issued_at=info.issued_at,
        logo=provider.logo,
        language=provider.language,
        replaces=round.reports.first(),
        history=earlier_evaluations(round),
        frozen_particulars=info.stored(),
        frozen_addressees=msgspec.to_builtins(addressees),
        job=jobs.enqueue("reports.make_files", info.number, info.number, len(addressees) + 1),
    )
    audit.record(actor, "report.approved", report, round_id=round.pk, reason=info.amendment)
    for appeal in appeals:
        link_amendment(actor=actor, appeal=appeal, amendment=report)
    round.published_evaluation = evaluation.number
    lifecycle.move_to(round, Round.Status.PUBLISHED, actor)
    return report


@contextmanager
def _until_taken_back() -> Iterator[None]:
    with suppress(Report.DoesNotExist):
        yield


def _lock_unless_taken_back(report: Report) -> Round:
    """Raises ``Report.DoesNotExist`` if it was."""
    round = lifecycle.lock(report.round_id)
    Report.objects.values("pk").get(pk=report.pk)
    return round


def _keep(
    report: Report, enrolment: Enrolment | None, number: str, pdf: bytes, annex: bytes | None = None
) -> None:
    with unkept_files.storing() as store:
        _lock_unless_taken_back(report)
        if not report.files.filter(enrolment=enrolment).exists():
            report.files.create(
                enrolment=enrolment,
                number=number,
                file=store(pdf, "application/pdf"),
                annex=store(annex, XLSX) if annex else None,
            )


@_until_taken_back()
def make_files(job: Job) -> None:
    """Make the files that are missing, so that a retry goes on where the last try stopped."""
    report = Report.objects.get(job=job)
    made = set(report.files.values_list("enrolment__code", flat=True))
    enrolments = {enrolment.code: enrolment for enrolment in report.round.enrolments.all()}
    missing = [(each, enrolments[each.code]) for each in report.addressees if each.code not in made]
    with translation.override(report.language):
        renderer = Renderer.of(report)
        pdfs = renderer.all_confidential(missing)
        first = [*islice(pdfs, 1)]  # sets the other cores to work while the general one is drawn
        if None not in made:
            _keep(report, None, report.number, renderer.general(), renderer.annex())
        for done, (addressee, pdf) in enumerate(chain(first, pdfs), job.steps - len(missing)):
            jobs.report_progress(job, done)
            number = report.info.confidential_number(addressee.code)
            _keep(report, enrolments[addressee.code], number, pdf)
    jobs.note_progress()
    _release(report, renderer.evaluations)


def _appeals_until(info: ReportInfo) -> datetime | None:
    if not info.appeal_days:
        return None
    last_day = timezone.localdate(timezone=info.zone) + timedelta(info.appeal_days)
    return datetime.combine(last_day, time(23, 59), info.zone)


@transaction.atomic
def _release(report: Report, evaluations: Sequence[MeasurandEvaluation]) -> None:
    round = _lock_unless_taken_back(report)
    if round.cancelled_at or Release.objects.filter(report=report).exists():
        return
    release = Release.objects.create(report=report, appeals_until=_appeals_until(report.info))
    audit.save_changes(
        round, {"released_at": round.released_at or release.at, "report_is_withdrawn": False}
    )
    round.enrolments.filter(report_files__report=report).update(has_report=True)
    certificates.issue(report, evaluations)
    corrective_actions.open_for_signals(report)
    audit.record(None, "report.released", report, round_id=round.pk)
    notices.notify_readers(round, "amended" if report.replaces_id else "published", report=report)
