"""Approved studies beside the newest edition of the calculations. For their laboratory alone."""

from participants.models import User
from ptcore.model.editions import NEWEST
from ptcore.studies import changes
from ptcore.studies.assessment import StudyData
from records.cache import cached
from validation.access import own_studies
from validation.models import Study


def revisions_of(study: Study) -> list[changes.Change]:
    """The verdicts that the newest edition would change, while the study stands."""
    if not study.is_approved or study.approval.data.edition == NEWEST or study.is_superseded:
        return []
    return cached(lambda: changes.revisions(study.approval.data), "revisions", study.pk)


def revised_studies(user: User) -> list[tuple[Study, list[changes.Change]]]:
    """Those that have such verdicts, until a later version is approved."""
    latest = own_studies(user).filter(approval__isnull=False, successor__approval=None)
    return [(study, found) for study in latest if (found := revisions_of(study))]


def changes_from_before(study: Study, data: StudyData) -> list[changes.Change]:
    return changes.changes_between(study.replaces.approval.data, data) if study.replaces else []
