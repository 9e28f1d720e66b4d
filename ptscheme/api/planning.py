"""A coordinator's operations up to the opening of a round."""

from datetime import date, datetime
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework import serializers

from participants import accounts, organisations
from participants.access import load_laboratory
from participants.models import Laboratory, Role
from ptcore.model.results import MAX_REPLICATES
from ptscheme.api.base import Address, CoordinatorEndpoint, Data, operation
from ptscheme.api.fields import Day, Deadline, Line, Strict, optional
from ptscheme.api.results import LATE_OFFER, UNSENT_CHANGES
from ptscheme.api.rules import REASON, OwnRulesSerializer, RulesSerializer, checked_rules
from rounds import enrolling, planning
from rounds.access import load_item_measurand, load_round, visible_enrolments
from rounds.models import Enrolment, Item, ItemMeasurand, Preset, Round, Scheme, code_characters
from rounds.progress import Progress
from rounds.rules.layers import ABSENT


def _text(most: int) -> serializers.CharField:
    return serializers.CharField(max_length=most, required=False, allow_blank=True)


def _existing(rows: QuerySet[Any], key: Any, field: str) -> Any:
    if found := rows.filter(pk=key).first():
        return found
    raise serializers.ValidationError({field: _("There is none with this id.")})


class SchemeSerializer(Strict):
    id = serializers.IntegerField(read_only=True)
    name = Line(max_length=200)
    prefix = Line(
        max_length=16, validators=[code_characters], help_text="Begins each round's code."
    )
    description = _text(2000)
    preset = serializers.ChoiceField(
        Preset.values, required=False, help_text="Fills in its rules. By default simple."
    )


class Schemes(CoordinatorEndpoint):
    @operation("List schemes", SchemeSerializer, paged=True)
    def get(self) -> QuerySet[Scheme]:
        return Scheme.objects.all()

    @operation("Create a scheme", SchemeSerializer, takes=SchemeSerializer, status=201)
    def post(self, data: Data) -> Scheme:
        return planning.save_scheme(actor=self.user, details=data)


class LaboratorySerializer(Strict):
    id = serializers.UUIDField(read_only=True)
    name = Line(max_length=200)
    address = _text(500)
    contact_name = optional(200)
    contact_email = Address(required=False, allow_blank=True)
    phone = optional(50)


class Laboratories(CoordinatorEndpoint):
    @operation("List laboratories", LaboratorySerializer, paged=True)
    def get(self) -> QuerySet[Laboratory]:
        return Laboratory.objects.all()

    @operation(
        "Register a laboratory", LaboratorySerializer, takes=LaboratorySerializer, status=201
    )
    def post(self, data: Data) -> Laboratory:
        return organisations.save_laboratory(actor=self.user, details=data)


class InvitationSerializer(Strict):
    email = Address()
    role = serializers.ChoiceField([Role.MANAGER.value, Role.ANALYST.value], default="manager")
    link = serializers.CharField(read_only=True, help_text="Also mailed, if a server is set.")


class Invitations(CoordinatorEndpoint):
    @operation(
        "Invite a user to a laboratory",
        InvitationSerializer,
        takes=InvitationSerializer,
        status=201,
        is_secret=True,
        loads=load_laboratory,
    )
    def post(self, laboratory: Laboratory, data: Data) -> Data:
        return data | {"link": accounts.invite(actor=self.user, laboratory=laboratory, **data)}


class MeasurandSerializer(Strict):
    id = serializers.IntegerField(read_only=True)
    item = Line(
        source="item.label",
        max_length=20,
        required=False,
        help_text="Its label; by default the first item.",
    )
    name = Line(max_length=100)
    unit = optional(30)
    decimals = serializers.IntegerField(min_value=0, max_value=12, required=False, allow_null=True)
    replicates = serializers.IntegerField(min_value=1, max_value=MAX_REPLICATES, required=False)
    instruction = optional(300)
    rules = RulesSerializer(
        source="rule_settings",
        required=False,
        help_text="Those in force. A key that you leave out is inherited, or else has its default.",
    )
    own_rules = OwnRulesSerializer(source="own_settings", required=False)


