from functools import cache
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.conf import settings
from django.contrib.auth.password_validation import validate_password
from django.utils.translation import gettext_lazy as _

from participants import addresses, logo
from participants.models import Laboratory, Provider, Role, Technique, User
from web.fields import LineField, ModelForm
from web.merging import MergingForm


@cache
def _time_zones() -> list[tuple[str, str]]:
    places = (z for z in available_timezones() if "/" in z and not z.startswith("Etc/"))
    return [(zone, zone.replace("_", " ")) for zone in ["UTC", *sorted(places)]]


class AddressField(forms.EmailField):
    def __init__(self, **options: Any) -> None:
        # A browser's own e-mail box would send “gmaıl.com” as xn--gmal-nza.com, unquestioned.
        box = forms.TextInput({"inputmode": "email", "autocapitalize": "none"})
        super().__init__(**{"max_length": 254, **options, "widget": box})

    def validate(self, value: str) -> None:
        super().validate(value)
        addresses.refuse_odd_letters(value)


class ProviderForm(ModelForm[Provider]):
    time_zone = forms.ChoiceField(
        label=_("Time zone"),
        choices=_time_zones,
        help_text=_("Deadlines are set and shown in this zone."),
    )
    language = forms.ChoiceField(
        label=_("Language of reports"),
        choices=settings.LANGUAGES,
        help_text=_("Reports are issued in it. A reader of another language gets a translation."),
    )
    logo_file = forms.FileField(
        label=_("Logo"),
        required=False,
        help_text=_("A PNG or JPEG picture, for the pages and the reports."),
        widget=forms.FileInput({"accept": "image/png,image/jpeg"}),
    )
    remove_logo = forms.BooleanField(label=_("Remove the present logo"), required=False)

    class Meta:
        model = Provider
        fields = ["name", "address", "email", "phone", "website", "time_zone", "language"]
        field_classes = {"email": AddressField}
        help_texts = {"name": _("Your organisation, as it should appear on reports.")}

    def clean_logo_file(self) -> bytes | None:
        upload = self.cleaned_data["logo_file"]
        return logo.redraw(upload, upload.size) if upload else None


class PolicyForm(ModelForm[Provider]):
    class Meta:
        model = Provider
        fields = ["needs_two_factor", "needs_second_approver", "appeal_days", "reminder_days"]
        help_texts = {
            "needs_two_factor": _(
                "Each coordinator, you too, must set up an authenticator app before going on. "
                "Until then their API tokens do not work."
            ),
            "needs_second_approver": _("This needs at least two coordinators."),
            "appeal_days": _(
                "Counted from the release of a report, for appeals and complaints. Reports already "
                "issued keep their own."
            ),
            "reminder_days": _("To laboratories that have not submitted. 0 sends none."),
        }


class LaboratoryForm(ModelForm[Laboratory]):
    class Meta:
        model = Laboratory
        fields = ["name", "address", "contact_name", "contact_email", "phone"]
        field_classes = {"contact_email": AddressField}
        help_texts = {"name": _("Printed on its confidential reports, and shown to no other.")}


class RoleForm(MergingForm):
    role = forms.ChoiceField(
        label=_("Role"),
        widget=forms.RadioSelect,
        choices=[
            (Role.MANAGER, _("Manager: submits results, and invites and removes colleagues")),
            (Role.ANALYST, _("Analyst: submits results")),
        ],
    )


class InviteCoordinatorForm(forms.Form):
    email = AddressField(label=_("E-mail address"))


class InviteForm(InviteCoordinatorForm, RoleForm):
    field_order = ["email", "role"]


class JoinForm(forms.Form):
    email = AddressField(label=_("E-mail address"))
    name = LineField(label=_("Your name"), max_length=200)
    password = forms.CharField(
        label=_("Choose a password"),
        strip=False,
        validators=[validate_password],
        help_text=_("At least 10 characters."),
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )
    password_again = forms.CharField(
        label=_("Repeat the password"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )

    def __init__(self, data: Any, invited: str) -> None:
        super().__init__(data)
        if invited:  # not theirs to change, so not theirs to be faulted for
            label = self.fields["email"].label
            self.fields["email"] = forms.CharField(label=label, initial=invited, disabled=True)

    def clean(self) -> dict[str, Any]:
        details = self.cleaned_data
        again = details.pop("password_again", None)
        if again and "password" in details and details["password"] != again:
            self.add_error("password_again", _("The two passwords differ."))
        return details


class TechniqueForm(MergingForm):
    kind = forms.ChoiceField(
        label=_("Kind"), choices=Technique.Kind.choices, initial="method", widget=forms.RadioSelect
    )
    name = LineField(
        label=_("Name"),
        max_length=200,
        help_text=_("It may appear beside your code in reports: leave out your laboratory’s name."),
    )


class TokenForm(forms.Form):
    name = LineField(
        label=_("Name"), max_length=100, help_text=_("What will use it, such as LIMS.")
    )


class AgreementForm(forms.Form):
    seen = forms.CharField(widget=forms.HiddenInput, required=False)


def offer_to_revoke(form: forms.BaseForm, user: User) -> None:
    """Wherever a password is reset, since whoever knew the old one could have made a token."""
    if names := [token.name for token in user.tokens.all()]:
        hint = _(
            "They go on working after a change of password: %(names)s. Revoke them if someone else "
            "may have used the account. Programs that use them then stop."
        )
        form.fields["revoke_tokens"] = forms.BooleanField(
            label=_("Also revoke this account’s API tokens"),
            required=False,
            help_text=hint % {"names": ", ".join(names)},
        )
