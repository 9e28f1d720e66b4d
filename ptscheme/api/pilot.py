"""The pilot's dated measurements of one measurand."""

from rest_framework import serializers

from ptcore.model.definitions.compound import Reference
from ptcore.quantities.numbers import parse_non_negative, parse_number
from ptscheme.api.base import CoordinatorEndpoint, Data, operation
from ptscheme.api.fields import Day, Figure, Strict, Typed, optional
from rounds import lifecycle
from rounds.access import load_item_measurand
from rounds.circulation import pilot
from rounds.models import ItemMeasurand


class NewMeasurementSerializer(Strict):
    date = Day()
    value = Typed()
    u = Typed(parse_non_negative, help_text="A standard uncertainty.")


class NewMeasurementsSerializer(Strict):
    references = NewMeasurementSerializer(many=True, default=list)
    replace = serializers.BooleanField(default=False, help_text="Of all that are stored.")
    u_drift = Typed(parse_non_negative, required=False, allow_null=True)
    reason = optional(500, help_text="To change or remove one, once the round has opened.")


class MeasurementSerializer(serializers.Serializer[Reference]):
    date = serializers.DateField()
    value = Figure(exact=True)
    u = Figure(exact=True)


class MeasurementsSerializer(serializers.Serializer[Data]):
    references = MeasurementSerializer(many=True)
    u_drift = Figure(exact=True)
    outside = serializers.ListField(
        child=serializers.CharField(), help_text="The codes of those whose dates lie outside them."
    )


def _as_stored(row: ItemMeasurand) -> Data:
    row.refresh_from_db()
    series = pilot.series_of(row.item.round, row)
    outside = [enrolment.code for each in series for enrolment, _day in each.outside]
    return {"references": row.rules.references, "u_drift": row.rules.u_drift, "outside": outside}


class Measurements(CoordinatorEndpoint):
    @operation("The pilot's measurements", MeasurementsSerializer, loads=load_item_measurand)
    def get(self, row: ItemMeasurand) -> Data:
        return _as_stored(row)

    @operation(
        "Add to the pilot's measurements, or replace them",
        MeasurementsSerializer,
        takes=NewMeasurementsSerializer,
        loads=load_item_measurand,
    )
    def post(self, row: ItemMeasurand, data: Data) -> Data:
        lifecycle.hold(row.item.round_id)
        row.refresh_from_db()
        kept, u_drift = () if data["replace"] else row.rules.references, row.rules.u_drift
        new = [
            Reference(each["date"], parse_number(each["value"]), parse_number(each["u"]))
            for each in data["references"]
        ]
        if "u_drift" in data:
            u_drift = parse_number(data["u_drift"]) if data["u_drift"] else None
        pilot.save_measurements(
            actor=self.user,
            row=row,
            measurements=list(dict.fromkeys([*kept, *new])),
            u_drift=u_drift,
            reason=data.get("reason", ""),
        )
        return _as_stored(row)
