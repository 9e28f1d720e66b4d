"""A round's results as a table that imports back unchanged, and a laboratory's template."""

from ptcore.model.definitions.keys import ReportedAs
from ptcore.model.results import Kind, Reading, code_order
from ptcore.tables.writing import Export, Value
from rounds.models import Enrolment, Result, Round
from rounds.results import drafts
from rounds.results.laboratory_results import LaboratoryResults
from rounds.results.sets import ResultSet, sets_in, sets_of

_DETAILS = ("sd", "U", "k", "method", "instrument", "date", "remarks")


def _reading(reading: Reading) -> Value:
    if reading.kind == Kind.NUMBER:
        return reading.value
    if reading.value is None:
        return reading.category or reading.text
    return f"{'<' if reading.kind == Kind.LESS_THAN else '>'}{reading.value:f}"


def _who(round: Round) -> tuple[str, ...]:
    return ("lab", "analyser") if round.has_analysers else ("lab",)


def _whose(result_set: ResultSet) -> tuple[str, ...]:
    return (result_set.code, result_set.analyser)[: len(_who(result_set.enrolment.round))]


def results_table(round: Round, only: Enrolment | None = None) -> Export:
    """A row for each replicate of the results that stand."""
    current = (
        Result.objects.current().filter(submission__enrolment=only)
        if only
        else Result.objects.current_in(round)
    )
    found = {
        (
            result.submission.enrolment_id,
            result.submission.set_number,
            result.item_measurand_id,
        ): result
        for result in current.select_related("submission__enrolment__laboratory")
    }
    sets = sorted(sets_of(only) if only else sets_in(round), key=lambda s: code_order(s.code))
    described = round.described_measurands()
    cells = [(each, row) for row in described for each in sets]
    if round.has_analysers:  # the nominated one must be the first to appear
        cells = [(each, row) for each in sets for row in described]
    rows: list[list[Value]] = []
    for each, row in cells:
        if result := found.get((*each.key, row.pk)):
            measurand, laboratory = described[row], result.submission.enrolment.laboratory
            rows += [
                [
                    *(*_whose(each), measurand.item, measurand.name),
                    *(result.unit or measurand.unit, replicate),
                    *(_reading(reading), result.sd, result.uncertainty, result.coverage_factor),
                    *(result.method, result.instrument, result.analysed_on, result.remarks),
                    *(laboratory.name, result.entered_by, "yes" if result.late else ""),
                ]
                for replicate, reading in enumerate(result.parsed_readings, start=1)
            ]
    header = (*_who(round), "item", "measurand", "unit", "replicate", "result", *_DETAILS)
    return Export("results", (*header, "laboratory name", "entered by", "late"), rows)


_SCALES: dict[ReportedAs | None, str] = {
    ReportedAs.COUNTS: "sd, U: log10",
    ReportedAs.LOG10: "result, sd, U: log10",
}


def template(enrolment: Enrolment) -> Export:
    """A row for each analyser and measurand, with what the laboratory has entered so far."""
    lines = []
    for each in sets_of(enrolment):
        entries = drafts.working_copy(enrolment, each.number)
        described = LaboratoryResults(enrolment, each).described
        lines += [(each, row, measurand, entries[row.pk]) for row, measurand in described.items()]
    boxes = max([1, *(max(row.replicates, len(entry.readings)) for _s, row, _m, entry in lines)])
    results = [f"result {n}" for n in range(1, boxes + 1)] if boxes > 1 else ["result"]
    rows: list[list[Value]] = []
    for each, row, measurand, entry in lines:
        typed = entry.as_row(row) if entry.readings else Result(readings=[])
        readings = [_reading(reading) for reading in typed.parsed_readings]
        hints = [row.instruction, " / ".join(row.categories), _SCALES.get(row.reported_as, "")]
        rows.append(
            [
                *(*_whose(each), measurand.item, measurand.name, entry.unit or measurand.unit),
                *(readings + [None] * boxes)[:boxes],
                *(typed.sd, typed.uncertainty, typed.coverage_factor),
                *(entry.method, entry.instrument, entry.analysed_on, entry.remarks),
                *(row.replicates, ". ".join(filter(None, hints))),
            ]
        )
    header = (
        *_who(enrolment.round),
        "item",
        "measurand",
        "unit",
        *results,
        *_DETAILS,
        "replicates wanted",
        "instruction",
    )
    first = header.index(results[0])
    return Export("template", header, rows, text_columns=range(first, first + boxes + 3))
