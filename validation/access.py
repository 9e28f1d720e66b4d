"""Loaders for a laboratory's own studies. A coordinator has no laboratory, and reaches none."""

from uuid import UUID

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from participants.access import private_laboratory
from participants.models import User
from ptcore.studies.definition import Approach, StudyKind
from ptcore.studies.kinds import KINDS
from validation.models import Authorisation, Study


def own_studies(user: User) -> QuerySet[Study]:
    return private_laboratory(user).studies.select_related("approval", "successor__approval")


def load_study(user: User, study_id: UUID) -> Study:
    return get_object_or_404(own_studies(user), pk=study_id)


def load_approach(kind: str, approach: str) -> tuple[StudyKind, Approach]:
    if kind in KINDS and (found := KINDS[kind].approach(approach)):
        return KINDS[kind], found
    raise Http404


def own_authorisations(user: User) -> QuerySet[Authorisation]:
    own = Authorisation.objects.filter(study__laboratory=private_laboratory(user))
    return own.select_related("study__approval", "by")


def load_authorisation(user: User, authorisation_id: UUID) -> Authorisation:
    return get_object_or_404(own_authorisations(user), pk=authorisation_id)
