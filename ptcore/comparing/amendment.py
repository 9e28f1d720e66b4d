"""What differs between two evaluations of one measurand.

Where their editions differ, a third lies between them: the earlier data, recalculated by the later
edition. What differs up to that one is the edition's doing, and the rest is the correction's.
"""

from collections.abc import Callable
from dataclasses import dataclass

from ptcore.messages import Message, joined, verbatim
from ptcore.messages import gettext_noop as _
from ptcore.model.editions import cause_words
from ptcore.model.outcomes import MeasurandEvaluation, Outcome, ScoredResult
from ptcore.model.results import code_order
from ptcore.quantities.numbers import format_number
from ptcore.wording.explanations import assigned_text, result_text, verdict_text
from ptcore.wording.item_words import ItemCheck, item_finding


@dataclass(frozen=True)
class Side:
    """A laboratory's line in one of the two evaluations."""

    outcome: Outcome | None
    scored: ScoredResult | None

    @property
    def result(self) -> Message:
        return result_text(self.scored) if self.scored else Message(_("no result"))

    @property
    def score(self) -> str:
        if not self.outcome or not self.scored or self.scored.score is None:
            return "–"
        symbol = self.outcome.target_of(self.scored).symbol
        return f"{symbol}\u00a0=\u00a0{format_number(self.scored.score)}"

    @property
    def verdict(self) -> Message:
        return verdict_text(self.scored) if self.scored else verbatim("–")

    @property
    def readings(self) -> object:
        """Not the printed result, whose digits follow the target's."""
        readings = self.scored.result.readings if self.scored else ()
        return [(each.kind, each.value, each.category) for each in readings]

    def differs_from(self, other: "Side") -> bool:
        mine, theirs = ((side.readings, side.verdict, side.score) for side in (self, other))
        return mine != theirs


@dataclass(frozen=True)
class Line:
    measurand: str
    lab: str
    before: Side
    after: Side
    recalculated: Side | None = None

    @property
    def result_differs(self) -> bool:
        return self.before.readings != self.after.readings

    @property
    def verdict_differs(self) -> bool:
        return self.before.verdict != self.after.verdict

    @property
    def differs(self) -> bool:
        return self.before.differs_from(self.after)

    @property
    def by_edition(self) -> bool:
        return self.recalculated is not None and self.before.differs_from(self.recalculated)

    @property
    def by_correction(self) -> bool:
        return (self.recalculated or self.before).differs_from(self.after)

    @property
    def cause(self) -> Message | None:
        """Of the new verdict, if there is one. None where there is but one edition."""
        if (between := self.recalculated) is None:
            return None
        if self.verdict_differs:
            verdicts = self.before.verdict, between.verdict, self.after.verdict
            return cause_words(verdicts[0] != verdicts[1], verdicts[1] != verdicts[2])
        return cause_words(self.by_edition, self.by_correction)


@dataclass(frozen=True)
class Change:
    """In something that is said of a measurand as a whole."""

    measurand: str
    subject: Message
    before: Message
    after: Message
    recalculated: Message | None = None

    @property
    def differs(self) -> bool:
        return str(self.before) != str(self.after)

    @property
    def by_correction(self) -> bool:
        return str(self.recalculated or self.before) != str(self.after)

    @property
    def cause(self) -> Message | None:
        if self.recalculated is None:
            return None
        return cause_words(str(self.before) != str(self.recalculated), self.by_correction)


@dataclass(frozen=True)
class Comparison:
    before: MeasurandEvaluation | None  # None for a measurand that was added
    after: MeasurandEvaluation
    recalculated: MeasurandEvaluation | None = None

    @property
    def lines(self) -> list[Line]:
        old, new, between = map(_sides, (self.before, self.after, self.recalculated))
        labs = {r.result.lab for each in (self.before, self.after) if each for r in each.results}
        label = self.after.outcome.measurand.label
        return [
            Line(label, lab, old(lab), new(lab), between(lab) if self.recalculated else None)
            for lab in sorted(labs, key=code_order)
        ]

    def _change(self, subject: str, say: Callable[[Outcome], Message]) -> Change:
        before = say(self.before.outcome) if self.before else verbatim("–")
        between = say(self.recalculated.outcome) if self.recalculated else None
        outcome = self.after.outcome
        return Change(outcome.measurand.label, Message(subject), before, say(outcome), between)

    @property
    def target(self) -> Change:
        return self._change(_("Assigned value"), _targets)

    @property
    def item_checks(self) -> list[Change]:
        """Those whose outcome has changed."""
        changes = (
            self._change(_("Homogeneity"), lambda outcome: _finding(outcome.homogeneity)),
            self._change(_("Stability"), lambda outcome: _finding(outcome.stability)),
        )
        return [each for each in changes if each.differs]


def _sides(evaluation: MeasurandEvaluation | None) -> Callable[[str], Side]:
    """By the laboratory's code."""
    scores = {scored.result.lab: scored for scored in evaluation.results} if evaluation else {}
    return lambda lab: Side(evaluation.outcome if evaluation else None, scores.get(lab))


def _finding(check: ItemCheck | None) -> Message:
    return item_finding(check) if check else verbatim("–")


def _targets(outcome: Outcome) -> Message:
    if outcome.agreement:
        return verbatim(assigned_text(outcome))
    figures = (
        f"x_pt = {format_number(each.printed_assigned)}; σ_pt = {format_number(each.printed_sigma)}"
        for each in outcome.targets
    )
    return joined([verbatim(each) for each in figures], " · ")
