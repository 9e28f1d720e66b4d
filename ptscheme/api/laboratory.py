"""What a laboratory's programs can do, and the two operations that every user has."""

from collections.abc import Iterable, Iterator
from typing import Any
from uuid import UUID

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request

from participants.models import Role, User
from ptcore.quantities.numbers import plain
from ptcore.tables.writing import XLSX
from ptscheme.api.analysers import number_of
from ptscheme.api.base import Data, Endpoint, ErrorSerializer, LaboratoryEndpoint, operation
from ptscheme.api.results import (
    LATE_OFFER,
    UNSENT_CHANGES,
    EntriesSerializer,
    EntrySerializer,
    ReportFileSerializer,
    ResultSerializer,
    SubmissionSerializer,
    entries_of,
)
from ptscheme.api.scores import OverallSerializer, ScoreSerializer
from records import files
from records.translation import translate
from reports.access import current_reports_to, load_released, load_report_file
from reports.models import ReportFile
from reports.views.laboratory import annex_response
from rounds import secrecy
from rounds.access import load_enrolment, load_for_submitting, visible_enrolments
from rounds.circulation.measured import with_one_day
from rounds.findings import rest
from rounds.models import Enrolment, ItemMeasurand, Result, Submission
from rounds.progress import Progress
from rounds.results import submitting
from rounds.results.entries import other_units
from rounds.results.laboratory_results import LaboratoryResults
from rounds.results.sets import sets_of
from scoring.models import StoredLaboratory, StoredScore


class UserSerializer(serializers.Serializer[User]):
    name = serializers.CharField()
    email = serializers.CharField()
    role = serializers.ChoiceField(Role.values)
    laboratory = serializers.CharField(allow_null=True)


class Me(Endpoint):
    @operation("Whose token this is", UserSerializer)
    def get(self) -> User:
        return self.user


class _AnyAccept(DefaultContentNegotiation):
    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


def _file_or_error(kind: str) -> dict[Any, Any]:
    return {(200, kind): OpenApiTypes.BINARY, **dict.fromkeys([401, 404, 429], ErrorSerializer)}


class ReportAnnex(Endpoint):
    content_negotiation_class = _AnyAccept

    @extend_schema(summary="Download a large round's results", responses=_file_or_error(XLSX))
    def get(self, request: Request, file_id: UUID) -> HttpResponse:
        return annex_response(load_report_file(self.user, file_id))


class ReportPdf(Endpoint):
    content_negotiation_class = _AnyAccept

    @extend_schema(
        summary="Download a report, as it was issued", responses=_file_or_error("application/pdf")
    )
    def get(self, request: Request, file_id: UUID) -> HttpResponse:
        found = load_report_file(self.user, file_id)
        pdf = files.read(found.file)
        return files.file_response(pdf, "application/pdf", found.file_name(), download=True)


class AskedSerializer(serializers.Serializer[ItemMeasurand]):
    """Nothing of the rules that would give the answer away."""

    item = serializers.CharField(source="item.label")
    measurand = serializers.CharField(source="name")
    unit = serializers.CharField()
    other_units = serializers.SerializerMethodField(help_text="Those that you may also report in.")
    decimals = serializers.IntegerField(allow_null=True)
    replicates = serializers.IntegerField()
    instruction = serializers.CharField()
    categories = serializers.ListField(child=serializers.CharField(), help_text="Possible answers.")
    is_count = serializers.BooleanField(help_text="If so, sd and U are in log10 units.")
    reported_as = serializers.CharField(
        allow_null=True, help_text="For a count, which to send: counts or log10."
    )
    required_limit = serializers.SerializerMethodField(
        help_text="The lowest level that you must be able to report."
    )

    def get_required_limit(self, row: ItemMeasurand) -> str | None:
        return plain(secrecy.required_limit(row)) or None

    def get_other_units(self, row: ItemMeasurand) -> list[str]:
        return other_units(row)


class MyRoundSerializer(serializers.Serializer[Enrolment]):
    id = serializers.UUIDField()
    round = serializers.CharField(source="round.code")
    title = serializers.CharField(source="round.title")
    lab = serializers.CharField(source="code", help_text="Your code in this round.")
    deadline = serializers.DateTimeField(help_text="With any extension for your laboratory.")
    accepts_results = serializers.BooleanField()
    progress = serializers.ChoiceField(Progress.values)
    has_unsent_changes = serializers.BooleanField(help_text=UNSENT_CHANGES)
    has_late_offer = serializers.BooleanField(help_text=LATE_OFFER)
    cancelled_at = serializers.DateTimeField(source="round.cancelled_at", allow_null=True)
    report = serializers.CharField(
        allow_null=True, help_text="The number of the report that stands. An amendment changes it."
    )
    reports_ready = serializers.BooleanField()


