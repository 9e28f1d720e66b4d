"""A laboratory's analysers, and the measurands that it takes part in."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.utils.translation import gettext as _
from rest_framework import serializers

from ptcore.quantities.numbers import spelling_key
from ptscheme.api.base import CoordinatorEndpoint, Data, Endpoint, operation
from ptscheme.api.fields import Line, Strict
from rounds import analysers, enrolling
from rounds.access import load_enrolment, with_own_progress
from rounds.models import Enrolment
from rounds.progress import Progress
from rounds.results.sets import ResultSet, named, sets_of
from rounds.subscriptions import measurands_of


def number_of(enrolment: Enrolment, name: str | None) -> int | None:
    """Of the result set that a request names. None stands for the first."""
    if not name:
        return None
    analysers.refuse_without_analysers(enrolment)
    sets = sets_of(enrolment)
    if found := named(sets, name):
        return found.number
    known = ", ".join(each.analyser for each in sets) or "–"
    message = _("The laboratory has no analyser “%(name)s”. It has: %(known)s.")
    raise serializers.ValidationError({"analyser": message % {"name": name, "known": known}})


def _ids(enrolment: Enrolment, names: Sequence[str] | None) -> list[int] | None:
    if names is None:
        return None
    known = measurands_of(enrolment.round)
    ids = {spelling_key(name): key for key, name in known.items()}
    if any(spelling_key(name) not in ids for name in names):
        message = _("It is not just one of this round’s: %(known)s.")
        problem = message % {"known": ", ".join(known.values())}
        raise serializers.ValidationError({"measurands": problem})
    return [ids[spelling_key(name)] for name in names]


def _names(**options: Any) -> serializers.ListField:
    return serializers.ListField(
        child=Line(max_length=100), allow_null=True, help_text="Null for all.", **options
    )


class AnalyserSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(allow_null=True, help_text="Null until it has been named.")
    nominated = serializers.BooleanField()
    measurands = serializers.ListField(child=serializers.CharField(), help_text="Those it owes.")
    progress = serializers.ChoiceField(Progress.values)


def _described(result_set: ResultSet) -> Data:
    rows = result_set.enrolment.round.item_measurands()
    return {
        "name": result_set.analyser or None,
        "nominated": result_set.is_first,
        "measurands": list(dict.fromkeys(row.name for row in rows if result_set.owes(row))),
        "progress": vars(with_own_progress(result_set).enrolment)["progress"],
    }


class AnalysersSerializer(serializers.Serializer[Any]):
    analysers = AnalyserSerializer(many=True)


class AnalyserChangeSerializer(Strict):
    name = Line(
        max_length=analysers.LONGEST_NAME,
        help_text="A new name adds an analyser. The very first names the set that is there.",
    )
    new_name = Line(max_length=analysers.LONGEST_NAME, required=False)
    measurands = _names(required=False)
    nominate = serializers.BooleanField(default=False)
    remove = serializers.BooleanField(default=False)


class Analysers(Endpoint):
    @operation("A laboratory's analysers, the nominated one first", AnalysersSerializer)
    def get(self, enrolment_id: UUID) -> Data:
        return self._all(load_enrolment(self.user, enrolment_id))

    def _all(self, enrolment: Enrolment) -> Data:
        return {"analysers": [_described(each) for each in sets_of(enrolment)]}

    @operation(
        "Add, change, nominate or remove an analyser",
        AnalysersSerializer,
        takes=AnalyserChangeSerializer,
        loads=load_enrolment,
    )
    def post(self, enrolment: Enrolment, data: Data) -> Data:
        whose: Data = {"actor": self.user, "enrolment": enrolment}
        name, sets = data["name"], sets_of(enrolment)
        if data["remove"] or "new_name" in data:
            number_of(enrolment, name)  # it must exist
        found = named(sets, name) or (None if sets[0].analyser else sets[0])
        kept = found.runs if found else None
        only = _ids(enrolment, data["measurands"]) if "measurands" in data else kept
        if found is None:
            number = analysers.add_analyser(**whose, name=name, measurands=only).number
        elif data["remove"]:
            analysers.remove_analyser(**whose, number=found.number)
            return self._all(enrolment)
        else:
            number, name = found.number, data.get("new_name") or found.analyser or name
            analysers.change_analyser(**whose, number=number, name=name, measurands=only)
        if data["nominate"]:
            analysers.nominate(**whose, number=number)
        return self._all(enrolment)


class SubscriptionSerializer(Strict):
    measurands = _names()


def _subscription(enrolment: Enrolment) -> Data:
    only = enrolment.only_measurands
    return {"measurands": only and list(measurands_of(enrolment.round, only).values())}


class Subscription(CoordinatorEndpoint):
    @operation("The measurands that a laboratory takes part in", SubscriptionSerializer)
    def get(self, enrolment_id: UUID) -> Data:
        return _subscription(load_enrolment(self.user, enrolment_id))

    @operation(
        "Choose a laboratory's measurands",
        SubscriptionSerializer,
        takes=SubscriptionSerializer,
        loads=load_enrolment,
    )
    def post(self, enrolment: Enrolment, data: Data) -> Data:
        chosen = _ids(enrolment, data["measurands"])
        enrolling.set_measurands(actor=self.user, enrolment=enrolment, measurands=chosen)
        return _subscription(load_enrolment(self.user, enrolment.pk))
