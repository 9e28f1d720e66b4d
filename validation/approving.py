"""Approve a study, authorise analysts from it, and prove later that it is unchanged."""

import json
from datetime import date
from typing import Any

import msgspec
from django.conf import settings
from django.db import transaction
from django.forms import model_to_dict
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from participants.models import Laboratory, User
from ptcore.studies.analysis import Judgement
from ptcore.studies.assessment import Assessment, StudyData
from ptcore.studies.layout import figures_of
from records import audit, files, unkept_files
from records.refusal import Refusal
from records.translation import translate
from validation.editing import lock, lock_draft, record
from validation.models import Approval, Authorisation, Study
from validation.report import report_pdf
from validation.study_data import data_of, fingerprint


def state_of(study: Study, data: StudyData) -> str:
    """Changes with anything that the report would say."""
    return fingerprint(model_to_dict(study, exclude=["tested_as"]), data)


def _figures(assessment: Assessment) -> Any:
    found = {
        each.key: figures_of(each.analysis) | {"judgement": each.judgement}
        for each in assessment.parameters
    }
    return json.loads(json.dumps(found, default=str))


def _number(study: Study) -> str:
    if study.replaces:
        return study.replaces.approval.number
    prefix = f"MV-{timezone.localdate().year}-"
    firsts = Approval.objects.filter(study__laboratory=study.laboratory_id, study__version=1)
    return f"{prefix}{firsts.filter(number__startswith=prefix).count() + 1:03}"


def approve(*, actor: User, study: Study, seen: str, effective_on: date, assessment: str) -> None:
    """Freeze the study as the actor has seen it, with its report in every language."""
    data = data_of(study)
    assessed = Assessment(data)
    if assessed.obstacles:
        raise Refusal(" ".join(map(translate, assessed.obstacles)))
    if assessed.judgement == Judgement.NOT_MET and not assessment:
        raise Refusal(_("A criterion is not met. Say what follows from that."), "assessment")
    approval = Approval(
        study_id=study.pk,
        number=_number(study),
        by=actor,
        approver=actor.name,
        at=timezone.now(),
        effective_on=effective_on,
        assessment=assessment,
        frozen_data=msgspec.to_builtins(data),
        figures=_figures(assessed),
    )
    reports = {}
    for language, _name in settings.LANGUAGES:  # slow, so done before the transaction
        with translation.override(language):
            reports[language] = report_pdf(study, data, approval)
    with unkept_files.storing() as store:
        Laboratory.objects.select_for_update(no_key=True).get(
            pk=study.laboratory_id
        )  # for the number
        locked = lock_draft(study)
        if not seen == state_of(study, data) == state_of(locked, data_of(locked)):
            raise Refusal(_("The study has changed since you opened this page. Check it again."))
        if approval.number != _number(locked):
            raise Refusal(_("Another study has just taken this number. Approve it again."))
        approval.save()
        for language, pdf in reports.items():
            approval.reports.create(language=language, file=store(pdf, "application/pdf"))
        record(actor, "study.approved", study, after={"report": approval.number})


def can_authorise(study: Study, assessment: Assessment) -> bool:
    is_current = study.is_approved and not study.is_superseded
    return is_current and assessment.can_authorise and bool(study.analyst_names)


@transaction.atomic
def authorise(*, actor: User, study: Study, analyst: str, valid_from: date) -> None:
    study = lock(study)
    assessment = Assessment(data_of(study))
    if assessment.judgement == Judgement.MET and not assessment.can_authorise:
        raise Refusal(
            _(
                "An analyst is authorised on results measured for the study. The laboratory’s past "
                "rounds or an uncertainty budget alone will not do."
            )
        )
    if not can_authorise(study, assessment) or analyst not in study.analyst_names:
        raise Refusal(
            _("Only an analyst of an approved study that meets its criteria can be authorised.")
        )
    if study.authorisations.filter(analyst=analyst, ended_on=None).exists():
        raise Refusal(_("This analyst is already authorised."), "analyst")
    study.authorisations.create(analyst=analyst, valid_from=valid_from, by=actor)
    record(actor, "study.authorised", study, after={"analyst": analyst, "valid_from": valid_from})


@transaction.atomic
def end_authorisation(*, actor: User, authorisation: Authorisation, reason: str) -> None:
    study = lock(authorisation.study)
    if active := study.authorisations.filter(pk=authorisation.pk, ended_on=None).first():
        audit.save_changes(active, {"ended_on": timezone.localdate(), "end_reason": reason})
        before = {"analyst": active.analyst}
        record(actor, "study.authorisation-ended", study, before=before, reason=reason)


def verify(approval: Approval) -> list[str]:
    """Every difference, in words that give away nothing of the study."""
    found = []
    try:
        if _figures(Assessment(approval.data)) != approval.figures:
            found.append("stored and recomputed figures differ")
    except Exception:  # damaged data can fail in any way, and the rest is still checked
        found.append("its figures cannot be recomputed")
    for report in approval.reports.select_related("file"):
        try:
            files.read(report.file)
        except OSError:
            found.append(f"its report ({report.language}) is missing or does not match its digest")
    return found
