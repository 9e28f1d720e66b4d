"""Match the analysers that a file names to a laboratory's result sets."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from uuid import UUID

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from imports.importer import ADD, Change
from participants.models import User
from ptcore.messages import listed
from ptcore.quantities.numbers import spelling_key
from ptcore.tables.results import Record, ResultsReader
from rounds import analysers
from rounds.models import Enrolment, ItemMeasurand
from rounds.results.sets import ResultSet, named, sets_by_enrolment


def _problem(reader: ResultsReader, record: Record, template: str, **values: object) -> None:
    column = reader.table.column("analyser")
    label = column.label if column else ""
    reader.table.findings.problem(record.rows[0][0], label, template, **values)


class AnalyserMap:
    """For a coordinator's file, which makes the analysers that its laboratories lack."""

    def __init__(self, reader: ResultsReader, enrolments: Iterable[Enrolment]) -> None:
        self._reader, self._sets = reader, sets_by_enrolment(enrolments)
        # The ids of the measurands that each name has rows for, and the first of those rows.
        self._runs: dict[Enrolment, dict[str, set[int]]] = defaultdict(lambda: defaultdict(set))
        self._first_row: dict[tuple[UUID, str], int] = {}
        self._faulty: set[object] = set()

    def _objection(self, enrolment: Enrolment, name: str, names: list[str]) -> tuple[object, str]:
        """With what it is about, so that it is said once."""
        sets = self._sets[enrolment.pk]
        if not enrolment.round.has_analysers and len(names) > 1:
            return None, gettext_noop("This round takes one set of results from each laboratory.")
        if "" in names and len(names) > 1 and not sets[0].analyser:
            return enrolment, gettext_noop("Name the analyser in every row of laboratory %(code)s.")
        if len(name) > analysers.LONGEST_NAME:
            return name, gettext_noop("It can have up to %(most)s characters.")
        if (
            len({*map(spelling_key, names), *(spelling_key(s.analyser) for s in sets)} - {""})
            > analysers.MOST
        ):
            return enrolment, gettext_noop("Laboratory %(code)s would have too many analysers.")
        return None, ""

    def place(
        self, enrolment: Enrolment, code: str, row: ItemMeasurand, record: Record
    ) -> tuple[str, ResultSet | None] | None:
        """A record's analyser, with its set unless that is new. ``code`` is the file's own."""
        names, name = [*self._reader.analysers[code].values()], record.result.analyser
        subject, objection = self._objection(enrolment, name, names)
        if objection:
            if subject not in self._faulty:
                values = {"code": enrolment.code, "most": analysers.LONGEST_NAME}
                _problem(self._reader, record, objection, **values)
            self._faulty.add(subject)
            return None
        sets = self._sets[enrolment.pk]
        if not (name and enrolment.round.has_analysers):
            return sets[0].analyser, sets[0]
        found = named(sets, name)
        name = found.analyser if found else name
        self._runs[enrolment][name].add(row.measurand_id)
        number = record.rows[0][0]
        key = enrolment.pk, name
        self._first_row[key] = min(number, self._first_row.get(key, number))
        takes_over = not sets[0].analyser and name == names[0]
        return name, sets[0] if takes_over else found

    def additions(self) -> Iterator[Change]:
        for enrolment, names in self._runs.items():
            sets = self._sets[enrolment.pk]
            for name in (name for name in names if not named(sets, name)):
                number, subject = self._first_row[enrolment.pk, name], f"{enrolment} · {name}"
                yield Change(ADD, number, subject, after=_("A new analyser"))

    def make(self, actor: User) -> dict[tuple[UUID, str], int]:
        """The number of every set, by its enrolment's id and its name."""
        numbers = {(key, s.analyser): s.number for key, sets in self._sets.items() for s in sets}
        for enrolment, runs in self._runs.items():
            names = sorted(runs, key=lambda name: self._first_row[enrolment.pk, name])
            made = analysers.for_import(actor, enrolment, {name: runs[name] for name in names})
            numbers |= {(enrolment.pk, name): number for name, number in made.items()}
        return numbers


def own_set(
    reader: ResultsReader, record: Record, sets: list[ResultSet], chosen: ResultSet
) -> ResultSet | None:
    """In a laboratory's own file, where a misspelt name must not become another analyser."""
    name = record.result.analyser
    is_the_only = not chosen.analyser and len(reader.analysers[record.result.lab]) == 1
    if not name or is_the_only:
        return chosen
    if found := named(sets, name):
        return found
    if not chosen.enrolment.round.has_analysers:
        template = gettext_noop("This round takes one set of results from each laboratory.")
    elif chosen.analyser:
        template = gettext_noop("The laboratory has no analyser “%(name)s”. It has: %(known)s.")
    else:
        template = gettext_noop("Add your analysers on the round’s page first.")
    _problem(reader, record, template, name=name, known=listed([each.analyser for each in sets]))
    return None
