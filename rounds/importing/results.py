"""Import results: a coordinator's for a whole round, and a laboratory's own into its draft."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from django import forms
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from imports.importer import SAME, SKIP, Change, Importer, Plan, Questions
from participants.models import User
from ptcore.messages import listed
from ptcore.model.outcomes import Measurand
from ptcore.quantities.numbers import spelling_key
from ptcore.tables.grids import Source
from ptcore.tables.options import Options
from ptcore.tables.result_columns import RESULTS
from ptcore.tables.results import Record, ResultsReader
from ptcore.tables.schema import Field
from ptcore.tables.table import Table
from rounds import lifecycle
from rounds.circulation.measured import with_one_day
from rounds.importing.analysers import AnalyserMap, own_set
from rounds.importing.codes import CodeMap
from rounds.importing.matching import MeasurandMap, change_of, entry_of
from rounds.models import Enrolment, ItemMeasurand, Result, Round
from rounds.results import corrections, drafts
from rounds.results.entries import Entry
from rounds.results.sets import ResultSet, sets_of
from rounds.secrecy import as_asked
from web.fields import reason_field
from web.pages import done

# A mean's number of replicates is not stored.
FIELDS = {name: field for name, field in RESULTS.fields.items() if name != "n"}
NAME = {"laboratory": Field(gettext_noop("Laboratory name"), "name, lab name, laboratuvar adı")}


class _Found(NamedTuple):
    row: ItemMeasurand
    measurand: Measurand
    record: Record
    code: str  # the round's, where the file has another
    name: str  # the measurand's in the file
    states_unit: bool


class _RoundImporter(Importer):
    def __init__(self, actor: User, round: Round, codes: Mapping[str, Enrolment]) -> None:
        self.actor, self.round, self.codes, self.eyebrow = actor, round, codes, round.code
        self.asked = round.described_measurands() if actor.is_coordinator else as_asked(round)
        self.map = MeasurandMap(self.asked)
        self.schema = replace(RESULTS, fields=FIELDS, known_names=self.map.names)

    def questions(self, table: Table) -> list[Questions]:
        self.reader = ResultsReader(table, self.codes)
        return [self.map.questions(self.reader)]

    def records(self, answers: Mapping[str, Any]) -> Iterator[_Found]:
        for name, row, wanted in self.map.chosen(self.reader, answers):
            column = self.reader.groups[name][0].results[0]
            for record in self.reader.read(name, wanted):
                if (code := CodeMap.chosen(record.result.lab, answers)) is not None:
                    states_unit = bool(self.reader.unit_of(record.rows[0], column))
                    yield _Found(row, wanted.measurand, record, code, name[1], states_unit)

    def note_repeats(self, found: _Found, analyser: str, seen: dict[object, int]) -> None:
        key, number = (found.row.pk, found.code, analyser), found.record.rows[0][0]
        if key in seen:
            findings = self.reader.table.findings
            template = gettext_noop("This repeats the result for %(name)s in row %(row)s.")
            values = {"name": found.measurand.label, "row": findings.place(seen[key])}
            findings.problem(number, found.name, template, **values)
        seen[key] = number


class ResultsImporter(_RoundImporter):
    kind = "results"
    example = (
        ("lab", "Moisture (%)", "Ash (%)", "Lead (µg/kg)"),
        ("01", "12,58", "0,54", "<20"),
        ("02", "13,04", "-", "41"),
    )

    def __init__(self, actor: User, round: Round) -> None:
        enrolments = round.enrolments.select_related("laboratory")
        super().__init__(actor, round, {each.code: each for each in enrolments})
        self.schema = replace(
            self.schema, fields=FIELDS | NAME, shown_as={"laboratory": "laboratory name"}
        )
        self.title, self.back = _("Import results"), reverse("results", args=[round.pk])
        self.lead = _(
            "A row for each laboratory, as below, or a row for each result with the columns lab, "
            "measurand and result. Results that the file does not have stay as they are."
        )

    def lock(self) -> None:
        lifecycle.lock_unfrozen(self.round.pk)

    def questions(self, table: Table) -> list[Questions]:
        fields = {
            "reason": reason_field(_("Each laboratory sees this in its confidential report.")),
            "late": forms.BooleanField(
                label=_("Received after the deadline: flag them as late"), required=False
            ),
        }
        measurands = super().questions(table)
        codes = CodeMap(self.codes, self.reader).questions()
        return [*measurands, codes, Questions(_("Why you enter these results"), fields)]

    def _names_another(self, table: Table, record: Record, enrolment: Enrolment) -> bool:
        """Which is how a file with another round's codes shows itself."""
        names = {spelling_key(table.text(row, table.column("laboratory"))) for row in record.rows}
        return bool(names - {"", spelling_key(enrolment.laboratory.name)})

    def _unknown_code(self, table: Table, code: str, number: int) -> None:
        template = gettext_noop(
            "No laboratory has the code “%(code)s” in this round. Say below which one it is."
        )
        column = table.column("lab")
        table.findings.problem(number, column.label if column else "", template, code=code)

    def plan(self, table: Table, answers: Mapping[str, Any]) -> Plan:
        rows = Result.objects.current_in(self.round).select_related("submission")
        current = {
            (r.submission.enrolment_id, r.submission.set_number, r.item_measurand_id): Entry.of(r)
            for r in rows
        }
        versions: dict[tuple[Enrolment, str], dict[ItemMeasurand, Entry]] = defaultdict(dict)
        analysers = AnalyserMap(self.reader, self.codes.values())
        seen: dict[object, int] = {}
        changes, unknown = [], set()
        codes = {code for _block, labs in self.reader.groups.values() for code in labs}
        if left_out := sorted(code for code in codes if CodeMap.chosen(code, answers) is None):
            table.findings.notice(gettext_noop("“%(name)s” is left out."), name=listed(left_out))
        for found in self.records(answers):
            row, measurand, record, code = found[:4]
            number = record.rows[0][0]
            enrolment, subject = self.codes.get(code), f"{code} · {measurand.label}"
            if enrolment is None:
                if (number, code) not in unknown:
                    self._unknown_code(table, code, number)
                unknown.add((number, code))
            elif self._names_another(table, record, enrolment):
                if (number, code) not in unknown:
                    template = gettext_noop("In this round the code %(code)s is that of %(name)s.")
                    values = {"code": code, "name": enrolment.laboratory}
                    table.findings.problem(number, "laboratory name", template, **values)
                unknown.add((number, code))
            elif enrolment.withdrawn_at:
                changes.append(
                    Change(SKIP, number, subject, after=_("This laboratory is withdrawn."))
                )
            elif placed := analysers.place(enrolment, record.result.lab, row, record):
                analyser, known = placed
                self.note_repeats(found, analyser, seen)
                old = current.get((*known.key, row.pk), Entry()) if known else Entry()
                if entry := entry_of(record, old, table):
                    subject = " · ".join(filter(None, (code, analyser, measurand.label)))
                    changes.append(change := change_of(old, entry, row, number, subject))
                    if change.kind != SAME:
                        versions[enrolment, analyser][row] = entry
        changes[:0] = analysers.additions()

        def apply(request: HttpRequest) -> HttpResponse:
            why = {"reason": answers["reason"], "late": answers["late"]}
            numbers = analysers.make(self.actor)
            for (enrolment, analyser), entries in versions.items():
                number = numbers[enrolment.pk, analyser]
                corrections.enter_results(
                    actor=self.actor, enrolment=enrolment, entries=entries, number=number, **why
                )
            return done(
                request, _("The results are imported. Earlier versions are kept."), self.back
            )

        return Plan(apply, sorted(changes, key=lambda change: change.row))


