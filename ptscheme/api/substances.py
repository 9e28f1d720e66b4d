"""A round's list of targets, and which of them are in the test item."""

from django.utils.translation import gettext as _
from rest_framework import serializers

from ptcore.quantities.numbers import parse_positive, spelling_key
from ptscheme.api.base import CoordinatorEndpoint, Data, operation
from ptscheme.api.fields import Line, Strict, Typed, optional
from ptscheme.api.planning import RoundDetailSerializer, item_labelled
from ptscheme.api.rules import REASON
from records.refusal import Refusal
from rounds.access import load_round
from rounds.guards import MOST_SUBSTANCES
from rounds.lists import substances
from rounds.lists.pasted import LONGEST_NAME, Substance
from rounds.models import Round


class SubstanceSerializer(Strict):
    name = Line(max_length=LONGEST_NAME)
    required_limit = Typed(parse_positive, required=False, help_text="By default the round's.")


class SubstanceListSerializer(Strict):
    unit = Line(max_length=30)
    substances = serializers.ListField(child=SubstanceSerializer(), max_length=MOST_SUBSTANCES)
    reason = optional(500, help_text=REASON)


class PresenceSerializer(Strict):
    item = Line(max_length=20, required=False, help_text="Its label; by default the first item.")
    present = serializers.ListField(
        child=Line(max_length=LONGEST_NAME), help_text="Every other substance becomes absent."
    )
    reason = optional(500, help_text=REASON)


def _check_kind(round: Round) -> None:
    if not round.is_target_list:
        raise Refusal(_("Only a round of a residue scheme has a list of substances."))


class Substances(CoordinatorEndpoint):
    @operation(
        "Add substances as absent, or change their required limits",
        RoundDetailSerializer,
        takes=SubstanceListSerializer,
        loads=load_round,
    )
    def post(self, round: Round, data: Data) -> Round:
        _check_kind(round)
        listed: dict[str, Substance] = {}
        for each in data.pop("substances"):
            limit = parse_positive(each["required_limit"]) if "required_limit" in each else None
            if (key := spelling_key(each["name"])) in listed:
                message = _("%(name)s is on the list twice.") % each
                raise serializers.ValidationError({"substances": message})
            listed[key] = Substance(each["name"], limit)
        substances.save_substances(
            actor=self.user, round=round, substances=[*listed.values()], **data
        )
        return load_round(self.user, round.pk)


class Presence(CoordinatorEndpoint):
    @operation(
        "Say which substances are in a test item",
        RoundDetailSerializer,
        takes=PresenceSerializer,
        loads=load_round,
    )
    def post(self, round: Round, data: Data) -> Round:
        _check_kind(round)
        rows = item_labelled(round, data.get("item")).measurands.all()
        named = {spelling_key(name): name for name in data["present"]}
        if unknown := sorted(named.keys() - {spelling_key(row.name) for row in rows}):
            message = _("%(name)s is not on the list.") % {"name": named[unknown[0]]}
            raise serializers.ValidationError({"present": message})
        substances.mark_presence(
            actor=self.user,
            round=round,
            present={row.pk: spelling_key(row.name) in named for row in rows},
            reason=data.get("reason", ""),
        )
        return load_round(self.user, round.pk)
