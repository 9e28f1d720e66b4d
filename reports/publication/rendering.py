"""Gather what the PDFs of a report are made from: when issued, previewed or translated."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property

from django.db import transaction
from django.utils import translation

from participants import logo
from participants.models import Provider
from ptcore.evaluation.standing import Standing
from ptcore.evaluation.trends import Trend
from ptcore.model.editions import Edition
from records import files, jobs
from records.models import StoredFile
from reports.models import Report, ReportFile
from reports.pdf.report_info import Addressee, ReportInfo
from reports.pdf.report_set import ReportSet
from reports.publication import preparing
from rounds import lifecycle
from rounds.models import Enrolment, Round
from rounds.results.sets import sets_of
from scoring.differences import Differences
from scoring.evaluations import read_as_a_whole, read_evaluation
from scoring.history import History, Standings
from scoring.models import Evaluation

TREND_ROUNDS = 12


def earlier_evaluations(round: Round) -> list[int]:
    """Those that go into the trends of this round's reports."""
    earlier = Report.objects.current().filter(
        round__scheme=round.scheme_id, round__deadline__lte=round.deadline
    )
    latest = earlier.exclude(round=round).order_by("-round__deadline", "-round_id")
    return list(latest.values_list("evaluation", flat=True)[: TREND_ROUNDS - 1])


class Renderer:
    """Writes in the language that is active."""

    def __init__(
        self,
        info: ReportInfo,
        evaluation: Evaluation,
        picture: bytes | None,
        replaces: Report | None,
        history: list[int],
    ) -> None:
        differences = Differences(replaces.evaluation, evaluation) if replaces else None
        comparisons = differences.comparisons() if differences else []
        self.evaluations = [each.after for each in comparisons] or read_evaluation(evaluation)
        overall, laboratories = read_as_a_whole(evaluation)
        self._evaluation, self._earlier = evaluation, history if overall else []
        self._reports = ReportSet(
            *(info, self.evaluations, picture, comparisons, jobs.note_progress),
            overall=overall,
            laboratories=laboratories,
            overall_changes=differences.as_a_whole if differences else (),
            standings_of=lambda code: self._standings.get(code, ()),
        )
        edition = Edition(evaluation.edition)
        self._history = History([*history, evaluation.pk], edition=edition) if history else None
        self._measurands = dict.fromkeys(evaluation.outcomes.values_list("measurand", flat=True))
        jobs.note_progress()

    @cached_property
    def _standings(self) -> dict[str, list[Standing]]:
        """By the laboratory's code in this round."""
        if not self._earlier:
            return {}
        found = Standings([*self._earlier, self._evaluation.pk]).of_all()
        codes = self._evaluation.round.enrolments.values_list("code", "laboratory")
        return {code: found.get(laboratory, []) for code, laboratory in codes}

    @classmethod
    def of(cls, report: Report, translated_from: str = "") -> "Renderer":
        info = replace(report.info, translated_from=translated_from)
        # From the store, so that a stall is met here and not later, under the round's lock.
        picture = files.read(report.logo) if report.logo else None
        return cls(info, report.evaluation, picture, report.replaces, report.history)

    @classmethod
    def preview(cls, evaluation: Evaluation) -> "Renderer":
        round, picture = evaluation.round, logo.for_document(Provider.current().logo)
        info, history = preparing.report_info_of(round), earlier_evaluations(round)
        return cls(info, evaluation, picture, round.reports.first(), history)

    def general(self) -> bytes:
        jobs.note_progress()
        return self._reports.general()

    def annex(self) -> bytes | None:
        jobs.note_progress()
        return self._reports.annex()

    def _trends(self, enrolment: Enrolment) -> list[Trend]:
        jobs.note_progress()  # many documents are written before the first is typeset
        trends = self._history.trends(enrolment.laboratory_id) if self._history else {}
        numbers = [each.number for each in sets_of(enrolment)]
        keys = ((measurand, number) for number in numbers for measurand in self._measurands)
        own = [trends[key] for key in keys if key in trends]
        return [each for each in own if each.n_rounds > 1]

    def confidential(self, addressee: Addressee, enrolment: Enrolment) -> bytes:
        return self._reports.confidential(addressee, self._trends(enrolment))

    def all_confidential(
        self, readers: Iterable[tuple[Addressee, Enrolment]]
    ) -> Iterator[tuple[Addressee, bytes]]:
        return self._reports.all_confidential((each, self._trends(own)) for each, own in readers)


def in_language(original: ReportFile, language: str) -> StoredFile:
    report, enrolment = original.report, original.enrolment
    if language == report.language:
        return original.file
    made = original.translations.filter(language=language)
    if not made.exists():
        with translation.override(language):
            renderer = Renderer.of(report, translated_from=report.language_name)
            if enrolment:
                addressee = next(each for each in report.addressees if each.code == enrolment.code)
            pdf = renderer.confidential(addressee, enrolment) if enrolment else renderer.general()
        with transaction.atomic():
            lifecycle.lock(report.round_id)
            if not made.exists():
                stored = files.store(pdf, "application/pdf")
                original.translations.create(language=language, file=stored)
    return made.get().file
