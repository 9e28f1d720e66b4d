"""An artefact's circulation: all of it for a coordinator, and its own turns for a laboratory."""

from typing import Any
from uuid import UUID

from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework import serializers

from participants.models import Provider
from ptscheme.api.base import CoordinatorEndpoint, Data, LaboratoryEndpoint, operation
from ptscheme.api.fields import Day, Line, Strict, optional
from rounds import dispatching
from rounds.access import load_enrolment, load_round, load_turn
from rounds.circulation import schedule, travelling
from rounds.circulation.schedule import Dates, Key
from rounds.circulation.standing import Standing
from rounds.models import Parcel, Round, Turn


def _of_parcel(field: type[serializers.Field[Any, Any, Any, Any]], name: str) -> Any:
    return field(source=f"parcel.{name}", allow_null=True, default=None)


class OwnTurnSerializer(serializers.Serializer[Turn]):
    id = serializers.UUIDField()
    turn = serializers.IntegerField(source="number", help_text="Which of the laboratory's own.")
    arrives_on = serializers.DateField()
    return_by = serializers.DateField()
    results_due = serializers.DateField(help_text="At 23:59, in the provider's time zone.")
    state = serializers.ChoiceField(Turn.State.values)
    dispatched_on = _of_parcel(serializers.DateField, "dispatched_on")
    carrier = _of_parcel(serializers.CharField, "carrier")
    tracking_number = _of_parcel(serializers.CharField, "tracking_number")
    received_on = _of_parcel(serializers.DateField, "received_on")
    condition = _of_parcel(serializers.CharField, "state")
    remarks = _of_parcel(serializers.CharField, "remarks")
    sent_back_on = serializers.DateField(allow_null=True)
    return_carrier = serializers.CharField()
    return_tracking_number = serializers.CharField()
    returned_on = serializers.DateField(allow_null=True)
    is_late_back = serializers.BooleanField(help_text="It should have been sent back by now.")


class TurnSerializer(OwnTurnSerializer):
    lab = serializers.CharField(source="enrolment.code")
    laboratory = serializers.CharField(source="enrolment.laboratory.name")


def _codes(help_text: str) -> Any:
    return serializers.ListField(child=serializers.CharField(), help_text=help_text)


class CirculationSerializer(serializers.Serializer[Standing]):
    artefact = TurnSerializer(
        source="out", allow_null=True, help_text="The turn that has it. Null while you do."
    )
    late_with_results = _codes("The codes of those who had the artefact and sent no results.")
    unfinished = _codes("The codes of those that publication waits for.")
    deadline = serializers.DateTimeField(source="round.deadline", help_text="The round's own.")
    turns = TurnSerializer(many=True)


class PlannedTurnSerializer(Strict):
    lab = Line(max_length=12, help_text="The laboratory's code in this round.")
    turn = serializers.IntegerField(
        default=1, min_value=1, max_value=99, help_text="2 for another."
    )
    arrives_on = Day(allow_null=True, help_text="Three null dates remove the turn.")
    return_by = Day(allow_null=True)
    results_due = Day(allow_null=True)


class PlanSerializer(Strict):
    turns = PlannedTurnSerializer(many=True, allow_empty=False)
    reason = optional(500)


def _dates(round: Round, turns: list[Data]) -> dict[Key, Dates | None]:
    ids, dates = dict(round.enrolments.values_list("code", "pk")), {}
    for index, turn in enumerate(turns):
        days, problem = [turn[name] for name in Dates._fields], None
        if turn["lab"] not in ids:
            problem = {"lab": _("No laboratory has this code in this round.")}
        elif (key := (ids[turn["lab"]], turn["turn"])) in dates:
            problem = {"lab": _("It is given twice.")}
        elif any(days) and not all(days):
            message = _("Give all three dates, or empty all three for no turn.")
            problem = {Dates._fields[days.index(None)]: message}
        if problem:
            raise serializers.ValidationError({"turns": {str(index): problem}})
        dates[key] = Dates(*days) if all(days) else None
    return dates


class Circulation(CoordinatorEndpoint):
    @operation("Where the artefact is, and every turn", CirculationSerializer, loads=load_round)
    def get(self, round: Round) -> Standing:
        schedule.refuse_unless_circulated(round)
        return Standing(round)

    @operation(
        "Plan or change turns; those left out stay as they are",
        CirculationSerializer,
        takes=PlanSerializer,
        loads=load_round,
    )
    def post(self, round: Round, data: Data) -> Standing:
        dates = _dates(round, data.pop("turns"))
        schedule.plan_turns(actor=self.user, round=round, dates=dates, **data)
        return Standing(load_round(self.user, round.pk))


class DispatchSerializer(Strict):
    dispatched_on = Day(default=timezone.localdate)
    carrier = optional(100)
    tracking_number = optional(100)


class Dispatch(CoordinatorEndpoint):
    @operation("Record that it is sent", TurnSerializer, takes=DispatchSerializer, loads=load_turn)
    def post(self, turn: Turn, data: Data) -> Turn:
        travelling.send(actor=self.user, turn=turn, **data)
        return load_turn(self.user, turn.pk)


class ReturnSerializer(Strict):
    returned_on = Day(default=timezone.localdate)
    remarks = optional(500)


class Return(CoordinatorEndpoint):
    @operation("Record that it is back", TurnSerializer, takes=ReturnSerializer, loads=load_turn)
    def post(self, turn: Turn, data: Data) -> Turn:
        travelling.record_return(actor=self.user, turn=turn, **data)
        return load_turn(self.user, turn.pk)


class MyTurnsSerializer(serializers.Serializer[Any]):
    return_to = serializers.CharField(help_text="The provider's name and address.")
    turns = OwnTurnSerializer(many=True)


class MyTurns(LaboratoryEndpoint):
    @operation("Your own dates with the artefact", MyTurnsSerializer)
    def get(self, enrolment_id: UUID) -> Data:
        provider, enrolment = Provider.current(), load_enrolment(self.user, enrolment_id)
        return {
            "return_to": f"{provider.name}\n{provider.address}".strip(),
            "turns": enrolment.turns.select_related("parcel"),
        }


class ArrivalSerializer(Strict):
    condition = serializers.ChoiceField(Parcel.State.values[1:], default="received")
    received_on = Day(default=timezone.localdate)
    remarks = optional(5000, help_text="Needed if it is damaged.")


class Arrival(LaboratoryEndpoint):
    @operation("Confirm its arrival", OwnTurnSerializer, takes=ArrivalSerializer, loads=load_turn)
    def post(self, turn: Turn, data: Data) -> Turn:
        state, parcel = data.pop("condition"), travelling.parcel_of(turn)
        dispatching.confirm(actor=self.user, parcel=parcel, state=state, **data)
        return load_turn(self.user, turn.pk)


class SendingBackSerializer(Strict):
    sent_back_on = Day(default=timezone.localdate)
    carrier = optional(100)
    tracking_number = optional(100)


class SendingBack(LaboratoryEndpoint):
    @operation(
        "Confirm sending it back", OwnTurnSerializer, takes=SendingBackSerializer, loads=load_turn
    )
    def post(self, turn: Turn, data: Data) -> Turn:
        travelling.send_back(actor=self.user, turn=turn, **data)
        return load_turn(self.user, turn.pk)
