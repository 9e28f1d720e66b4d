"""Prove that a published report still is what its stored inputs give."""

from collections.abc import Mapping

import msgspec
from django.utils.translation import gettext as _

from ptcore.evaluation.verification import differences, overall_differences
from ptcore.model.outcomes import MeasurandEvaluation
from records import files
from records.models import StoredFile
from records.nul import with_nul
from reports.models import Attachment, Report, Translation
from scoring.evaluations import digest_of, read_as_a_whole, snapshot_as_a_whole, snapshot_of


def _difference(subject: str, lab: str | None, text: str) -> str:
    where = [subject, *([_("laboratory %(code)s") % {"code": lab}] if lab else [])]
    message = _("%(where)s: stored and recomputed figures differ in %(difference)s")
    return message % {"where": ", ".join(where), "difference": text}


def _in_the_evaluation(report: Report) -> list[str]:
    snapshot, found = snapshot_of(report.evaluation), []
    whole, evaluations = snapshot_as_a_whole(report.evaluation), []
    if digest_of(snapshot, whole) != report.evaluation.digest:
        snapshot = with_nul(snapshot)
        if digest_of(snapshot, whole) != report.evaluation.digest:
            found.append(_("The stored evaluation does not match its digest."))
    for position, data in enumerate(snapshot, start=1):
        try:
            stored = msgspec.convert(data, MeasurandEvaluation)
            differing = differences(stored)
        except (
            Exception
        ) as error:  # damaged data can fail in any way, and the rest is still checked
            message = _("Measurand %(n)s cannot be recomputed: %(cause)s")
            found.append(message % {"n": position, "cause": error})
            continue
        evaluations.append(stored)
        found += [_difference(stored.outcome.measurand.label, *each) for each in differing]
    overall, laboratories = read_as_a_whole(report.evaluation)
    if overall and len(evaluations) == len(snapshot):
        wrong = overall_differences(overall, evaluations, laboratories)
        found += [_difference(_("The round as a whole"), *each) for each in wrong]
    return found


def _in_the_files(report: Report) -> list[str]:
    made = {each.number: each.file for each in report.files.select_related("file")}
    found = []
    if hasattr(report, "release"):
        info = report.info
        own = (info.confidential_number(each.code) for each in report.addressees)
        lost = [number for number in (report.number, *own) if number not in made]
        found += [_("The file of %(name)s is missing.") % {"name": number} for number in lost]
    if (general := report.files.filter(enrolment=None).first()) and general.annex:
        made[report.info.annex_name] = general.annex
    translations = Translation.objects.filter(original__report=report)
    made |= {str(each): each.file for each in translations.select_related("original", "file")}
    return found + _unreadable(made | ({_("the logo"): report.logo} if report.logo else {}))


def _unreadable(named: Mapping[str, StoredFile]) -> list[str]:
    found = []
    for name, stored in named.items():
        try:
            files.read(stored)
        except files.Damaged:
            found.append(_("The file of %(name)s does not match its digest.") % {"name": name})
        except OSError:
            found.append(_("The file of %(name)s is missing.") % {"name": name})
    return found


def verify(report: Report) -> list[str]:
    """Every difference, in words. Nothing is changed."""
    try:
        return _in_the_evaluation(report) + _in_the_files(report)
    except (msgspec.MsgspecError, LookupError, TypeError, ValueError, AttributeError) as error:
        return [_("What is stored of it is damaged: %(cause)s") % {"cause": error}]


def verify_evidence() -> list[str]:
    """Named by their place in the store, since their own names are private to a laboratory."""
    stored = (each.file for each in Attachment.objects.select_related("file"))
    return _unreadable({each.path: each for each in stored})
