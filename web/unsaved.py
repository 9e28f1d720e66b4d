"""Keep a form that could not be saved, and give it back to the user who typed it.

Each form says, under the server's signature, whose it is and on which page. So it can be kept
even when the sign-in has ended. Each tab has a copy of its own, and replaces only that one and
the one that it was opened with.
"""

import re
import secrets
from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from typing import Any
from uuid import UUID

from django import forms
from django.core import signing
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile, UploadedFile
from django.db import transaction
from django.db.models import Q, QuerySet
from django.http import HttpRequest, QueryDict
from django.utils import timezone

from records.merging import mark
from web.models import UnsavedFile, UnsavedForm

OWNER = "typed_by"  # the names of three fields
FILE = "unsaved_file"
LABELLED = "typed_as"  # the script's list of each label, with its value as shown
KEPT_FOR = timedelta(days=30)
_OPEN_FOR = timedelta(days=90)  # well beyond a sign-in
_MOST_FORMS, _MOST_FILES, _LARGEST_FILE = 30, 5, 25_000_000  # for each user
AGAIN = "again"  # the script sends nothing new, and only wants its copy to be there
_NOT_TYPED = {"csrfmiddlewaretoken", OWNER, AGAIN, "more", "offer"}  # the last two are buttons
_TAKEN_OVER = "saved_from_copy"  # in the session: a mark of what was last saved from a kept copy
_JUST_SAVED = "just_saved"  # in the session: a page that is about to show what was saved on it
_CHOSEN = re.compile(r"[?&]unsaved=([0-9a-f-]{36})$")  # as in ``UnsavedForm.address``


@dataclass(frozen=True)
class Owner:
    user_id: UUID
    page: str
    can_restore: bool  # whether that page asks for what was kept
    tab: str = ""
    title: str = ""
    restored: str | None = None  # the id of the copy that the tab was opened with

    def copies(self) -> QuerySet[UnsavedForm]:
        """A copy gets a new id whenever it is kept, so typing that the tab never showed is safe."""
        own = Q(tab=self.tab) | Q(pk=self.restored)
        return forms_of(self.user_id).filter(own, page=self.page)


def page_of(request: HttpRequest) -> str:
    return _CHOSEN.sub("", request.get_full_path())


def sign(request: HttpRequest) -> str:
    state = vars(request)
    if sent := sender_of(request):
        tab, restored = sent.tab, sent.restored
    else:
        tab = state.setdefault("tab", secrets.token_hex(8))
        restored = str(kept.pk) if (kept := state.get("unsaved_form")) else None
    facts = [str(request.user.pk), page_of(request), "restores_forms" in state, tab]
    facts += [state.get("page_title", ""), restored]
    return signing.dumps(facts, salt=OWNER)


def owner_of(request: HttpRequest) -> Owner | None:
    try:
        user, *rest = signing.loads(request.POST.get(OWNER, ""), salt=OWNER, max_age=_OPEN_FOR)
    except signing.BadSignature:
        return None
    return Owner(UUID(user), *rest[:5])  # a page that is still open from before may sign more


def sender_of(request: HttpRequest) -> Owner | None:
    """The owner of a form that its own user has sent to its own page."""
    owner = owner_of(request)
    is_own = owner and (owner.user_id, owner.page) == (request.user.pk, page_of(request))
    return owner if is_own else None


def forms_of(user_id: UUID | None) -> QuerySet[UnsavedForm]:
    return UnsavedForm.objects.filter(user=user_id).order_by("-at")


def _keep_newest(rows: QuerySet[Any], most: int) -> None:
    rows.filter(pk__in=[*rows.order_by("-at").values_list("pk", flat=True)[most:]]).delete()


def _keep_file(user_id: UUID, field: str, uploads: Sequence[UploadedFile]) -> UnsavedFile | None:
    upload, *others = uploads
    if others:  # one of several would pass for them all
        return None
    if isinstance(kept := getattr(upload, "kept", None), UnsavedFile):
        return kept
    if (upload.size or 0) > _LARGEST_FILE or not field.isidentifier():
        return None
    upload.seek(0)
    details = {"field": field[:100], "name": upload.name, "content": upload.read()}
    kept = UnsavedFile.objects.create(user_id=user_id, **details)
    vars(upload)["kept"] = kept
    _keep_newest(UnsavedFile.objects.filter(user=user_id), _MOST_FILES)
    return kept


