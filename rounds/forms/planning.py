"""Forms for schemes, rounds, items and enrolment."""

from datetime import datetime, time
from typing import Any

from django import forms
from django.db.models import Q
from django.utils import timezone
from django.utils.text import format_lazy
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from participants.models import Laboratory, Role, User
from rounds.forms.analysers import measurands_field
from rounds.models import Enrolment, Item, Measurand, Preset, Round, Scheme
from rounds.rules.presets import DESCRIPTIONS
from web.dates import DateField
from web.fields import ModelForm, reason_field


def change_reason() -> forms.Field:
    hint = _("Needed if you change the rules. The general report prints it, so name no laboratory.")
    return reason_field(hint, required=False)


class SchemeForm(ModelForm[Scheme]):
    preset = forms.TypedChoiceField(
        label=_("Kind of scheme"),
        help_text=_(
            "It fills in rules that you can change, and decides which choices the pages show. The "
            "kind itself stays."
        ),
        choices=[
            (each.value, format_lazy("{}: {}", each.label, DESCRIPTIONS[each])) for each in Preset
        ],
        widget=forms.RadioSelect,
        initial=Preset.SIMPLE.value,
        required=False,
        empty_value=Preset.SIMPLE.value,
    )
    field_order = ["name", "prefix", "preset"]

    class Meta:
        model = Scheme
        fields = ["name", "prefix", "description", "methods", "instruments"]
        help_texts = {
            "name": _("A series of rounds on one kind of material, such as “Cereals and flour”."),
            "prefix": _("It begins each round’s code: FLOUR gives FLOUR-2027-01."),
            "methods": _("One a line. Laboratories can also type their own."),
            "instruments": _("One a line."),
        }

    def __init__(self, data: Any, *, editing: Scheme | None = None) -> None:
        super().__init__(data, editing=editing)
        if editing:
            del self.fields["preset"]


class MeasurandNameForm(ModelForm[Measurand]):
    class Meta:
        model = Measurand
        fields = ["name"]


class DeadlineFields(forms.Form):
    """A date and a time in the provider's zone, cleaned to one instant named ``deadline``."""

    deadline_date = DateField(label=_("Results due on"))
    deadline_time = forms.TimeField(
        label=_("Results due at"),
        initial=time(23, 59),
        input_formats=["%H:%M"],  # no seconds: the instant shown is the instant enforced
        widget=forms.TimeInput({"type": "time"}, format="%H:%M"),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if deadline := self.initial.get("deadline"):
            local = timezone.localtime(deadline)
            self.initial = {
                **self.initial,
                "deadline_date": local.date(),
                "deadline_time": local.time(),
            }
        zone = timezone.get_current_timezone_name()
        self.fields["deadline_time"].help_text = gettext("Time zone: %(zone)s.") % {"zone": zone}

    def clean(self) -> dict[str, Any]:
        details = super().clean() or {}
        day, hour = details.pop("deadline_date", None), details.pop("deadline_time", None)
        if day is None or hour is None:
            return details
        deadline = datetime.combine(day, hour, timezone.get_current_timezone())
        if deadline.utcoffset() != deadline.replace(fold=1).utcoffset():
            self.add_error("deadline_time", gettext("The clocks change then. Choose another time."))
        else:
            details["deadline"] = deadline
        return details


class ExtensionForm(DeadlineFields):
    reason = reason_field(_("Kept in the records of the round."))


class RoundForm(DeadlineFields, ModelForm[Round]):
    enrol_same = forms.BooleanField(
        label=_("Enrol the same laboratories, under new codes"), required=False, initial=True
    )
    field_order = ["title", "code", "coordinator", "dispatch_date", *DeadlineFields.base_fields]

    class Meta:
        model = Round
        fields = ["title", "code", "coordinator", "dispatch_date", "instructions"]
        field_classes = {"dispatch_date": DateField}
        help_texts = {
            "title": _("Such as “Wheat flour, spring 2027”."),
            "code": _("Leave it empty to get the scheme’s next code."),
            "dispatch_date": _("When the test items are sent out."),
            "instructions": _("Shown to laboratories: storage, handling and how to report."),
        }

    def __init__(
        self,
        data: Any,
        *,
        editing: Round | None = None,
        copying: bool = False,
        is_circulated: bool = False,
        **options: Any,
    ) -> None:
        super().__init__(data, editing=editing, **options)
        self.editing = editing
        self.fields["code"].required = False
        current = Q(is_active=True) | Q(pk=editing.coordinator_id if editing else None)
        coordinator = self.fields["coordinator"]
        assert isinstance(coordinator, forms.ModelChoiceField)
        coordinator.queryset = User.objects.filter(current, role=Role.COORDINATOR)
        coordinator.empty_label = None
        if not copying:
            del self.fields["enrol_same"]
        if is_circulated:
            del self.fields["dispatch_date"]
            self.fields["deadline_date"].label = gettext("The round ends on")
            self.fields["deadline_date"].help_text = gettext(
                "Each laboratory gets its own, earlier deadline when you plan the dates."
            )
        if editing and not editing.is_draft:
            for name in ("code", *DeadlineFields.base_fields):
                del self.fields[name]

    def clean(self) -> dict[str, Any]:
        details = super().clean()
        deadline = details.get("deadline") or (self.editing and self.editing.deadline)
        sent = details.get("dispatch_date")
        if deadline and sent and sent > timezone.localdate(deadline):
            self.add_error("dispatch_date", gettext("The items must be sent before the deadline."))
        return details


class ItemForm(ModelForm[Item]):
    class Meta:
        model = Item
        fields = ["label", "description"]
        help_texts = {
            "label": _("As written on the container, such as A or B."),
            "description": _("Material, amount and packing. Laboratories see this."),
        }


class EnrolForm(forms.Form):
    laboratories = forms.ModelMultipleChoiceField(
        Laboratory.objects.none(),
        label=_("Laboratories"),
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": _("Tick at least one laboratory.")},
    )

    def __init__(self, data: Any, round: Round) -> None:
        super().__init__(data)
        self.candidates = Laboratory.objects.exclude(enrolments__round=round)
        field = self.fields["laboratories"]
        assert isinstance(field, forms.ModelMultipleChoiceField)
        field.queryset = self.candidates
        if round.has_analysers:
            hint = _("Those that these laboratories take part in. You can change them for each.")
            if len((measurands := measurands_field(round, str(hint))).initial) > 1:
                self.fields["measurands"] = measurands


class CodeForm(ModelForm[Enrolment]):
    class Meta:
        model = Enrolment
        fields = ["code"]
        help_texts = {"code": _("It must not hint at the laboratory’s name. 01 is not 1.")}