class MeasurandChangeSerializer(MeasurandSerializer):
    item = None  # type: ignore[assignment]
    reason = optional(500, help_text=REASON)


class ItemSerializer(Strict):
    label = Line(max_length=20)  # type: ignore[assignment]
    description = _text(2000)


class RoundSerializer(Strict):
    id = serializers.IntegerField(read_only=True)
    scheme = serializers.IntegerField(source="scheme_id", read_only=True)
    code = Line(max_length=40, required=False, validators=[code_characters])
    title = Line(max_length=200)
    preset = serializers.ChoiceField(Preset.values, read_only=True)
    status = serializers.ChoiceField(Round.Status.values, read_only=True)
    deadline = Deadline(help_text="Without an offset, in the provider's time zone.")
    dispatch_date = Day(required=False, allow_null=True)
    instructions = _text(10_000)
    released_at = serializers.DateTimeField(
        read_only=True, allow_null=True, help_text="Set once every report file exists."
    )


class NewRoundSerializer(RoundSerializer):
    scheme = serializers.IntegerField()
    copy_of = serializers.IntegerField(
        required=False, help_text="A round whose items and rules to copy."
    )


class RoundDetailSerializer(RoundSerializer):
    items = ItemSerializer(many=True, read_only=True)
    measurands = MeasurandSerializer(many=True, read_only=True, source="item_measurands")


def _check_dates(sent: date | None, deadline: datetime) -> None:
    if sent and sent > timezone.localdate(deadline):
        message = _("The items must be sent before the deadline.")
        raise serializers.ValidationError({"dispatch_date": message})


class Rounds(CoordinatorEndpoint):
    @operation("List rounds, latest first", RoundSerializer, paged=True)
    def get(self) -> QuerySet[Round]:
        return Round.objects.all()

    @operation(
        "Create a draft round, with the item A",
        RoundDetailSerializer,
        takes=NewRoundSerializer,
        status=201,
    )
    def post(self, data: Data) -> Round:
        scheme = _existing(Scheme.objects.all(), data.pop("scheme"), "scheme")
        source = (
            _existing(scheme.rounds.all(), data.pop("copy_of"), "copy_of")
            if "copy_of" in data
            else None
        )
        _check_dates(data.get("dispatch_date"), data["deadline"])
        return planning.create_round(actor=self.user, scheme=scheme, details=data, copy_of=source)


class OneRound(CoordinatorEndpoint):
    @operation("A round with its items and rules", RoundDetailSerializer)
    def get(self, round_id: int) -> Round:
        return load_round(self.user, round_id)

    @operation(
        "Change a round's details", RoundDetailSerializer, takes=RoundSerializer, loads=load_round
    )
    def patch(self, round: Round, data: Data) -> Round:
        _check_dates(
            data.get("dispatch_date", round.dispatch_date), data.get("deadline", round.deadline)
        )
        planning.update_round(actor=self.user, round=round, details=data)
        return load_round(self.user, round.pk)


class Items(CoordinatorEndpoint):
    @operation(
        "Add a test item, or describe the one with this label",
        ItemSerializer,
        takes=ItemSerializer,
        loads=load_round,
    )
    def post(self, round: Round, data: Data) -> Item:
        item = round.items.filter(label=data["label"]).first()
        return planning.save_item(actor=self.user, round=round, details=data, item=item)


def item_labelled(round: Round, label: str | None) -> Item:
    """Without a label, the first."""
    if item := (round.items.filter(label=label) if label else round.items).first():
        return item
    raise serializers.ValidationError({"item": _("The round has no item with this label.")})


