"""The audit trail: the provider's for coordinators, and each laboratory's own for it."""

from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from participants.access import SignedInRequest, for_coordinators, own_laboratory
from participants.models import Laboratory, User
from ptcore.quantities.numbers import spelling_key
from ptcore.tables.writing import Export, Value
from ptscheme.trail.words import ACTIONS, action_of, changes_of
from records import audit
from records.models import AuditEntry
from rounds.access import reachable_enrolments
from rounds.models import Round
from web.downloads import table_response
from web.fields import LineField, LongSelect
from web.paging import matching, paged

# Not all that its users cause: a lapsed exclusion, for one, would tell of the consensus.
_OWN_DOINGS = r"^(results|method|instrument|parcel|appeal|complaint|application)\."
# Whoever did it, the provider too.
_ON_ACCOUNTS = r"^(user|invitation|token)\."


def _visible(user: User) -> QuerySet[AuditEntry]:
    if user.is_coordinator:
        return AuditEntry.objects.filter(is_private=False)
    laboratory = own_laboratory(user)
    shown = Q(actor__laboratory=laboratory, action__regex=_OWN_DOINGS)
    shown |= Q(action__regex=_ON_ACCOUNTS)
    shown = shown & Q(is_private=False) if user.is_waiting else shown | Q(is_private=True)
    return AuditEntry.objects.filter(shown, laboratory_id=laboratory.pk)


class _Search(forms.Form):
    round = forms.ModelChoiceField(
        Round.objects.all(), label=_("Round"), required=False, empty_label=_("All")
    )
    laboratory = forms.ModelChoiceField(
        Laboratory.objects.only("name"),
        label=_("Laboratory"),
        required=False,
        empty_label=_("All"),
        widget=LongSelect,
    )
    text = LineField(label=_("Person, action, subject or reason"), required=False)
    unmarked = {"round", "laboratory", "text"}

    def __init__(self, data: Any, user: User) -> None:
        super().__init__(data)
        self.user = user
        if not user.is_coordinator:
            del self.fields["laboratory"]
            field = self.fields["round"]
            assert isinstance(field, forms.ModelChoiceField)
            field.queryset = Round.objects.filter(pk__in=reachable_enrolments(user).values("round"))

    def entries(self) -> QuerySet[AuditEntry]:
        rows = _visible(self.user).order_by("-id")
        if not self.is_valid():
            return rows.none()
        for name in ("round", "laboratory"):
            if chosen := self.cleaned_data.get(name):
                rows = rows.filter(**{f"{name}_id": chosen.pk})
        if text := self.cleaned_data["text"]:
            key = spelling_key(text)
            actions = [name for name, words in ACTIONS.items() if key in spelling_key(str(words))]
            texts = matching(text, "actor_name", "subject", "reason")
            rows = rows.filter(texts | Q(action__in=actions))
        return rows


def _names(user: User) -> dict[Any, str]:
    laboratories = Laboratory.objects.all() if user.is_coordinator else Laboratory.objects.none()
    return dict(laboratories.values_list("pk", "name"))


@require_safe
def trail(request: SignedInRequest) -> HttpResponse:
    form, names = _Search(request.GET, request.user), _names(request.user)
    page = paged(request, form.entries())
    context = {
        "form": form,
        "page": page,
        "rows": [(e, action_of(e), names.get(e.laboratory_id), changes_of(e)) for e in page],
        "frame": "participants/settings.html"
        if request.user.is_coordinator
        else "reports/my_records.html",
    }
    return render(request, "home/trail.html", context)


@require_safe
def export(request: SignedInRequest, extension: str) -> HttpResponse:
    """A row for each thing changed. An entry's number would tell a laboratory of others' doings."""
    names, rounds = _names(request.user), dict(Round.objects.values_list("pk", "code"))
    rows: list[list[Value]] = []
    for entry in _Search(request.GET, request.user).entries().reverse().iterator():
        at = timezone.localtime(entry.at).isoformat(timespec="seconds")
        facts = [at, entry.actor_name, action_of(entry), entry.subject]
        facts += [rounds.get(entry.round_id or 0, ""), entry.reason]
        more = [names.get(entry.laboratory_id), entry.pk, entry.digest] if names else []
        rows += [[*facts, *change, *more] for change in changes_of(entry) or [("", "", "")]]
    header = ["when", "who", "action", "subject", "round", "reason", "what", "before", "after"]
    header += ["laboratory", "entry", "digest"] if names else []
    return table_response(Export("trail", header, rows), "audit", extension)


@for_coordinators
@require_safe
def verify(request: SignedInRequest) -> HttpResponse:
    context = {"differences": audit.verify(), "head": audit.head()}
    return render(request, "home/trail_verified.html", context)
