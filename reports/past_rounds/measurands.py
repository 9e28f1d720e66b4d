"""Read a past round's measurands, and give each its rules and its line in the preview."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from imports.importer import ADD, Change
from ptcore.comparing.conventions import Fit
from ptcore.comparing.published import Published
from ptcore.evaluation.result_sets import with_first_sets
from ptcore.messages import InputError, listed
from ptcore.model.definitions.base import RuleError
from ptcore.model.definitions.compound import parse_units
from ptcore.model.definitions.keys import ReportedAs, Transform
from ptcore.model.notes import DOUBTS
from ptcore.model.outcomes import Measurand, Outcome
from ptcore.model.rules import Rules
from ptcore.model.scores import JUDGED, Verdict
from ptcore.quantities.numbers import format_number
from ptcore.quantities.units import shift_between
from ptcore.tables.matching import Name
from ptcore.tables.results import Record, Wanted
from records.translation import translate
from reports.past_rounds.boxes import Boxes
from reports.past_rounds.columns import Marks
from reports.past_rounds.recording import PastMeasurand
from rounds.guards import check_fit
from rounds.importing.matching import entry_of
from rounds.results.entries import Entry


def _in_words(outcome: Outcome) -> str:
    if outcome.rules.is_absent:
        false = outcome.counts[Verdict.UNSATISFACTORY]
        return _("not in the test item; false positives %(n)s") % {"n": false}
    target, counts = outcome.target, [outcome.counts[verdict] for verdict in JUDGED]
    figures = {"x_pt": target.printed_assigned}
    figures |= {"σ_pt": target.printed_sigma} if outcome.rules.uses_sigma else {}
    is_one = target.scorable and not any(group.target for group in outcome.groups)
    known = [f"{k} {format_number(v)}" for k, v in figures.items() if is_one and v is not None]
    verdicts = _("satisfactory %(good)s, questionable %(warned)s, unsatisfactory %(failed)s")
    verdicts %= dict(zip(("good", "warned", "failed"), counts, strict=True))
    return "; ".join(filter(None, [", ".join(known), verdicts]))


class Measurands:
    """``published`` and ``past`` are whole only once every box has a sound answer."""

    def __init__(self, boxes: Boxes, answers: Mapping[str, Any], adopted: Fit) -> None:
        self.boxes, self.answers, self.adopted = boxes, answers, adopted
        self.reader, self.table = boxes.reader, boxes.reader.table
        self.published: list[Published] = []
        self.past: list[PastMeasurand] = []
        self.changes: list[Change] = []
        self.faults: dict[str, str] = {}
        self.warnings: list[str] = []
        self._marks = Marks(self.table)
        self._inherited = boxes.inherited | {k: answers[k] for k in answers.keys() & {"decimals"}}
        given = {name: boxes.given(name, answers) for name in self.reader.groups}
        read = {name: self._read(name, given[name] or {}) for name in self.reader.groups}
        results = {m: [r.result for r in own if r.result.readings] for m, own in read.values()}
        if len(results) < len(read):
            self.table.findings.problem(None, "", gettext_noop("Two measurands have one name."))
            return
        if self.table.column("analyser"):
            sets = self.reader.analysers.items()
            results = with_first_sets(
                results, ((lab, n) for lab, own in sets for n in own.values())
            )
        for name, (measurand, records) in read.items():
            found = ((r.result, self._marks.of(r)) for r in records if r.result.readings)
            marks = {result.key: mark for result, mark in found if mark}
            each = Published(
                measurand, results[measurand], marks, self._inherited, given[name] or {}
            )
            self._add(name, each, records, is_answered=given[name] is not None)
        if self._marks.unknown:
            template = gettext_noop(
                "These verdicts are not understood, and not compared: %(words)s."
            )
            self.table.findings.notice(template, words=listed([*self._marks.unknown]))

    def _read(self, name: Name, given: Mapping[str, Any]) -> tuple[Measurand, list[Record]]:
        settings = {**self._inherited, **given}
        is_count = settings.get("transform") == Transform.LOG10
        units = [unit for unit, _factor in parse_units(settings.get("units", {}))]
        found = self.boxes.other_units.get(name[1], [])
        if lacking := [e for e in found if all(shift_between(e, own) is None for own in units)]:
            message = _("Give the factor from %(units)s to the round’s unit.")
            self._fault(name, "units", message % {"units": listed(lacking)})
        wanted = Wanted(
            self.boxes.measurand(name, self.answers),
            is_count=is_count,
            is_reported_as_log=is_count and settings.get("reported_as") == ReportedAs.LOG10,
            needs_uncertainty=self.boxes.score.needs_own_uncertainty,
            units=[*units, *lacking],
        )
        measurand, records = self.reader.read_as_found(name, lambda _found: wanted)
        if len(name[0]) > 20 or len(measurand.unit) > 30:
            template = gettext_noop("An item’s label can have 20 characters, and a unit 30.")
            self.table.findings.problem(self.reader.first_row(name), "", template)
        return measurand, records

    def _fault(self, name: Name, key: str, message: str) -> None:
        if box := self.boxes.name_of(key, name):
            self.faults.setdefault(box, message)
        else:
            values = {"name": name[1], "text": message}
            self.table.findings.problem(
                self.reader.first_row(name), "", "%(name)s: %(text)s", **values
            )

    def _rules(self, name: Name, each: Published) -> Rules | None:
        try:
            rules = each.rules_under(self.adopted.of(each))
            check_fit(rules, each.measurand.unit)
        except InputError as error:
            key = error.key if isinstance(error, RuleError) else ""
            self._fault(name, key.removesuffix("_value"), translate(error.message))
            return None
        return rules

    def _ask_for_targets(self, name: Name, each: Published, rules: Rules) -> None:
        """A default must not stand in for a value that was forgotten."""
        conventions = self.adopted.of(each)
        if self.boxes.has_two_targets(name, self.answers):
            self._fault(name, "assigned", _("Give the assigned value in one way only."))
        elif rules.is_dated and len(rules.references) < 2:
            message = _("Give at least two measurements, or else x_pt, or choose a mean.")
            self._fault(name, "references", message)
        if rules.is_absent or (each.marks and not each.differences(conventions)):
            return
        for key in ("assigned", "sigma") if rules.uses_sigma else ("assigned",):
            if key not in each.settings_under(conventions) and self.boxes.name_of(key, name):
                message = _("Give the published value, or adopt conventions that calculate it.")
                self._fault(name, key, message)

    def _warn(self, text: str) -> None:
        self.warnings.append(text)
        self.table.findings.notice("%(text)s", text=text)

    def _add(
        self, name: Name, each: Published, records: list[Record], *, is_answered: bool
    ) -> None:
        entries = {r.result.key: entry_of(r, Entry(), self.table) for r in records}
        past = PastMeasurand(each.measurand, Rules(), entries)
        text = _("Results: %(n)s") % {"n": len(each.results)}
        if is_answered and (rules := self._rules(name, each)):
            past, outcome = replace(past, rules=rules), each.evaluate(self.adopted.of(each)).outcome
            self.published.append(each)
            self._ask_for_targets(name, each, rules)
            text += f" · {_in_words(outcome)}"
            for note in (note for note in outcome.notes if note.code in DOUBTS):
                self._warn(translate(note.finding))
            is_asked = any(
                self.boxes.name_of(key, name) in self.faults
                for key in ("assigned", "sigma", "references")
            )
            if not (rules.is_absent or outcome.has_scores or is_asked):
                why = " ".join(translate(note.finding) for note in outcome.target.notes)
                self._warn(f"{each.measurand.label}: {why}")
        self.past.append(past)
        self.changes.append(
            Change(ADD, self.reader.first_row(name), each.measurand.label, after=text)
        )
