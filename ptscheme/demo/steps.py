"""What every round of the demo goes through."""

from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from django.utils import timezone

from participants.models import Laboratory, User
from reports.models import Appeal, Report
from reports.publication import anonymity, preparing, publishing
from rounds import enrolling, planning
from rounds.models import Enrolment, Round, Scheme, Submission
from rounds.results import submitting
from rounds.results.entries import Entry
from scoring.evaluations import evaluate_round

ZONE = ZoneInfo("Europe/Istanbul")

# The laboratories, with their wheat-flour codes. The first three show each kind of verdict.
CODES = {
    "Moonbeam": "12", "Teapot": "08", "Dragonfly": "18", "Pumpkin": "05", "Atlantis": "14",
    "Snowflake": "01", "Jigsaw": "17", "Unicorn": "10", "Bumblebee": "03", "Marshmallow": "19",
    "Kaleidoscope": "07", "Waffle": "15", "Gingerbread": "02", "Rainbow": "11", "Hobgoblin": "16",
    "Lollipop": "04", "Carousel": "09", "Zeppelin": "06", "Origami": "13",
}  # fmt: skip


def new_round(
    actor: User,
    scheme: Scheme,
    item: str,
    laboratories: Iterable[Laboratory] | None = None,
    **details: object,
) -> Round:
    deadline = datetime.combine(timezone.localdate() + timedelta(days=60), time(23, 59), ZONE)
    round = planning.create_round(
        actor=actor, scheme=scheme, details={"deadline": deadline, **details}
    )
    described = {"label": "A", "description": item}
    planning.save_item(actor=actor, round=round, item=round.items.get(), details=described)
    laboratories = Laboratory.objects.all() if laboratories is None else laboratories
    enrolling.enrol(actor=actor, round=round, laboratories=laboratories)
    return round


def submit(enrolment: Enrolment, entries: dict[int, Entry]) -> None:
    manager = enrolment.laboratory.users.get()
    submitting.submit_results(actor=manager, enrolment=enrolment, entries=entries)


def backdate(round: Round, dispatched: date, due: date) -> Round:
    """No action sets dates in the past, as a history needs."""
    deadline = datetime.combine(due, time(23, 59), ZONE)
    dates = {"dispatch_date": dispatched, "deadline": deadline, "closed_early_at": None}
    Round.objects.filter(pk=round.pk).update(**dates)
    Submission.objects.filter(enrolment__round=round).update(at=deadline)
    return Round.objects.get(pk=round.pk)


def print_as_typed(actor: User, round: Round) -> None:
    as_typed = {(text.kind, text.typed): text.typed for text in anonymity.typed_texts(round)}
    preparing.review_wording(actor=actor, round=round, printed=as_typed)


def publish(actor: User, round: Round, comments: str, appeals: Iterable[Appeal] = ()) -> Report:
    evaluation = evaluate_round(actor=actor, round=round)
    preparing.save_texts(actor=actor, round=round, details={"comments": comments})
    print_as_typed(actor, round)
    return publishing.publish(
        actor=actor, round=round, evaluation_number=evaluation.number, appeals=appeals
    )
