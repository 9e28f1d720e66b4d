"""The home pages, which answer "what must I do next?", and those on the installation itself."""

from django.db.models import F, Q
from django.db.models.functions import Coalesce
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from participants.access import SignedInRequest, for_coordinators, own_laboratory
from participants.models import Laboratory, Provider
from ptcore.model.editions import NEWEST
from ptscheme.selfcheck.cases import run_cases
from ptscheme.selfcheck.document import file_name, validation_pdf
from records import backlog
from records.files import file_response
from reports.access import own_corrective_actions
from reports.models import Appeal, Report, Withdrawal
from reports.publication import editions
from rounds import lifecycle
from rounds.access import reachable_enrolments, visible_enrolments, with_own_progress
from rounds.circulation import travelling
from rounds.dispatching import needing_replacement
from rounds.forms.entry import unread_boxes
from rounds.models import Application, LateOffer, Round, Scheme
from rounds.progress import accepting_results, waiting_offers, with_counts
from rounds.results import late
from rounds.results.laboratory_results import LaboratoryResults
from rounds.results.sets import sets_of
from validation.editions import revised_studies
from validation.study_data import outdated_studies
from web.paging import paged


def _coordinator_home(request: SignedInRequest) -> HttpResponse:
    lifecycle.close_due_rounds()
    rounds = with_counts(Round.objects.all())
    being_made = Report.objects.filter(release=None).values("round")
    finished = Q(status=Round.Status.PUBLISHED) & ~Q(pk__in=being_made)
    waiting = Application.objects.filter(state=Application.State.PENDING)
    under_way = {"released_at": None, "cancelled_at": None}
    context = {
        "has_scheme": Scheme.objects.exists(),
        "has_laboratory": Laboratory.objects.exists(),
        "has_round": Round.objects.exists(),
        "active": rounds.filter(cancelled_at=None).exclude(finished).order_by("deadline"),
        "finished": rounds.filter(finished).order_by("-released_at")[:5],
        "needs_review": editions.needs_review(),
        "appeals": Appeal.objects.filter(decided_at=None).count(),
        "applied_to": Round.objects.filter(pk__in=waiting.values("round"), **under_way),
        "late_offers": waiting_offers(),
        "damaged_in": Round.objects.filter(pk__in=needing_replacement().values("enrolment__round")),
        "held_up": travelling.held_up(),
        "backlog": backlog.current(),
    }
    return render(request, "home/coordinator.html", context)


def _private_tasks(request: SignedInRequest) -> dict[str, object]:
    to_do = own_corrective_actions(request.user).filter(closed_at=None, is_lapsed=False)
    return {
        "corrective_actions": to_do.filter(enrolment__round__import_digest="").count(),
        "outdated_studies": outdated_studies(own_laboratory(request.user)),
        "revised_studies": [study for study, _changes in revised_studies(request.user)],
    }


def _laboratory_home(request: SignedInRequest) -> HttpResponse:
    mine, enrolments = reachable_enrolments(request.user), visible_enrolments(request.user)
    accepting = [*mine.filter(accepting_results()).values_list("pk", flat=True)]
    due = enrolments.filter(pk__in=accepting)
    passed = mine.filter(turn_deadline__lt=timezone.now(), round__released_at=None)
    passed = passed.select_related("round").order_by("turn_deadline")
    awaiting_dates = [each for each in passed if each.awaits_new_dates]
    current = [*accepting, *(each.pk for each in awaiting_dates)]
    earlier = enrolments.exclude(pk__in=current).order_by("-round__deadline", "-round_id")
    has_typed = Q(drafts__isnull=False) | Q(late_offers__state=LateOffer.State.WAITING)
    begun = mine.exclude(pk__in=accepting).filter(has_typed).select_related("round").distinct()
    begun = begun.order_by("-round__deadline", "-round_id")
    sets = [with_own_progress(own) for each in begun if each.is_overdue for own in sets_of(each)]
    overdue = [own for own in sets if own.stored_draft or vars(own.enrolment)["has_late_offer"]]
    applied = Q(pk__in=own_laboratory(request.user).applications.values("round"))
    coming = Round.objects.filter(
        Q(is_announced=True) | applied,
        status__in=[Round.Status.DRAFT, Round.Status.OPEN],
        deadline__gte=timezone.now(),
    )
    context = {
        "due": [
            (each, unread_boxes(LaboratoryResults(each)) if vars(each)["has_draft"] else [])
            for each in due.prefetch_related("parcels").order_by(
                Coalesce("turn_deadline", "round__deadline")
            )
        ],
        "overdue": [
            (
                own.enrolment,
                own.set,
                own.offers.first(),
                unread_boxes(own),
                late.has_unoffered_changes(own),
            )
            for own in overdue
        ],
        "awaiting_dates": awaiting_dates,
        "to_send_back": travelling.late_back().filter(enrolment__in=mine),
        "announced": coming.exclude(pk__in=mine.values("round")).order_by("deadline"),
        **({} if request.user.is_waiting else _private_tasks(request)),
        "withdrawn": set(
            Withdrawal.objects.filter(report__successor__release=None).values_list(
                "report__round", flat=True
            )
        ),
        "page": paged(request, earlier, "round__code", "round__title"),
    }
    return render(request, "home/laboratory.html", context)


@require_safe
def home(request: SignedInRequest) -> HttpResponse:
    return _coordinator_home(request) if request.user.is_coordinator else _laboratory_home(request)


@for_coordinators
@require_safe
def validation(request: SignedInRequest) -> HttpResponse:
    reports = Report.objects.only("number", "issued_at", "round_id").order_by("-id")
    rows = reports.annotate(edition=F("evaluation__edition"))
    context = {"page": paged(request, rows, "number"), "edition": NEWEST}
    return render(request, "home/validation.html", context)


@for_coordinators
@require_safe
def validation_report(request: SignedInRequest) -> HttpResponse:
    now = timezone.localtime()
    pdf = validation_pdf(run_cases(), now, Provider.current().name)
    return file_response(pdf, "application/pdf", file_name(now), download=True)
