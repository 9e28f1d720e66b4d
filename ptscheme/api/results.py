"""Results and scores as the API takes and gives them, to laboratories and coordinators alike."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from functools import partial
from typing import Any

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from ptcore.model.outcomes import Measurand
from ptcore.model.results import MAX_REPLICATES, Kind, parse_reading
from ptcore.quantities.numbers import parse_positive, parse_spread
from ptcore.quantities.units import shift_between
from ptcore.tables.matching import match
from ptscheme.api.base import Data
from ptscheme.api.fields import Day, Figure, Line, Strict, Typed, checked, optional
from records.mail import absolute_url
from reports.models import Report, ReportFile
from rounds.models import Analyser, ItemMeasurand, Result, Submission
from rounds.results.entries import Entry, other_units

UNSENT_CHANGES = "Results were changed on the pages after the last submission, and not sent."
LATE_OFFER = "Late results were offered on the pages, and wait for a coordinator's decision."


class MeasurandNameSerializer(Strict):
    measurand = Line(max_length=100)
    item = optional(20, allow_null=True, help_text="Needed where several items have the measurand.")


class EntrySerializer(MeasurandNameSerializer):
    result = Typed(
        None, required=False, help_text="Such as 12.58, <0.5, not detected or not tested."
    )
    replicates = serializers.ListField(
        child=Typed(None),
        required=False,
        min_length=1,
        max_length=MAX_REPLICATES,
        help_text="In place of result.",
    )
    unit = optional(
        30, help_text="The round's unless given. Or one of the measurand's other_units."
    )
    sd = Typed(parse_spread, required=False, allow_null=True)
    U = Typed(parse_spread, required=False, allow_null=True, help_text="Expanded, and absolute.")
    k = Typed(parse_positive, required=False, allow_null=True)
    method = optional(200)
    instrument = optional(200)
    analysed_on = Day(required=False, allow_null=True)
    remarks = optional(1000)

    def validate(self, data: Data) -> Data:
        if ("result" in data) == ("replicates" in data):
            raise serializers.ValidationError(
                {"result": _("Give either “result” or “replicates”.")}
            )
        if (day := data.get("analysed_on")) and day > timezone.localdate() + timedelta(days=1):
            raise serializers.ValidationError({"analysed_on": _("This date is in the future.")})
        return data


def analyser_field() -> Line:
    return optional(60, allow_null=True, help_text="Its name. Without it, the nominated one.")


class EntriesSerializer(Strict):
    analyser = analyser_field()
    results = EntrySerializer(many=True, allow_empty=False)


def named_row(described: Mapping[ItemMeasurand, Measurand], data: Data) -> ItemMeasurand:
    rows = {measurand: row for row, measurand in described.items()}
    item = data.get("item") or ""
    found = match((item, data["measurand"]), rows)
    if found is None or (item and rows[found].item.label.casefold() != item.casefold()):
        known = ", ".join(measurand.label for measurand in rows)
        message = _("It is not just one of this round’s: %(known)s.") % {"known": known}
        raise serializers.ValidationError({"measurand": message})
    return rows[found]


def _own_unit(row: ItemMeasurand, given: str) -> str:
    units = [row.unit, *other_units(row)]
    alike = (unit for unit in units if shift_between(given, unit) == 0)
    found = given if given in units else next(alike, None)
    if found is None:
        message = _("Report in “%(unit)s”.") % {"unit": "” / “".join(units)}
        raise serializers.ValidationError({"unit": message})
    return "" if found == row.unit else found


def _entry(row: ItemMeasurand, data: Data) -> Entry:
    unit = _own_unit(row, data.get("unit") or row.unit)
    field = "result" if "result" in data else "replicates"
    parse = partial(parse_reading, categories=row.categories)
    readings = [checked(parse, text, field) for text in data.get("replicates") or [data["result"]]]
    tested = [each.category or each.text for each in readings if each.kind != Kind.NOT_TESTED]
    return Entry(
        readings=tuple(tested) or ("not tested",),
        unit=unit,
        sd=data.get("sd") or "",
        uncertainty=data.get("U") or "",
        coverage_factor=data.get("k") or "",
        **{
            name: data[name]
            for name in ("method", "instrument", "analysed_on", "remarks")
            if name in data
        },
    )


def entries_of(
    described: Mapping[ItemMeasurand, Measurand], results: Sequence[Data]
) -> dict[ItemMeasurand, Entry]:
    entries, errors = {}, {}
    for index, data in enumerate(results):
        try:
            if (row := named_row(described, data)) in entries:
                raise serializers.ValidationError({"measurand": _("It is given twice.")})
            entries[row] = _entry(row, data)
        except serializers.ValidationError as error:
            errors[str(index)] = error.detail
    if errors:
        raise serializers.ValidationError({"results": errors})
    return entries


@extend_schema_field(serializers.CharField(allow_null=True))
class AnalyserName(serializers.ReadOnlyField):
    """That of a submission. Each round's names are read once for a reply."""

    def to_representation(self, submission: Submission) -> str | None:
        known, round_id = vars(self).setdefault("names", {}), submission.enrolment.round_id
        if round_id not in known:
            rows = Analyser.objects.filter(enrolment__round=round_id)
            known[round_id] = {(each.enrolment_id, each.number): each.name for each in rows}
        name: str | None = known[round_id].get((submission.enrolment_id, submission.set_number))
        return name


class ResultSerializer(serializers.Serializer[Result]):
    lab = serializers.CharField(source="submission.enrolment.code")
    analyser = AnalyserName(source="submission", help_text="Null where it has no name.")
    item = serializers.CharField(source="item_measurand.item.label")
    measurand = serializers.CharField(source="item_measurand.name")
    unit = serializers.SerializerMethodField(help_text="Of replicates, sd and U.")
    replicates = serializers.SerializerMethodField(help_text="As they were typed or sent.")
    sd = Figure(exact=True)
    U = Figure(exact=True, source="uncertainty")
    k = Figure(exact=True, source="coverage_factor")
    method = serializers.CharField()
    instrument = serializers.CharField()
    analysed_on = serializers.DateField(allow_null=True)
    remarks = serializers.CharField()
    entered_by = serializers.CharField(help_text="The coordinator, where one entered it.")
    late = serializers.BooleanField()

    def get_unit(self, result: Result) -> str:
        return result.unit or result.item_measurand.unit

    def get_replicates(self, result: Result) -> list[str]:
        return [reading["text"] for reading in result.readings]


class SubmissionSerializer(serializers.Serializer[Any]):
    version = serializers.IntegerField()
    receipt = serializers.CharField()
    received_at = serializers.DateTimeField(source="at")
    by = serializers.CharField(source="by_name")
    results = ResultSerializer(many=True, source="ordered_results")


class ReportFileSerializer(serializers.Serializer[ReportFile]):
    number = serializers.CharField()
    lab = serializers.CharField(
        source="enrolment.code", allow_null=True, help_text="Null for the general report."
    )
    issued_at = serializers.DateTimeField(source="report.issued_at")
    state = serializers.ChoiceField(Report.State.values, source="report.state")
    edition = serializers.IntegerField(
        source="report.evaluation.edition", help_text="Of the calculations."
    )
    sha256 = serializers.CharField(source="file.sha256")
    url = serializers.SerializerMethodField()
    annex_url = serializers.SerializerMethodField(help_text="The results of a large round.")

    def get_url(self, file: ReportFile) -> str:
        return absolute_url(reverse("api_report_file", args=[file.pk]))

    def get_annex_url(self, file: ReportFile) -> str | None:
        return absolute_url(reverse("api_report_annex", args=[file.pk])) if file.annex_id else None
