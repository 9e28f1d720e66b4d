"""A laboratory's scope in a residue round."""

from decimal import Decimal
from typing import Any
from uuid import UUID

from django.utils.translation import gettext as _
from rest_framework import serializers

from ptcore.quantities.numbers import parse_positive, spelling_key
from ptcore.quantities.units import shift_between
from ptscheme.api.base import Data, LaboratoryEndpoint, operation
from ptscheme.api.fields import Figure, Line, Strict, Typed, optional
from rounds.access import load_for_submitting
from rounds.findings.scope import RoundScope, Substance, refuse_unless_target_list, save_scope
from rounds.models import Enrolment


class ScopeLineSerializer(serializers.Serializer[Substance]):
    measurand = serializers.CharField(source="name")
    unit = serializers.CharField()
    required_limit = Figure(exact=True)
    analysed = serializers.SerializerMethodField(help_text="Null until you have said.")
    reporting_limit = Figure(exact=True, source="limit")
    is_above_required = serializers.BooleanField()

    def get_analysed(self, substance: Substance) -> bool | None:
        return substance.limit is not None if substance.is_stated else None


class ScopeSerializer(serializers.Serializer[RoundScope]):
    substances = ScopeLineSerializer(many=True)


class ScopeStatementSerializer(Strict):
    measurand = Line(max_length=100)
    unit = optional(30, help_text="If given, it must be the unit that the round asks for.")
    analysed = serializers.BooleanField(default=True)
    reporting_limit = Typed(parse_positive, required=False, allow_null=True)


class ScopeChangeSerializer(Strict):
    substances = ScopeStatementSerializer(many=True, required=False)
    others_analysed = serializers.BooleanField(
        required=False, help_text="For those not named. Without it they stay as they are."
    )
    reporting_limit = Typed(
        parse_positive,
        required=False,
        help_text="For each that is analysed and has none of its own.",
    )


def _named(known: dict[str, list[Substance]], data: Data) -> Substance:
    found = known.get(spelling_key(data["measurand"]), [])
    if not found:
        raise serializers.ValidationError({"measurand": _("It is not on this round’s list.")})
    unit = data.get("unit")
    fitting = [each for each in found if not unit or shift_between(unit, each.unit) == 0]
    if len(fitting) != 1:
        units = "” / “".join(each.unit for each in found)
        raise serializers.ValidationError({"unit": _("Report in “%(unit)s”.") % {"unit": units}})
    return fitting[0]


def _limit(substance: Substance, own: str | None, usual: str | None) -> Decimal:
    if text := own or usual:
        return parse_positive(text)
    if substance.limit is None:
        message = _("Give the reporting limit for %(name)s.") % {"name": substance.name}
        raise serializers.ValidationError({"reporting_limit": message})
    return substance.limit


def _limits(scope: RoundScope, data: Data) -> dict[Substance, Decimal | None]:
    known, usual = scope.by_spelling(), data.get("reporting_limit")
    limits: dict[Substance, Decimal | None] = {}
    errors: dict[str, Any] = {}
    for index, line in enumerate(data.get("substances", ())):
        try:
            if (each := _named(known, line)) in limits:
                raise serializers.ValidationError({"measurand": _("It is given twice.")})
            own = line.get("reporting_limit")
            limits[each] = _limit(each, own, usual) if line["analysed"] else None
        except serializers.ValidationError as error:
            errors[str(index)] = error.detail
    if errors:
        raise serializers.ValidationError({"substances": errors})
    if "others_analysed" in data:
        for each in (each for each in scope.substances if each not in limits):
            limits[each] = _limit(each, None, usual) if data["others_analysed"] else None
    if not limits:
        message = _("Name some substances, or give “others_analysed”.")
        raise serializers.ValidationError({"substances": message})
    return limits


def _scope_of(enrolment: Enrolment) -> RoundScope:
    refuse_unless_target_list(enrolment)
    return RoundScope(enrolment)


class MyScope(LaboratoryEndpoint):
    @operation("What you analyse of a residue round's list", ScopeSerializer)
    def get(self, enrolment_id: UUID) -> RoundScope:
        return _scope_of(load_for_submitting(self.user, enrolment_id))

    @operation(
        "State your scope, which carries over to the next round",
        ScopeSerializer,
        takes=ScopeChangeSerializer,
        loads=load_for_submitting,
    )
    def post(self, enrolment: Enrolment, data: Data) -> RoundScope:
        limits = {each.key: limit for each, limit in _limits(_scope_of(enrolment), data).items()}
        save_scope(actor=self.user, enrolment=enrolment, limits=limits)
        return RoundScope(enrolment)
