"""A round's results as a table that imports back unchanged, and a laboratory's template."""

from collections import defaultdict

from ptcore.model.definitions.keys import ReportedAs
from ptcore.model.results import Kind, Reading, code_order
from ptcore.tables.writing import Export, Value
from rounds.models import Enrolment, Result, Round
from rounds.results import drafts

_DETAILS = ("sd", "U", "k", "method", "instrument", "date", "remarks")


def _reading(reading: Reading) -> Value:
    if reading.kind == Kind.NUMBER:
        return reading.value
    if reading.value is None:
        return reading.category or reading.text
    return f"{'<' if reading.kind == Kind.LESS_THAN else '>'}{reading.value:f}"


def results_table(round: Round, only: Enrolment | None = None) -> Export:
    """A row for each replicate of the results that stand."""
    current = (
        Result.objects.current().filter(submission__enrolment=only)
        if only
        else Result.objects.current_in(round)
    )
    found = defaultdict(list)
    for result in current.select_related("submission__enrolment__laboratory"):
        found[result.item_measurand_id].append(result)
    rows: list[list[Value]] = []
    for row, measurand in round.described_measurands().items():
        for result in sorted(
            found[row.pk], key=lambda each: code_order(each.submission.enrolment.code)
        ):
            enrolment = result.submission.enrolment
            rows += [
                [
                    *(enrolment.code, measurand.item, measurand.name, measurand.unit, replicate),
                    *(_reading(reading), result.sd, result.uncertainty, result.coverage_factor),
                    *(result.method, result.instrument, result.analysed_on, result.remarks),
                    *(enrolment.laboratory.name, result.entered_by, "yes" if result.late else ""),
                ]
                for replicate, reading in enumerate(result.parsed_readings, start=1)
            ]
    header = ("lab", "item", "measurand", "unit", "replicate", "result", *_DETAILS)
    return Export("results", (*header, "laboratory name", "entered by", "late"), rows)


_SCALES: dict[ReportedAs | None, str] = {
    ReportedAs.COUNTS: "sd, U: log10",
    ReportedAs.LOG10: "result, sd, U: log10",
}


def template(enrolment: Enrolment) -> Export:
    """A row for each measurand, with what the laboratory has entered so far."""
    described, entries = enrolment.round.described_measurands(), drafts.working_copy(enrolment)
    boxes = max([1, *(max(row.replicates, len(entries[row.pk].readings)) for row in described)])
    results = [f"result {n}" for n in range(1, boxes + 1)] if boxes > 1 else ["result"]
    rows: list[list[Value]] = []
    for row, measurand in described.items():
        entry = entries[row.pk]
        typed = entry.as_row(row) if entry.readings else Result(readings=[])
        readings = [_reading(reading) for reading in typed.parsed_readings]
        hints = [row.instruction, " / ".join(row.categories), _SCALES.get(row.reported_as, "")]
        rows.append(
            [
                *(enrolment.code, measurand.item, measurand.name, measurand.unit),
                *(readings + [None] * boxes)[:boxes],
                *(typed.sd, typed.uncertainty, typed.coverage_factor),
                *(entry.method, entry.instrument, entry.analysed_on, entry.remarks),
                *(row.replicates, ". ".join(filter(None, hints))),
            ]
        )
    header = (
        "lab",
        "item",
        "measurand",
        "unit",
        *results,
        *_DETAILS,
        "replicates wanted",
        "instruction",
    )
    return Export("template", header, rows, text_columns=range(4, 4 + boxes + 3))
