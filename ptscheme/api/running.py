"""A coordinator's operations from the opening of a round to its reports."""

from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from rest_framework import serializers

from participants.models import Technique
from ptcore.model.outcomes import Target
from ptcore.tables.output import item_check_data
from ptcore.wording.item_words import ItemCheck, item_remarks
from ptscheme.api.analysers import number_of
from ptscheme.api.base import CoordinatorEndpoint, Data, operation
from ptscheme.api.fields import Deadline, Figure, Line, Strict
from ptscheme.api.planning import EnrolmentSerializer, RoundSerializer
from ptscheme.api.results import (
    EntriesSerializer,
    MeasurandNameSerializer,
    ReportFileSerializer,
    ResultSerializer,
    SubmissionSerializer,
    analyser_field,
    entries_of,
    named_row,
)
from ptscheme.api.scores import OverallSerializer, ScoreSerializer
from records.models import Job
from records.refusal import Refusal
from records.translation import translate
from reports.models import Report, ReportFile, ReportText
from reports.publication import anonymity, preparing, publishing
from reports.publication.checks import checks_of_round
from rounds import enrolling, lifecycle
from rounds.access import load_enrolment, load_round
from rounds.models import Enrolment, Result, Round, Submission
from rounds.results import corrections
from scoring.evaluations import current_evaluation, evaluate_round
from scoring.models import Evaluation, StoredScore


class ReasonSerializer(Strict):
    reason = Line(max_length=500)


class ExtensionSerializer(ReasonSerializer):
    deadline = Deadline()


class OpeningSerializer(Strict):
    is_blank = serializers.BooleanField(
        default=False, help_text="Open it although no substance is marked present."
    )


class Open(CoordinatorEndpoint):
    @operation("Open a draft round", RoundSerializer, takes=OpeningSerializer, loads=load_round)
    def post(self, round: Round, data: Data) -> Round:
        lifecycle.open_round(actor=self.user, round=round, may_be_blank=data["is_blank"])
        return load_round(self.user, round.pk)


class Close(CoordinatorEndpoint):
    @operation("Close a round before its deadline", RoundSerializer, loads=load_round)
    def post(self, round: Round) -> Round:
        lifecycle.close_round(actor=self.user, round=round)
        return load_round(self.user, round.pk)


class Extend(CoordinatorEndpoint):
    @operation(
        "Extend or reopen a round", RoundSerializer, takes=ExtensionSerializer, loads=load_round
    )
    def post(self, round: Round, data: Data) -> Round:
        lifecycle.extend_round(actor=self.user, round=round, **data)
        return load_round(self.user, round.pk)


class Results(CoordinatorEndpoint):
    @operation("The results that stand", ResultSerializer, paged=True)
    def get(self, round_id: int) -> QuerySet[Result]:
        return Result.objects.current_in(load_round(self.user, round_id)).in_order()


class CorrectionSerializer(EntriesSerializer, ReasonSerializer):
    late = serializers.BooleanField(default=False)


class EnteredResults(CoordinatorEndpoint):
    @operation(
        "Enter or correct results for a laboratory",
        SubmissionSerializer,
        takes=CorrectionSerializer,
        status=201,
        may_repeat=True,
        loads=load_enrolment,
    )
    def post(self, enrolment: Enrolment, data: Data) -> tuple[Submission, bool]:
        entries = entries_of(enrolment.round.described_measurands(), data.pop("results"))
        number = number_of(enrolment, data.pop("analyser", None))
        if latest := corrections.already_entered(
            enrolment, entries, late=data["late"], number=number
        ):
            return latest, False
        return corrections.enter_results(
            actor=self.user, enrolment=enrolment, entries=entries, number=number, **data
        ), True


class ExclusionSerializer(MeasurandNameSerializer, ReasonSerializer):
    excluded = serializers.BooleanField(default=True, help_text="False includes it again.")
    analyser = analyser_field()


class Exclusions(CoordinatorEndpoint):
    @operation(
        "Exclude a result from the consensus",
        ExclusionSerializer,
        takes=ExclusionSerializer,
        loads=load_enrolment,
    )
    def post(self, enrolment: Enrolment, data: Data) -> Data:
        row = named_row(enrolment.round.described_measurands(), data)
        act = corrections.exclude_result if data["excluded"] else corrections.include_result
        number = number_of(enrolment, data.get("analyser"))
        act(actor=self.user, enrolment=enrolment, row=row, reason=data["reason"], number=number)
        return data


