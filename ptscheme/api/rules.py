"""The rules of a scheme, a round or a measurand."""

from collections.abc import Mapping
from typing import Any, assert_never

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from ptcore.model.definitions.base import Definition, Family
from ptcore.model.definitions.keys import DEPENDENT_KEYS, RULE_KEYS
from ptcore.model.definitions.parameters import (
    MAX_CATEGORIES,
    Answers,
    Choice,
    Cutoff,
    Factors,
    Measurements,
    Number,
    Parameter,
    Percent,
    Switch,
    Text,
    Whole,
)
from ptcore.model.overall import OVERALL_KEYS
from ptcore.model.rules import Rules, settings_that_apply
from ptscheme.api.base import CoordinatorEndpoint, Data, operation
from ptscheme.api.fields import Line, Strict, Typed, checked, optional
from rounds.access import load_round, load_scheme
from rounds.models import Round, Scheme
from rounds.rules import changing, layers

REASON = "Needed to change rules once the round has opened."


class ReferenceSerializer(Strict):
    date = Line(max_length=10, help_text="Such as 2026-01-12.")
    value = Typed()
    u = Typed(help_text="Its standard uncertainty.")


@extend_schema_field(
    {"oneOf": [{"type": "string"}, {"type": "array", "items": {"type": "string"}}]}
)
class _Groups(serializers.Field[Any, Any, Any, Any]):
    def to_internal_value(self, data: Any) -> Any:
        line = Line(max_length=200)
        if isinstance(data, list):
            return [line.run_validation(each) for each in data[:10]]
        return line.run_validation(data)

    def to_representation(self, value: Any) -> Any:
        return value


def _rule_field(defined: Family[Definition] | Parameter, **options: Any) -> Any:
    options["required"] = False
    if isinstance(defined, Family):
        numbers = (
            f"a number{e.suffix and ' with '}{e.suffix}{' + a number' if e.plus else ''}"
            for e in defined
            if e.written_as
        )
        choices = ", ".join([*defined.names, *dict.fromkeys(numbers)])
        return Typed(None, help_text=f"One of: {choices}.", **options)
    options["help_text"] = f"{defined.label}."
    match defined.kind:
        case Choice(among):
            options["help_text"] = f"One of: {'; '.join(among)}."
            return _Groups(**options) if defined.key == "group_by" else Typed(None, **options)
        case Number() | Percent() | Cutoff():
            return Typed(None, **options)
        case Whole():
            return serializers.IntegerField(**options)
        case Switch():
            return serializers.BooleanField(**options)
        case Text(longest):
            return Line(max_length=longest, allow_blank=True, **options)
        case Answers():
            answer = Line(max_length=200)
            return serializers.ListField(child=answer, max_length=MAX_CATEGORIES, **options)
        case Factors():
            return serializers.DictField(child=Typed(None), **options)
        case Measurements():
            return ReferenceSerializer(many=True, **options)
        case _:
            assert_never(defined.kind)


class RulesSerializer(Strict):
    """The keys of a rules file."""

    def get_fields(self) -> dict[str, Any]:
        return {key: _rule_field(each) for key, each in RULE_KEYS.items()}

    def to_representation(self, settings: Any) -> Data:
        return super().to_representation(Rules.from_settings(settings).settings_in_force())


class OwnRulesSerializer(Strict):
    """What is set here and not inherited. A null switches off what would be inherited."""

    keys: Mapping[str, Family[Definition] | Parameter] = RULE_KEYS

    def get_fields(self) -> dict[str, Any]:
        return {key: _rule_field(each, allow_null=True) for key, each in self.keys.items()}

    def to_representation(self, settings: Any) -> Data:
        return {key: settings[key] for key in self.keys if key in settings}


class SharedRulesSerializer(OwnRulesSerializer):
    """The keys of a rules file that measurands can inherit. A null switches one off."""

    keys = {
        key: each
        for key, each in layers.KEYS.items()
        if key not in layers.NOT_INHERITED and key not in OVERALL_KEYS
    }


class OverallRulesSerializer(OwnRulesSerializer):
    """The [overall] table of a rules file. A null switches a key off."""

    keys = OVERALL_KEYS


def checked_rules(inherited: layers.Settings, own: layers.Settings, sent: Data, name: str) -> Rules:
    """A measurand's. A key that was sent and would have no effect is an error."""
    try:
        rules: Rules = checked(lambda settings: layers.resolve(inherited, settings), own)
    except serializers.ValidationError as error:
        raise serializers.ValidationError({name: {"non_field_errors": error.detail}}) from None
    used = settings_that_apply(layers.rule_settings(inherited, own))
    for key in sorted(sent.keys() & DEPENDENT_KEYS.keys() - used.keys()):
        if sent[key]:
            raise serializers.ValidationError({name: {key: _("The other rules do not use this.")}})
    return rules


class LayerSerializer(Strict):
    rules = SharedRulesSerializer(required=False)
    overall = OverallRulesSerializer(required=False)


class RoundRulesSerializer(LayerSerializer):
    scheme = LayerSerializer(read_only=True, help_text="The scheme's, as the round has them.")
    in_force = LayerSerializer(read_only=True, help_text="What its measurands inherit.")
    is_behind_scheme = serializers.BooleanField(
        read_only=True, help_text="Whether the scheme's rules have changed since."
    )


class RoundRulesChangeSerializer(RoundRulesSerializer):
    take_scheme = serializers.BooleanField(
        required=False, help_text="Take the scheme's present rules."
    )
    reason = optional(500, help_text=REASON)


def _parts(settings: layers.Settings) -> Data:
    return {"rules": settings, "overall": settings}


def _replaced(settings: layers.Settings, data: Data) -> Data:
    overall = layers.overall_part(settings)
    rules = {key: value for key, value in settings.items() if key not in overall}
    return {**data.get("rules", rules), **data.get("overall", overall)}


class SchemeRules(CoordinatorEndpoint):
    @operation("The rules that a scheme's rounds inherit", LayerSerializer)
    def get(self, scheme_id: int) -> Data:
        return _parts(load_scheme(self.user, scheme_id).settings)

    @operation(
        "Replace a scheme's “rules”, its “overall”, or both; its drafts follow",
        LayerSerializer,
        takes=LayerSerializer,
        loads=load_scheme,
    )
    def patch(self, scheme: Scheme, data: Data) -> Data:
        settings = _replaced(scheme.settings, data)
        changing.save_scheme_rules(actor=self.user, scheme=scheme, settings=settings)
        return _parts(load_scheme(self.user, scheme.pk).settings)


class RoundRules(CoordinatorEndpoint):
    def _layers(self, round_id: int) -> Data:
        round = load_round(self.user, round_id)
        return _parts(round.own_settings) | {
            "scheme": _parts(round.scheme_settings),
            "in_force": _parts(round.settings),
            "is_behind_scheme": round.is_behind_scheme,
        }

    @operation("A round's own rules, and those that it inherits", RoundRulesSerializer)
    def get(self, round_id: int) -> Data:
        return self._layers(round_id)

    @operation(
        "Replace a round's own “rules”, its “overall”, or both",
        RoundRulesSerializer,
        takes=RoundRulesChangeSerializer,
        loads=load_round,
    )
    def patch(self, round: Round, data: Data) -> Data:
        changing.save_round_rules(
            actor=self.user,
            round=round,
            settings=_replaced(round.own_settings, data),
            take_scheme=data.get("take_scheme", False),
            reason=data.get("reason", ""),
        )
        return self._layers(round.pk)
