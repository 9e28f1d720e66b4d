"""Scores, and laboratories as a whole, as the API gives them to laboratories and coordinators."""

from typing import Any

from rest_framework import serializers

from ptcore.model.outcomes import Outcome, ScoredResult
from ptcore.model.overall import Grade
from ptcore.model.results import Kind, category_of
from ptcore.model.scores import Verdict
from ptcore.tables.output import laboratory_data
from ptcore.wording.explanations import remarks_for_laboratory, worked_sum
from ptcore.wording.overall_words import conclusion
from ptcore.wording.own_figures import own_peer_group
from ptcore.wording.ranges import acceptable_limits, in_own_unit
from ptscheme.api.base import Data
from ptscheme.api.fields import Figure
from records.translation import translate
from scoring.models import StoredLaboratory, StoredScore


class AsReportedSerializer(serializers.Serializer[Any]):
    unit = serializers.CharField()
    assigned_value = Figure(exact=True)
    acceptable_from = Figure(exact=True)
    acceptable_to = Figure(exact=True)


def _as_reported(outcome: Outcome, scored: ScoredResult) -> Data:
    target = outcome.target_of(scored)
    unit, assigned = outcome.unit, target.printed_assigned
    limits = acceptable_limits(outcome.rules, target, scored)
    if own := in_own_unit(outcome, scored):
        unit, assigned, limits = own.unit, own.assigned, own.acceptable
    low, high = limits or (None, None)
    return {"unit": unit, "assigned_value": assigned, "acceptable_from": low, "acceptable_to": high}


class ScoreSerializer(serializers.Serializer[Any]):
    lab = serializers.CharField()
    item = serializers.CharField(allow_null=True, help_text="Null where the round has one item.")
    measurand = serializers.CharField()
    unit = serializers.CharField(help_text="Of value, assigned_value, u_assigned and sigma_pt.")
    reported = serializers.CharField()
    value = Figure()
    category = serializers.CharField(allow_null=True)
    answer = serializers.CharField(allow_null=True, help_text="Of a qualitative measurand.")
    assigned_value = Figure()
    u_assigned = Figure()
    sigma_pt = Figure()
    score_type = serializers.CharField(allow_null=True)
    score = Figure(exact=True)
    zeta = Figure(exact=True, help_text="For information, unless it is the score.")
    verdict = serializers.ChoiceField([verdict.value for verdict in Verdict])
    worked_sum = serializers.CharField(allow_null=True)
    notes = serializers.ListField(child=serializers.CharField())
    analyser = serializers.CharField(allow_null=True, help_text="Null where it has no name.")
    finding = serializers.ChoiceField(["false-negative", "false-positive"], allow_null=True)
    outlier = serializers.BooleanField()
    acceptance_limit = Figure()
    peer_group = serializers.CharField(allow_null=True, help_text="As this laboratory spelt it.")
    peers = serializers.IntegerField(
        allow_null=True, help_text="The results in that group, or else in all."
    )
    analysed_on = serializers.DateField(allow_null=True)
    as_reported = AsReportedSerializer(help_text="As printed, in the laboratory's own unit.")

    def to_representation(self, stored: StoredScore) -> Data:
        outcome, scored = stored.outcome.outcome, stored.scored
        target, agreement = outcome.target_of(scored), outcome.agreement
        return super().to_representation(
            {
                "lab": scored.result.lab,
                "item": outcome.measurand.item,
                "measurand": outcome.measurand.name,
                "unit": outcome.unit,
                "reported": scored.result.reported,
                "value": scored.value if scored.kind == Kind.NUMBER else None,
                "category": category_of(scored.result) or None,
                "answer": (agreement and agreement.answer) or None,
                "assigned_value": target.assigned,
                "u_assigned": target.u,
                "sigma_pt": target.sigma,
                "score_type": None
                if agreement or outcome.rules.is_absent
                else target.score_type.value,
                "score": scored.score,
                "zeta": scored.zeta,
                "verdict": scored.verdict.value,
                "worked_sum": worked_sum(outcome, scored),
                "notes": [translate(each) for each in remarks_for_laboratory(outcome, scored)],
                "analyser": scored.result.analyser or None,
                "finding": scored.finding,
                "outlier": scored.is_outlier,
                "acceptance_limit": target.limit,
                "peer_group": own_peer_group(outcome, scored) or None,
                "peers": None if outcome.rules.is_stated else outcome.peers_of(scored),
                "analysed_on": scored.result.analysed_on,
                "as_reported": _as_reported(outcome, scored),
            }
        )


class OverallSerializer(serializers.Serializer[Any]):
    """What the round's rules do not ask for is null."""

    lab = serializers.CharField()
    analyser = serializers.CharField(allow_null=True)
    az2 = Figure(exact=True)
    aaz = Figure(exact=True)
    az2_grade = serializers.ChoiceField([each.value for each in Grade], allow_null=True)
    analysed = serializers.IntegerField(allow_null=True)
    detected = serializers.IntegerField(allow_null=True)
    false_negatives = serializers.IntegerField(allow_null=True)
    false_positives = serializers.IntegerField(allow_null=True)
    category = serializers.CharField(allow_null=True, help_text="A or B.")
    percent_satisfactory = Figure(exact=True)
    passed = serializers.BooleanField(allow_null=True)
    failed_measurands = serializers.ListField(child=serializers.CharField(), allow_null=True)
    conclusion = serializers.ListField(child=serializers.CharField(), help_text="In sentences.")

    def to_representation(self, stored: StoredLaboratory) -> Data:
        words = {"conclusion": [*map(translate, conclusion(stored.outcome))]}
        return super().to_representation(laboratory_data(stored.outcome) | words)