def _rules_sent(round: Round, row: ItemMeasurand | None, data: Data) -> Data:
    """Takes them out of the data. A program may send back both keys as it read them."""
    whole, own = data.pop("rule_settings", None), data.pop("own_settings", None)
    stored = row.own_settings if row else {}
    if whole is not None and own is not None and own != stored:
        if row is None or whole != row.rules.settings_in_force():
            raise serializers.ValidationError(
                {"own_rules": _("Change only this, or only “rules”.")}
            )
        whole = None
    key, sent = ("own_rules", own) if whole is None else ("rules", whole)
    is_present = row is not None and not row.is_absent and round.settings.get("assigned") == ABSENT
    if is_present and sent is not None and not {"assigned", "categories"} & sent.keys():
        message = _("Give “assigned” too. Without it, this substance would count as absent.")
        raise serializers.ValidationError({key: message})
    if whole is not None:
        # “rules” does not show what is switched off, so leaving that out does not switch it on.
        off = {key: None for key in stored if row and key not in row.rule_settings}
        return {"rules": checked_rules(round.settings, off | whole, whole, "rules")}
    if own is None and row:
        return {"rules": row.rules}
    own = own or {}
    return {"rules": checked_rules(round.settings, own, own, "own_rules"), "own": own}


class Measurands(CoordinatorEndpoint):
    @operation(
        "Add a measurand",
        MeasurandSerializer,
        takes=MeasurandSerializer,
        status=201,
        loads=load_round,
    )
    def post(self, round: Round, data: Data) -> ItemMeasurand:
        item = item_labelled(round, data.pop("item", {}).get("label"))
        rules = _rules_sent(round, None, data)
        return planning.save_measurand(actor=self.user, item=item, details=data, **rules)


class OneMeasurand(CoordinatorEndpoint):
    @operation(
        "Change a measurand; “rules” or “own_rules” replaces all that it sets itself",
        MeasurandSerializer,
        takes=MeasurandChangeSerializer,
        loads=load_item_measurand,
    )
    def patch(self, row: ItemMeasurand, data: Data) -> ItemMeasurand:
        still_copied = row.given_value_copied and data.keys().isdisjoint(
            {"rule_settings", "own_settings"}
        )
        rules, reason = _rules_sent(row.item.round, row, data), data.pop("reason", "")
        return planning.save_measurand(
            actor=self.user,
            item=row.item,
            row=row,
            details={"name": row.name} | data,
            reason=reason,
            given_value_copied=still_copied,
            **rules,
        )


class EnrolmentSerializer(Strict):
    id = serializers.UUIDField(read_only=True)
    laboratory = serializers.UUIDField(source="laboratory_id")
    name = serializers.CharField(source="laboratory.name", read_only=True)
    lab = Line(
        source="code",
        max_length=12,
        required=False,
        validators=[code_characters],
        help_text="Its code. Drawn at random unless given, which needs a draft round.",
    )
    progress = serializers.ChoiceField(Progress.values, read_only=True)
    has_unsent_changes = serializers.BooleanField(read_only=True, help_text=UNSENT_CHANGES)
    has_late_offer = serializers.BooleanField(read_only=True, help_text=LATE_OFFER)


class Enrolments(CoordinatorEndpoint):
    @operation("Who takes part, and who has submitted", EnrolmentSerializer, paged=True)
    def get(self, round_id: int) -> QuerySet[Enrolment]:
        round = load_round(self.user, round_id)
        return visible_enrolments(self.user).filter(round=round).order_by("laboratory__name")

    @operation(
        "Enrol a laboratory",
        EnrolmentSerializer,
        takes=EnrolmentSerializer,
        status=201,
        may_repeat=True,
        loads=load_round,
    )
    def post(self, round: Round, data: Data) -> tuple[Enrolment, bool]:
        laboratory = _existing(Laboratory.objects.all(), data["laboratory_id"], "laboratory")
        is_new = bool(enrolling.enrol(actor=self.user, round=round, laboratories=[laboratory]))
        own = visible_enrolments(self.user).filter(round=round, laboratory=laboratory)
        if data.get("code", own.get().code) != own.get().code:
            enrolling.set_code(actor=self.user, enrolment=own.get(), code=data["code"])
        return own.get(), is_new
