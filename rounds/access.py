"""Loaders that hand a view this package's objects, for a user who may see them."""

from uuid import UUID

from django.db.models import Q, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from participants.access import SignedInRequest, own_laboratory, require_coordinator
from participants.models import User
from rounds import lifecycle
from rounds.models import (
    Application,
    Enrolment,
    Item,
    ItemMeasurand,
    LateOffer,
    Measurand,
    Parcel,
    Round,
    Scheme,
    Turn,
)
from rounds.progress import with_progress
from rounds.results.laboratory_results import LaboratoryResults
from rounds.results.sets import ResultSet, sets_of


def load_scheme(user: User, scheme_id: int) -> Scheme:
    require_coordinator(user)
    return get_object_or_404(Scheme, pk=scheme_id)


def load_measurand(user: User, measurand_id: int) -> Measurand:
    require_coordinator(user)
    return get_object_or_404(Measurand, pk=measurand_id)


def load_round(user: User, round_id: int) -> Round:
    require_coordinator(user)
    lifecycle.close_due_rounds()  # the page must not trail the periodic task
    return get_object_or_404(Round.objects.select_related("scheme"), pk=round_id)


def load_item(user: User, item_id: int) -> Item:
    require_coordinator(user)
    return get_object_or_404(Item, pk=item_id)


def load_item_measurand(user: User, row_id: int, round: Round | None = None) -> ItemMeasurand:
    require_coordinator(user)
    rows = ItemMeasurand.objects.filter(item__round=round) if round else ItemMeasurand.objects.all()
    return get_object_or_404(rows, pk=row_id)


def reachable_enrolments(user: User) -> QuerySet[Enrolment]:
    """All for a coordinator. For a laboratory, its own in rounds that have opened."""
    if user.is_coordinator:
        return Enrolment.objects.all()
    own = Enrolment.objects.filter(laboratory=user.laboratory_id)
    return own.exclude(round__status=Round.Status.DRAFT)


def visible_enrolments(user: User) -> QuerySet[Enrolment]:
    """The same with their progress, which makes even the query slow to build."""
    return with_progress(reachable_enrolments(user).select_related("round__scheme", "laboratory"))


def load_for_submitting(user: User, enrolment_id: UUID) -> Enrolment:
    """Without its progress, which is slow to work out when everyone submits at once."""
    return get_object_or_404(reachable_enrolments(user).select_related("round"), pk=enrolment_id)


def load_enrolment(user: User, enrolment_id: UUID) -> Enrolment:
    return get_object_or_404(visible_enrolments(user), pk=enrolment_id)


def chosen_set(request: SignedInRequest, enrolment: Enrolment) -> ResultSet:
    """The result set that the address names, or else the first."""
    for each in sets_of(enrolment):
        if request.GET.get("analyser") in {None, str(each.number)}:
            return each
    raise Http404


def with_own_progress(result_set: ResultSet) -> LaboratoryResults:
    """Its enrolment has the progress of this set alone."""
    rows = Enrolment.objects.select_related("round__scheme", "laboratory")
    enrolment = with_progress(rows, result_set.number).get(pk=result_set.enrolment.pk)
    return LaboratoryResults(enrolment, result_set)


def load_results(request: SignedInRequest, enrolment_id: UUID) -> LaboratoryResults:
    enrolment = load_enrolment(request.user, enrolment_id)
    chosen = chosen_set(request, enrolment)
    return with_own_progress(chosen) if chosen.analyser else LaboratoryResults(enrolment, chosen)


def load_parcel(user: User, parcel_id: UUID) -> Parcel:
    within_reach = Q(enrolment__in=reachable_enrolments(user).values("pk"))
    return get_object_or_404(Parcel, within_reach, pk=parcel_id)


def load_turn(user: User, turn_id: UUID) -> Turn:
    return get_object_or_404(Turn, enrolment__in=reachable_enrolments(user), pk=turn_id)


def load_application(user: User, application_id: UUID) -> Application:
    require_coordinator(user)
    return get_object_or_404(Application, pk=application_id)


def load_late_offer(user: User, offer_id: UUID) -> LateOffer:
    require_coordinator(user)
    return get_object_or_404(LateOffer, pk=offer_id)


def load_planned_round(user: User, round_id: int) -> Round:
    """A round whose plan the user may read: an announced one, or one that it has a part in."""
    if user.is_coordinator:
        return load_round(user, round_id)
    applied = own_laboratory(user).applications.values("round")
    known = Q(pk__in=reachable_enrolments(user).values("round")) | Q(pk__in=applied)
    return get_object_or_404(Round, known | Q(is_announced=True), pk=round_id)