class WithdrawalSerializer(ReasonSerializer):
    withdrawn = serializers.BooleanField(default=True, help_text="False reinstates it.")


class Withdrawal(CoordinatorEndpoint):
    @operation(
        "Withdraw a laboratory",
        EnrolmentSerializer,
        takes=WithdrawalSerializer,
        loads=load_enrolment,
    )
    def post(self, enrolment: Enrolment, data: Data) -> Enrolment:
        act = enrolling.withdraw if data["withdrawn"] else enrolling.reinstate
        act(actor=self.user, enrolment=enrolment, reason=data["reason"])
        return load_enrolment(self.user, enrolment.pk)


class ItemCheckSerializer(serializers.Serializer[Any]):
    passed = serializers.BooleanField(allow_null=True, help_text="The basic criterion.")
    passed_expanded = serializers.BooleanField(allow_null=True)
    conclusive = serializers.BooleanField(
        allow_null=True, help_text="False where the measurements are too imprecise to show either."
    )
    notes = serializers.ListField(child=serializers.CharField())


def _item_check(check: ItemCheck | None) -> Data | None:
    data = item_check_data(check)
    return data and data | {"notes": [*map(translate, item_remarks(check))]}


class ConsistencySerializer(serializers.Serializer[Any]):
    chi2 = Figure()
    df = serializers.IntegerField()
    p = Figure()
    tau = Figure()


class OutcomeSerializer(serializers.Serializer[Any]):
    item = serializers.CharField(allow_null=True)
    measurand = serializers.CharField()
    unit = serializers.CharField()
    n = serializers.IntegerField()
    assigned_value = Figure(
        help_text="Null also where every result has the target of its group or its date."
    )
    u_assigned = Figure()
    sigma_pt = Figure()
    distribution = serializers.DictField(child=serializers.IntegerField())
    notes = serializers.ListField(child=serializers.CharField())
    homogeneity = ItemCheckSerializer(allow_null=True)
    stability = ItemCheckSerializer(allow_null=True)
    absent = serializers.BooleanField(help_text="It was not in the test item.")
    acceptance_limit = Figure()
    consistency = ConsistencySerializer(allow_null=True, help_text="Of a weighted mean.")


class CheckSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    measurands = serializers.ListField(child=serializers.CharField())
    finding = serializers.CharField()
    remedy = serializers.CharField()


class EvaluationSerializer(serializers.Serializer[Any]):
    number = serializers.IntegerField(help_text="Name it when you publish.")
    digest = serializers.CharField()
    edition = serializers.IntegerField(
        help_text="Of the calculations. Only the newest is published."
    )
    measurands = OutcomeSerializer(many=True)
    checks = CheckSerializer(many=True)
    laboratories = OverallSerializer(many=True, help_text="Empty unless the rules judge them so.")


def _described(evaluation: Evaluation) -> Data:
    measurands = []
    for outcome in (stored.outcome for stored in evaluation.outcomes.all()):
        target = Target() if outcome.all_in_groups else outcome.target
        measurands.append(
            {
                "item": outcome.measurand.item,
                "measurand": outcome.measurand.name,
                "unit": outcome.unit,
                "n": outcome.summary.n,
                "assigned_value": target.assigned,
                "u_assigned": target.u,
                "sigma_pt": target.sigma,
                "distribution": outcome.counts,
                "notes": [translate(note.finding) for note in outcome.notes],
                "homogeneity": _item_check(outcome.homogeneity),
                "stability": _item_check(outcome.stability),
                "absent": outcome.rules.is_absent,
                "acceptance_limit": target.limit,
                "consistency": target.consistency,
            }
        )
    checks = checks_of_round(evaluation)
    return {
        "number": evaluation.number,
        "digest": evaluation.digest,
        "edition": evaluation.edition,
        "measurands": measurands,
        "checks": checks,
        "laboratories": evaluation.laboratories.all(),
    }


def _current(round: Round) -> Evaluation:
    if evaluation := current_evaluation(round):
        return evaluation
    raise Refusal(_("The round has no current evaluation. Close it, then evaluate it."))