class MyRoundDetailSerializer(MyRoundSerializer):
    instructions = serializers.CharField(source="round.instructions")
    measurands = serializers.SerializerMethodField(help_text="Those that you take part in.")
    results = serializers.SerializerMethodField(help_text="Of every analyser.")

    @extend_schema_field(AskedSerializer(many=True))
    def get_measurands(self, enrolment: Enrolment) -> Any:
        sets = [LaboratoryResults(enrolment, each) for each in sets_of(enrolment)]
        rows = [row for row in sets[0].asked if any(row in own.described for own in sets)]
        return AskedSerializer(rows, many=True).data  # type: ignore[arg-type]

    @extend_schema_field(ResultSerializer(many=True))
    def get_results(self, enrolment: Enrolment) -> Any:
        standing = Result.objects.current().filter(submission__enrolment=enrolment)
        return ResultSerializer(standing.in_order(), many=True).data  # type: ignore[arg-type]


class OwnEntriesSerializer(EntriesSerializer):
    results = EntrySerializer(many=True)
    rest_not_detected = serializers.BooleanField(
        required=False,
        help_text="In a residue round: these are all your findings, and you confirm that you "
        "detected nothing else of your scope. The results may then be empty.",
    )

    def validate(self, data: Data) -> Data:
        if not data["results"] and not data.get("rest_not_detected"):
            message = serializers.ListSerializer.default_error_messages["empty"]
            raise serializers.ValidationError({"results": message})
        return data


class QuestionSerializer(serializers.Serializer[Any]):
    measurand = serializers.CharField()
    question = serializers.CharField()


class ReceiptSerializer(SubmissionSerializer):
    questions = QuestionSerializer(many=True, help_text="Likely slips. The results are stored.")


def _my_rounds(user: User) -> QuerySet[Enrolment]:
    reports = current_reports_to(user).filter(round=OuterRef("round"))
    rows = visible_enrolments(user)
    return rows.annotate(report=Subquery(reports.values("number")), reports_ready=Exists(reports))


def _with_their_rows(submission: Submission, rows: Iterable[ItemMeasurand]) -> Iterator[Result]:
    """Lazily, so that it is read once the transaction has let go of its locks."""
    found = {result.item_measurand_id: result for result in submission.results.all()}
    for row in (row for row in rows if row.pk in found):
        found[row.pk].item_measurand = row
        yield found[row.pk]


class MyRounds(LaboratoryEndpoint):
    @operation("Your laboratory's rounds, latest first", MyRoundSerializer, paged=True)
    def get(self) -> QuerySet[Enrolment]:
        return _my_rounds(self.user).order_by("-round__deadline", "-round_id")


class MyRound(LaboratoryEndpoint):
    @operation("What is asked for, and your results that stand", MyRoundDetailSerializer)
    def get(self, enrolment_id: UUID) -> Enrolment:
        return get_object_or_404(_my_rounds(self.user), pk=enrolment_id)


class MySubmissions(LaboratoryEndpoint):
    @operation("Every version of your results, latest first", SubmissionSerializer, paged=True)
    def get(self, enrolment_id: UUID) -> QuerySet[Submission]:
        return load_enrolment(self.user, enrolment_id).submissions.all()

    @operation(
        "Submit or amend results; measurands left out stay as they are",
        ReceiptSerializer,
        takes=OwnEntriesSerializer,
        status=201,
        may_repeat=True,
        loads=load_for_submitting,
    )
    def post(self, enrolment: Enrolment, data: Data) -> tuple[Data, bool]:
        own = LaboratoryResults.held(enrolment, number_of(enrolment, data.get("analyser")))
        entries = entries_of(own.described, data["results"])
        entries = with_one_day(entries) if enrolment.round.is_circulated else entries
        sent = [(row, own.described[row], entry) for row, entry in entries.items()]
        questions = [
            {"measurand": sent[slip.entry][1].label, "question": translate(slip.question)}
            for slip in own.slips_in(sent)
        ]
        by_id = {row.pk: entry for row, entry in entries.items()}
        if data.get("rest_not_detected"):
            by_id = rest.with_rest(own, by_id)
        submission, is_new = submitting.amend_results(actor=self.user, own=own, entries=by_id)
        facts = {
            name: getattr(submission, name) for name in ("version", "receipt", "at", "by_name")
        }
        results = _with_their_rows(submission, own.described)
        return facts | {"ordered_results": results, "questions": questions}, is_new


class MyScores(LaboratoryEndpoint):
    @operation("Your scores, once the reports are ready", ScoreSerializer, paged=True)
    def get(self, enrolment_id: UUID) -> QuerySet[StoredScore]:
        enrolment, report = load_released(self.user, enrolment_id)
        scores = enrolment.scores.filter(outcome__evaluation=report.evaluation_id)
        return scores.prefetch_related("outcome").order_by("outcome__position", "position")


class MyOverall(LaboratoryEndpoint):
    @operation("Your laboratory as a whole, for each analyser", OverallSerializer, paged=True)
    def get(self, enrolment_id: UUID) -> QuerySet[StoredLaboratory]:
        enrolment, report = load_released(self.user, enrolment_id)
        return report.evaluation.laboratories.filter(enrolment=enrolment)


class MyReports(LaboratoryEndpoint):
    @operation("Your confidential report and the general one", ReportFileSerializer, paged=True)
    def get(self, enrolment_id: UUID) -> QuerySet[ReportFile]:
        enrolment, report = load_released(self.user, enrolment_id)
        own = report.files.filter(Q(enrolment=enrolment) | Q(enrolment=None))
        return own.select_related("enrolment", "report", "file").order_by("-number")