class OwnResultsImporter(_RoundImporter):
    """Its messages rest on the file and on the laboratory's own entries alone."""

    kind = "own-results"

    def __init__(self, actor: User, chosen: ResultSet) -> None:
        """Rows that name no analyser are for the ``chosen`` set."""
        self.chosen, enrolment = chosen, chosen.enrolment
        super().__init__(actor, enrolment.round, {enrolment.code: enrolment})
        self.enrolment, self.schema = (
            enrolment,
            replace(self.schema, required=("measurand", "result")),
        )
        self.title, self.button = _("Upload your results"), _("Save as draft and review")
        self.back = reverse("enter_results", args=[enrolment.pk]) + chosen.query
        self.eyebrow += f" · {chosen.analyser}" if chosen.analyser else ""
        self.lead = _("The template for this round, or any table of measurands and results.")

    def lock(self) -> None:
        drafts.lock_for_entry(self.enrolment)

    def open(self, source: Source, options: Options) -> Table:
        """Pasted cells often have no header: a measurand, then its result or replicates."""
        if options.header_row is None:
            bare = super().open(source, replace(options, header_row=0))
            first = bare.rows[0][1] if bare.rows else []
            if len(first) > 1 and self.schema.knows(first[0]) and not self.schema.knows(first[1]):
                replicates = min(row.replicates for row in self.asked)
                roles = {0: "measurand"} | dict.fromkeys(range(1, replicates + 1), "result")
                headerless = replace(options, header_row=0, roles=roles | dict(options.roles))
                return super().open(source, headerless)
        return super().open(source, options)

    def plan(self, table: Table, answers: Mapping[str, Any]) -> Plan:
        sets, changes = sets_of(self.enrolment), []
        current = {each.number: drafts.working_copy(self.enrolment, each.number) for each in sets}
        entries: dict[ResultSet, dict[int, Entry]] = defaultdict(dict)
        seen: dict[object, int] = {}
        for found in self.records(answers):
            row, measurand, record, code = found[:4]
            number, column = record.rows[0][0], table.column("lab")
            if column and code != self.enrolment.code:
                template = gettext_noop(
                    "Your code in this round is %(code)s. Is this the right file?"
                )
                table.findings.problem(number, column.label, template, code=self.enrolment.code)
                continue
            if (its_set := own_set(self.reader, record, sets, self.chosen)) is None:
                continue
            self.note_repeats(found, its_set.analyser, seen)
            subject = " · ".join(filter(None, (its_set.analyser, measurand.label)))
            if (old := current[its_set.number].get(row.pk)) is None:
                why = _("This measurand is not among those that you are asked for.")
                changes += (
                    [Change(SKIP, number, subject, after=why)] if record.result.readings else []
                )
                continue
            if not found.states_unit:  # as if it were typed into the form
                record = record._replace(result=replace(record.result, unit=old.unit))
            if entry := entry_of(record, old, table):
                changes.append(change := change_of(old, entry, row, number, subject))
                if change.kind != SAME:
                    entries[its_set][row.pk] = entry

        def apply(request: HttpRequest) -> HttpResponse:
            for each, own in entries.items():
                if self.round.is_circulated:
                    own = with_one_day(own, current[each.number].values())
                drafts.save_draft(
                    actor=self.actor, enrolment=self.enrolment, entries=own, number=each.number
                )
            if len(entries) > 1:
                message = _("The results are in your drafts. Review and submit each analyser’s.")
                return done(request, message, "my_round", self.enrolment.pk)
            message = _("The results are in your draft. Review and submit them.")
            review = reverse("review_results", args=[self.enrolment.pk])
            return done(request, message, review + next(iter(entries), self.chosen).query)

        return Plan(apply, changes)
