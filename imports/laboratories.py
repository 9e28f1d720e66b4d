"""Import laboratories, and invite their contacts."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from imports.importer import ADD, CHANGE, SAME, SKIP, Change, Importer, Plan, Questions
from imports.pages import import_page
from participants import accounts, organisations
from participants.access import SignedInRequest, for_coordinators
from participants.addresses import mailbox
from participants.forms import LaboratoryForm
from participants.models import Invitation, Laboratory, Provider, Role, User
from ptcore.quantities.numbers import spelling_key, tidy_text
from ptcore.tables.schema import Field, Schema
from ptcore.tables.sheets import Row
from ptcore.tables.table import Table
from records.mail import mail_is_set_up
from web.pages import done

_FIELDS = {
    "name": Field(
        gettext_noop("Name"),
        "laboratory, lab, laboratory name, lab name, organisation, laboratuvar, laboratuvar adı, "
        "ad, adı, kurum, firma",
    ),
    "address": Field(gettext_noop("Address"), "adres"),
    "contact_name": Field(
        gettext_noop("Contact person"), "contact, yetkili, ilgili kişi, iletişim kişisi, sorumlu"
    ),
    "contact_email": Field(
        gettext_noop("Contact e-mail address"),
        "email, mail, e-mail address, e-posta, e-posta adresi",
    ),
    "phone": Field(gettext_noop("Telephone"), "tel, telefon"),
}


def _details(table: Table, row: Row) -> dict[str, str] | None:
    """The cells that are filled in, checked as on the form; None where one is faulty."""
    columns = {name: column for name in _FIELDS if (column := table.column(name))}
    typed = {name: text for name, column in columns.items() if (text := table.text(row, column))}
    form = LaboratoryForm(typed)
    for name, errors in form.errors.items():
        table.findings.problem(row[0], columns[name].label, "%(text)s", text=errors[0])
    if "contact_email" in typed:
        typed["contact_email"] = typed["contact_email"].lower()
    return None if form.errors else typed


def _shown(details: Mapping[str, str]) -> str:
    return " · ".join(filter(None, details.values()))


class LaboratoryImporter(Importer):
    kind = "laboratories"
    schema = Schema(_FIELDS, required=("name",))
    example = (
        ("name", "address", "contact person", "e-mail", "telephone"),
        ("North Mill Laboratory", "1 Mill Road", "Quality manager", "lab@mill.example", ""),
    )

    def __init__(self, actor: User) -> None:
        self.actor, self.back = actor, reverse("laboratories")
        self.title = _("Import laboratories")
        self.lead = _(
            "A row for each. One already registered is updated; empty cells change nothing."
        )

    def lock(self) -> None:
        list(Provider.objects.select_for_update())

    def questions(self, table: Table) -> list[Questions]:
        label = _("Invite each e-mail address as a manager of its laboratory")
        invite = {"invite": forms.BooleanField(label=label, required=False)}
        return [Questions(_("Accounts"), invite)] if table.column("contact_email") else []

    def plan(self, table: Table, answers: Mapping[str, Any]) -> Plan:
        registered = {spelling_key(each.name): each for each in Laboratory.objects.all()}
        taken = {*User.objects.filter(is_active=True).values_list("email", flat=True)}
        taken |= {*Invitation.objects.pending().values_list("email", flat=True)}
        taken = {*map(mailbox, taken)}
        changes: list[Change] = []
        first_rows: dict[str, int] = {}
        to_save: dict[str, dict[str, str]] = {}
        to_invite: dict[str, str] = {}
        for row in table.rows:
            if (details := _details(table, row)) is None:
                continue
            name, key, email = (
                details["name"],
                spelling_key(details["name"]),
                details.get("contact_email"),
            )
            if key in first_rows:
                why = _("It repeats the laboratory in row %(row)s.") % {
                    "row": table.findings.place(first_rows[key])
                }
                changes.append(Change(SKIP, row[0], name, after=why))
                continue
            first_rows[key] = row[0]
            if stored := registered.get(key):
                old = {
                    field: tidy_text(getattr(stored, field)) for field in details if field != "name"
                }
                old |= {"contact_email": stored.contact_email.lower()} if email else {}
                new = {field: details[field] for field in old if details[field] != old[field]}
                before = _shown({field: old[field] for field in new})
                changes.append(
                    Change(CHANGE if new else SAME, row[0], stored.name, before, _shown(new))
                )
                to_save |= {key: {"name": stored.name, **new}} if new else {}
            else:
                changes.append(Change(ADD, row[0], name, after=_shown(details | {"name": ""})))
                to_save[key] = details
            if email and answers.get("invite"):
                subject = _("Invitation to %(to)s") % {"to": email}
                if mailbox(email) in taken:
                    why = _("This address already has an account or an invitation.")
                    changes.append(Change(SKIP, row[0], subject, after=why))
                else:
                    changes.append(Change(ADD, row[0], subject, after=name))
                    to_invite[email] = key
                    taken.add(mailbox(email))

        def apply(request: HttpRequest) -> HttpResponse:
            for key, details in to_save.items():
                registered[key] = organisations.save_laboratory(
                    actor=self.actor, details=details, laboratory=registered.get(key)
                )
            links = {
                email: accounts.invite(
                    actor=self.actor, email=email, role=Role.MANAGER, laboratory=registered[key]
                )
                for email, key in to_invite.items()
            }
            if links and not mail_is_set_up():
                return render(request, "imports/links.html", {"links": links})
            return done(request, _("The laboratories are imported."), self.back)

        return Plan(apply, changes)


@for_coordinators
def import_laboratories(request: SignedInRequest) -> HttpResponse:
    return import_page(request, LaboratoryImporter(request.user))