class Evaluations(CoordinatorEndpoint):
    @operation("The current evaluation, with the checks before publishing", EvaluationSerializer)
    def get(self, round_id: int) -> Data:
        return _described(_current(load_round(self.user, round_id)))

    @operation("Evaluate a closed round", EvaluationSerializer, loads=load_round)
    def post(self, round: Round) -> Data:
        return _described(evaluate_round(actor=self.user, round=round))


class Scores(CoordinatorEndpoint):
    @operation("Every score of the current evaluation", ScoreSerializer, paged=True)
    def get(self, round_id: int) -> QuerySet[StoredScore]:
        scores = StoredScore.objects.filter(
            outcome__evaluation=_current(load_round(self.user, round_id))
        )
        return scores.prefetch_related("outcome").order_by("outcome__position", "position")


class WordingSerializer(Strict):
    kind = serializers.ChoiceField(Technique.Kind.values)
    typed = Line(max_length=200)
    printed = Line(max_length=200, allow_blank=True, help_text="Empty leaves it out.")
    reviewed = serializers.BooleanField(read_only=True)


class ReportTextSerializer(Strict):
    comments = serializers.CharField(max_length=20_000, allow_blank=True)
    introduction = serializers.CharField(max_length=10_000, allow_blank=True)
    aim = serializers.CharField(max_length=10_000, allow_blank=True)
    references = serializers.CharField(max_length=10_000, allow_blank=True)
    show_methods = serializers.BooleanField()
    show_instruments = serializers.BooleanField()
    show_codes = serializers.BooleanField(
        help_text="Print them by laboratory code, in place of counts. The evaluation's check "
        "`linked-codes` then says how many codes that would link to earlier rounds."
    )
    wordings = WordingSerializer(
        many=True, help_text="Typed methods and instruments. Those that you send count as reviewed."
    )


def _texts(round: Round) -> Data:
    return vars(ReportText.of(round)) | {"wordings": anonymity.typed_texts(round)}


class ReportTexts(CoordinatorEndpoint):
    @operation("The texts of the general report", ReportTextSerializer)
    def get(self, round_id: int) -> Data:
        return _texts(load_round(self.user, round_id))

    @operation(
        "Write comments, and review methods",
        ReportTextSerializer,
        takes=ReportTextSerializer,
        loads=load_round,
    )
    def patch(self, round: Round, data: Data) -> Data:
        wordings = data.pop("wordings", [])
        if any(each.keys() != {"kind", "typed", "printed"} for each in wordings):
            raise serializers.ValidationError(
                {"wordings": _("Each needs kind, typed and printed.")}
            )
        preparing.save_texts(actor=self.user, round=round, details=data)
        printed = {(each["kind"], each["typed"]): each["printed"] for each in wordings}
        preparing.review_wording(actor=self.user, round=round, printed=printed)
        return _texts(round)


class ApprovalSerializer(Strict):
    evaluation_number = serializers.IntegerField(help_text="Of the evaluation that you approve.")
    names_are_meant = serializers.BooleanField(
        default=False, help_text="Publish although the general report names a laboratory."
    )


class PublicationSerializer(serializers.Serializer[Report]):
    number = serializers.CharField()
    issued_at = serializers.DateTimeField()
    edition = serializers.IntegerField(source="evaluation.edition")
    files = serializers.ChoiceField(
        [state for state in Job.State.values if state != Job.State.CANCELLED],
        source="job.state",
        help_text="Made in the background.",
    )
    error = serializers.CharField(source="job.error")


class Publication(CoordinatorEndpoint):
    @operation("Whether the report files are made", PublicationSerializer)
    def get(self, round_id: int) -> Report:
        if report := load_round(self.user, round_id).reports.first():
            return report
        raise Refusal(_("The round is not published."))

    @operation(
        "Approve and publish",
        PublicationSerializer,
        takes=ApprovalSerializer,
        status=201,
        loads=load_round,
    )
    def post(self, round: Round, data: Data) -> Report:
        return publishing.publish(actor=self.user, round=round, **data)


class Reports(CoordinatorEndpoint):
    @operation("The report files made so far", ReportFileSerializer, paged=True)
    def get(self, round_id: int) -> QuerySet[ReportFile]:
        made = ReportFile.objects.filter(report__round=load_round(self.user, round_id))
        return (
            made.select_related("enrolment", "file")
            .prefetch_related("report__evaluation")
            .order_by("number")
        )