@transaction.atomic
def keep(request: HttpRequest, owner: Owner, refused: Container[str] = ()) -> bool:
    """In place of that tab's copy, without ``refused`` files. Gives whether anything was typed."""
    data = request.POST.copy()
    for name in [name for name in data if name in _NOT_TYPED or "password" in name]:
        del data[name]
    for field in (field for field in request.FILES if field not in refused):
        if kept := _keep_file(owner.user_id, field, request.FILES.getlist(field)):
            data.setlist(FILE, [str(kept.pk)])
    if not any(data.values()):
        return False
    owner.copies().delete()
    facts = {"page": owner.page, "tab": owner.tab, "title": owner.title}
    UnsavedForm.objects.create(user_id=owner.user_id, encoded=data.urlencode(), **facts)
    _keep_newest(forms_of(owner.user_id), _MOST_FORMS)
    return True


def kept_for(request: HttpRequest) -> UnsavedForm | None:
    """What its user left unsaved on the page that is being opened."""
    vars(request)["restores_forms"] = True
    if request.method != "GET" or not request.user.is_authenticated:
        return None
    if "unsaved_form" not in vars(request):
        copies = [*forms_of(request.user.pk).filter(page=page_of(request))]
        if copies and request.session.get(_JUST_SAVED) == page_of(request):
            del request.session[_JUST_SAVED]
            vars(request)["has_other_copies"], copies = True, []  # the page lists them
        chosen = _CHOSEN.findall(request.get_full_path())
        found = min(copies, key=lambda each: str(each.pk) not in chosen, default=None)
        vars(request)["unsaved_form"] = found  # the page then says so
    kept: UnsavedForm | None = vars(request)["unsaved_form"]
    return kept


def send_back(request: HttpRequest, *, always_keep: bool, refused: Container[str] = ()) -> None:
    """For a form that is shown again unsaved. Its copy stays, with the latest typing."""
    vars(request)["is_sent_back"] = True
    if (owner := sender_of(request)) and (always_keep or owner.copies().exists()):
        keep(request, owner, refused)


def forget(owner: Owner) -> None:
    if (found := owner.copies()).exists():
        found.delete()  # asking first spares SQLite's write lock


def _typing_mark(request: HttpRequest, owner: Owner) -> str:
    others = {*_NOT_TYPED, LABELLED, "as_opened"}
    boxes = sorted(box for box in request.POST.items() if box[1] and box[0] not in others)
    return mark(repr([owner.page, boxes]))


def is_saved_by_other_tab(request: HttpRequest, owner: Owner) -> bool:
    return bool(request.session.get(_TAKEN_OVER) == _typing_mark(request, owner))


def forget_saved(request: HttpRequest, goes_to: str) -> None:
    """Another tab's typing stays kept, and does not cover what this one has just saved."""
    if owner := sender_of(request):
        forget(owner)
        if owner.restored:
            request.session[_TAKEN_OVER] = _typing_mark(request, owner)
        is_back = goes_to.partition("#")[0] == owner.page
        if is_back and forms_of(owner.user_id).filter(page=owner.page).exists():
            request.session[_JUST_SAVED] = owner.page


def forget_restored(request: HttpRequest) -> None:
    """For a copy that turns out to hold nothing unsaved."""
    if kept := kept_for(request):
        kept.delete()
    vars(request)["unsaved_form"] = None


def leave_kept(request: HttpRequest) -> None:
    """For a page that has no form any more. It lists what is kept, which waits for a reopening."""
    vars(request).update(unsaved_form=None, has_other_copies=True, has_no_form=True)


def forget_old() -> None:
    for model in (UnsavedForm, UnsavedFile):
        if (old := model.objects.filter(at__lt=timezone.now() - KEPT_FOR)).exists():
            old.delete()


def files_named_in(user_id: UUID | None, data: QueryDict) -> Iterator[UnsavedFile]:
    if FILE in data:
        with suppress(ValidationError):
            yield from UnsavedFile.objects.filter(user=user_id, pk__in=data.getlist(FILE))


def attach_files(request: HttpRequest) -> None:
    """As if they had been chosen again."""
    for kept in files_named_in(request.user.pk, request.POST):
        if kept.field not in request.FILES:
            upload = SimpleUploadedFile(kept.name, bytes(kept.content))
            vars(upload)["kept"] = kept
            request.FILES[kept.field] = upload


def offer_files(request: HttpRequest, form: forms.BaseForm) -> None:
    """Each file that was chosen for a form which is shown again goes beside its field."""
    if (user_id := request.user.pk) is None:
        return
    kept = kept_for(request)
    chosen = {each.field: each for each in (kept and files_named_in(kept.user_id, kept.data)) or ()}
    for name in (name for name in request.FILES if name in form.fields and name not in form.errors):
        if found := _keep_file(user_id, name, request.FILES.getlist(name)):
            chosen[name] = found
    for name in chosen.keys() & form.fields.keys():
        vars(form.fields[name])["unsaved_file"] = chosen[name]
