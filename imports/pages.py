"""The pages that every import shares: choose a file, map it, then import all or nothing."""

from contextlib import suppress
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import content_disposition_header, url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _

from imports import saved
from imports.access import load_mapping
from imports.forms import SourceForm
from imports.importer import Importer
from imports.models import FurtherFile
from imports.preview import Preview
from participants.access import SignedInRequest
from participants.models import Upload
from ptcore.tables.grids import File
from ptcore.tables.layout_file import layout_text
from records.refusal import Refusal
from web.pages import action_page, form_page, posted, typed


def _import(
    request: HttpRequest, importer: Importer, upload: Upload, files: list[File]
) -> HttpResponse | None:
    """None where the preview has problems to show."""
    with transaction.atomic():
        importer.lock()
        preview = Preview(importer, files, request.POST)
        if preview.plan is None or not preview.is_sound:
            return None
        if objection := preview.plan.objection_to(request.POST.get("previewed", "")):
            raise Refusal(objection)
        response = preview.plan.apply(request)
        upload.delete()
        return response


def _choose_file(request: SignedInRequest, importer: Importer) -> HttpResponse:
    query = request.GET.copy()
    is_stale = query.pop("upload", None)

    @transaction.atomic
    def keep(details: dict[str, Any]) -> HttpResponse:
        first, *others = details["files"]
        upload = request.user.uploads.create(**first._asdict())
        FurtherFile.objects.bulk_create(FurtherFile(upload=upload, **f._asdict()) for f in others)
        query["upload"] = str(upload.pk)
        return redirect(f"{request.path}?{query.urlencode()}")

    data = None if "previewed" in request.POST else posted(request)
    form = SourceForm(data, request.FILES if data else None)
    return form_page(request, form, keep, "imports/choose.html", importer=importer, stale=is_stale)


def _save(request: SignedInRequest, preview: Preview) -> None:
    if preview.table and preview.mapping.is_valid():
        saved.save_mapping(
            actor=request.user,
            kind=preview.importer.kind,
            name=preview.mapping.cleaned_data["mapping_name"],
            table=preview.table,
            flags=preview.flags(),
            matches=preview.matches(),
        )
        messages.success(request, _("The mapping is saved. It is offered for files like this."))


def _download(preview: Preview) -> HttpResponse:
    response = HttpResponse(layout_text(preview.flags()), "application/toml; charset=utf-8")
    response["Content-Disposition"] = content_disposition_header(True, "layout.toml") or ""
    return response


def import_page(request: SignedInRequest, importer: Importer) -> HttpResponse:
    upload, refusal = None, None
    with suppress(ValidationError):
        upload = request.user.uploads.filter(pk=request.GET.get("upload", "")).first()
    if upload is None:
        return _choose_file(request, importer)
    files = [File(upload.name, bytes(upload.content))]
    files += [File(each.name, bytes(each.content)) for each in upload.further_files.all()]
    data = (typed(request) or request.POST).dict()
    try:
        if "import" in request.POST and (response := _import(request, importer, upload, files)):
            return response
    except Refusal as error:
        refusal = error
    offers = list(saved.offered(request.user, importer.kind, files[0]))
    used, options = next((o for o in offers if str(o[0].pk) == data.get("use")), (None, None))
    data |= {"mapping_name": used.name} if used else {}
    preview = Preview(importer, files, data, options, used.matches if used else {})
    if "download" in request.POST and preview.table:
        return _download(preview)
    try:
        if "save" in request.POST:
            _save(request, preview)
    except Refusal as error:
        refusal = error
    context = {"importer": importer, "upload": upload, "refusal": refusal}
    context["offers"] = [each for each, _o in offers if each.name != data.get("mapping_name")]
    return render(request, "imports/preview.html", context | preview.context())


def remove_mapping(request: SignedInRequest, mapping_id: UUID) -> HttpResponse:
    mapping, back = load_mapping(request.user, mapping_id), request.GET.get("next", "")
    is_ours = back.startswith("/") and url_has_allowed_host_and_scheme(back, None)
    return action_page(
        request,
        forms.Form(posted(request)),
        lambda actor: saved.remove_mapping(actor=actor, mapping=mapping),
        _("The mapping is removed."),
        back=back if is_ours else reverse("home"),
        title=_("Remove the mapping “%(name)s”") % {"name": mapping.name},
        lead=_("It is no longer offered, to you or your colleagues. No imported data change."),
        button=_("Remove it"),
        danger=True,
    )
