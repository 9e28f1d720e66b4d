"""What a laboratory's page of scores shows, for each of its result sets."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from ptcore.evaluation.standing import Standing
from ptcore.messages import Message
from ptcore.model.outcomes import Outcome, ScoredResult
from ptcore.model.overall import LaboratoryOutcome, PassRate
from ptcore.model.results import Kind
from ptcore.model.scores import Verdict
from ptcore.wording import explanations
from ptcore.wording.own_figures import OwnFigures, own_figures, own_peer_group
from reports.models import CorrectiveAction, Report
from rounds.models import Enrolment
from rounds.results.sets import ResultSet, sets_of
from scoring.history import Standings
from scoring.models import StoredOutcome


@dataclass(frozen=True)
class OwnLine:
    stored: StoredOutcome
    scored: ScoredResult | None
    record: CorrectiveAction | None

    @property
    def outcome(self) -> Outcome:
        return self.stored.outcome

    @cached_property
    def figures(self) -> OwnFigures:
        return own_figures(self.outcome, self.scored)

    @property
    def score(self) -> Decimal | None:
        return self.scored.score if self.scored else None

    @property
    def is_tested(self) -> bool:
        return self.scored is not None and self.scored.kind != Kind.NOT_TESTED

    @property
    def is_signal(self) -> bool:
        return self.scored is not None and self.scored.is_signal

    @property
    def reports_something(self) -> bool:
        """Anything but that nothing was found."""
        return self.scored is not None and bool(self.scored.notes)

    @property
    def peers(self) -> tuple[str, int] | None:
        """Its group, which is "" for all results, and how many that holds."""
        outcome, scored = self.outcome, self.scored
        if scored is None or not self.is_tested or outcome.rules.is_stated:
            return None
        return own_peer_group(outcome, scored), outcome.peers_of(scored)

    @property
    def beside_verdict(self) -> list[Message]:
        """Why it has no verdict, or what puts that in doubt."""
        outcome, scored = self.outcome, self.scored
        if scored is None or not self.is_tested or scored.finding:
            return []
        if scored.verdict != Verdict.NOT_SCORED:
            return explanations.reservations(outcome, scored)
        notes = explanations.notes_for(outcome, scored)
        return [each.finding for each in notes if each in scored.notes or each.prevents_scores]


@dataclass(frozen=True)
class OwnSet:
    analyser: str
    lines: list[OwnLine]  # what it owed, and whatever else it reported
    whole: LaboratoryOutcome | None
    standing: Standing | None

    @cached_property
    def by_measurand(self) -> list[tuple[str, PassRate | None, list[OwnLine]]]:
        """With all the items of each. Those that need attention come first."""
        named, rates = defaultdict(list), dict(self.whole.measurands if self.whole else ())
        for line in self.lines:
            named[line.outcome.measurand.name].append(line)
        failed = self.whole.failed_measurands if self.whole else []
        order = sorted(
            named, key=lambda n: (n not in failed, not any(e.is_signal for e in named[n]))
        )
        return [(name, rates.get(name), named[name]) for name in order]

    @cached_property
    def notable(self) -> list[OwnLine]:
        """The substances that were present or that it reported, with its signals first."""
        lines = [e for e in self.lines if not e.outcome.rules.is_absent or e.reports_something]
        return sorted(lines, key=lambda line: not line.is_signal)

    @cached_property
    def absent(self) -> list[OwnLine]:
        """The others."""
        return [e for e in self.lines if e.outcome.rules.is_absent and not e.reports_something]

    @property
    def absent_and_tested(self) -> list[str]:
        return [each.outcome.measurand.label for each in self.absent if each.is_tested]

    @property
    def without_result(self) -> int:
        blank = (e for e in self.lines if e.scored is None or e.scored.result.is_blank)
        return len({each.outcome.measurand.name for each in blank})

    @property
    def advice(self) -> list[Message]:
        """Each piece once."""
        said = (explanations.advice(line.scored) for line in self.lines if line.scored)
        return [*{each.template: each for each in said if each}.values()]

    @property
    def records_of_failures(self) -> list[CorrectiveAction]:
        records = (line.record for line in self.lines if line.record)
        return [each for each in records if each.failure_id and not each.is_lapsed]


class OwnScores:
    def __init__(self, enrolment: Enrolment, report: Report) -> None:
        evaluation = report.evaluation
        self._round = enrolment.round
        self._outcomes = list(evaluation.outcomes.select_related("item_measurand"))
        own = enrolment.scores.filter(outcome__evaluation=evaluation)
        self._scores = {(each.set_number, each.outcome_id): each.scored for each in own}
        records = enrolment.corrective_actions.select_related("failure", "item_measurand")
        self._records = {(each.set_number, each.item_measurand_id): each for each in records}
        judged = evaluation.laboratories.filter(enrolment=enrolment)
        self._wholes = {each.set_number: each.outcome for each in judged}
        standings = []
        if self._wholes:  # over the rounds that its report was made from
            standings = Standings([*report.history, evaluation.pk]).of(enrolment.laboratory_id)
        self._standings = {e.number: e for e in standings if e.round == enrolment.round.code}
        # An amendment that is under way can have added an analyser.
        sets = [e for e in sets_of(enrolment) if e.number in self._wholes or not self._wholes]
        self.sets = [self._set(each) for each in sets]

    def _set(self, own: ResultSet) -> OwnSet:
        whole = self._wholes.get(own.number)
        owed = {*whole.result_set.owed} if whole else set()
        lines = []
        for stored in self._outcomes:
            row, scored = stored.item_measurand, self._scores.get((own.number, stored.pk))
            if scored or (stored.position in owed if whole else row is None or own.owes(row)):
                record = self._records.get((own.number, stored.item_measurand_id or 0))
                lines.append(OwnLine(stored, scored, record))
        return OwnSet(own.analyser, lines, whole, self._standings.get(own.number))

    @property
    def tally(self) -> Message:
        is_owed = self._round.has_analysers or self._round.is_circulated
        missing = sum(line.scored is None for each in self.sets for line in each.lines if is_owed)
        return explanations.tally([*self._scores.values()], [*self._wholes.values()], missing)
