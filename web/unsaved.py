"""Keep a form that could not be saved, and give it back to the user who typed it.

Each form says, under the server's signature, whose it is and on which page. So it can be kept
even when the sign-in has ended.
"""

from collections.abc import Iterator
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
from django.db.models import QuerySet
from django.http import HttpRequest, QueryDict
from django.utils import timezone

from web.models import UnsavedFile, UnsavedForm

OWNER = "typed_by"  # the names of two fields
FILE = "unsaved_file"
KEPT_FOR = timedelta(days=30)
_OPEN_FOR = timedelta(days=90)  # well beyond a sign-in
_MOST_FORMS, _MOST_FILES, _LARGEST_FILE = 30, 5, 25_000_000  # for each user
_NOT_TYPED = {"csrfmiddlewaretoken", OWNER}


@dataclass(frozen=True)
class Owner:
    user_id: UUID
    page: str
    can_restore: bool  # whether that page asks for what was kept


def sign(request: HttpRequest) -> str:
    facts = [str(request.user.pk), request.get_full_path(), "restores_forms" in vars(request)]
    return signing.dumps(facts, salt=OWNER)


def owner_of(request: HttpRequest) -> Owner | None:
    try:
        user, *rest = signing.loads(request.POST.get(OWNER, ""), salt=OWNER, max_age=_OPEN_FOR)
    except signing.BadSignature:
        return None
    return Owner(UUID(user), *rest)


def forms_of(user_id: UUID | None) -> QuerySet[UnsavedForm]:
    return UnsavedForm.objects.filter(user=user_id).order_by("-at")


def _keep_newest(rows: QuerySet[Any], most: int) -> None:
    rows.filter(pk__in=[*rows.order_by("-at").values_list("pk", flat=True)[most:]]).delete()


def _keep_file(user_id: UUID, field: str, upload: UploadedFile) -> UnsavedFile | None:
    if isinstance(kept := getattr(upload, "kept", None), UnsavedFile):
        return kept
    if (upload.size or 0) > _LARGEST_FILE or not field.isidentifier():
        return None
    upload.seek(0)
    details = {"field": field[:100], "name": upload.name, "content": upload.read()}
    kept = UnsavedFile.objects.create(user_id=user_id, **details)
    _keep_newest(UnsavedFile.objects.filter(user=user_id), _MOST_FILES)
    return kept


@transaction.atomic
def keep(request: HttpRequest, owner: Owner) -> bool:
    """In place of what was kept for that page. Gives whether anything was typed."""
    data = request.POST.copy()
    for name in [name for name in data if name in _NOT_TYPED or "password" in name]:
        del data[name]
    for field in request.FILES:
        if kept := _keep_file(owner.user_id, field, request.FILES.getlist(field)[-1]):
            data.setlist(FILE, [str(kept.pk)])
    if not any(data.values()):
        return False
    forms_of(owner.user_id).filter(page=owner.page).delete()
    UnsavedForm.objects.create(user_id=owner.user_id, page=owner.page, encoded=data.urlencode())
    _keep_newest(forms_of(owner.user_id), _MOST_FORMS)
    return True


def kept_for(request: HttpRequest) -> UnsavedForm | None:
    """What its user left unsaved on the page that is being opened."""
    vars(request)["restores_forms"] = True
    if request.method != "GET" or not request.user.is_authenticated:
        return None
    if "unsaved_form" not in vars(request):
        found = forms_of(request.user.pk).filter(page=request.get_full_path()).first()
        vars(request)["unsaved_form"] = found  # the page then says so
    kept: UnsavedForm | None = vars(request)["unsaved_form"]
    return kept


def forget(request: HttpRequest) -> None:
    """That of the page which has been sent or opened."""
    vars(request)["unsaved_form"] = None
    if (found := forms_of(request.user.pk).filter(page=request.get_full_path())).exists():
        found.delete()  # asking first spares SQLite's write lock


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
        if found := _keep_file(user_id, name, request.FILES.getlist(name)[-1]):
            chosen[name] = found
    for name in chosen.keys() & form.fields.keys():
        vars(form.fields[name])["unsaved_file"] = chosen[name]
