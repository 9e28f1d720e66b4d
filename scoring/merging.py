"""Merge spellings of one method or instrument. What was submitted is not altered."""

from collections import defaultdict
from collections.abc import Mapping

from django.db import transaction
from django.db.models import Count, Max

from participants.models import Technique, User
from records import audit
from records.cache import cached
from records.rows import as_text
from rounds import lifecycle
from rounds.models import Result, Round, Submission
from scoring.models import Merge

Spelling = tuple[str, str]  # its kind, and the text as typed


def spellings_of(round: Round) -> dict[Spelling, set[str]]:
    """Each among the results that stand, with the names of the laboratories that typed it."""
    users: dict[Spelling, set[str]] = defaultdict(set)
    kinds = Technique.Kind.values
    rows = Result.objects.current().filter(submission__enrolment__round=round)
    typed_by = rows.values_list(as_text("submission__enrolment"), *kinds).distinct()
    # Submissions are only ever added, so their number and the time of the last say which there are.
    state = Submission.objects.filter(enrolment__round=round).aggregate(Count("pk"), Max("at"))
    taking_part = round.enrolments.filter(withdrawn_at=None)
    names = dict(taking_part.values_list(as_text("pk"), "laboratory__name"))
    for key, *texts in cached(lambda: list(typed_by), "spellings", round.pk, state):
        for kind, typed in zip(kinds, texts, strict=True):
            if typed and key in names:
                users[kind, typed].add(names[key])
    return users


def merges_of(round: Round) -> dict[Spelling, str]:
    return {(each.kind, each.typed): each.name for each in round.merges.all()}


def earlier_merges(round: Round) -> dict[Spelling, str]:
    """From the scheme's other rounds, to be offered again."""
    merges = Merge.objects.filter(round__scheme=round.scheme_id).exclude(round=round)
    return {(each.kind, each.typed): each.name for each in merges.order_by("id")}


@transaction.atomic
def merge_spellings(*, actor: User, round: Round, names: Mapping[Spelling, str]) -> None:
    """An empty name leaves a spelling to stand for itself."""
    round = lifecycle.lock_unfrozen(round.pk)
    present = merges_of(round)
    changed = {key: name for key, name in names.items() if name != present.get(key, "")}
    for (kind, typed), name in changed.items():
        round.merges.filter(kind=kind, typed=typed).delete()
        if name:
            round.merges.create(kind=kind, typed=typed, name=name)
    if changed:
        before = {": ".join(key): present.get(key, "") for key in changed}
        after = {": ".join(key): name for key, name in changed.items()}
        audit.record(
            actor, "spellings.merged", round, round_id=round.pk, before=before, after=after
        )
        lifecycle.outdate_evaluation(round, actor)
