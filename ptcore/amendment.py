"""What differs between two evaluations of one measurand."""

from dataclasses import dataclass

from ptcore.explanations import assigned_text, result_text, verdict_text
from ptcore.messages import Message, joined, verbatim
from ptcore.messages import gettext_noop as _
from ptcore.numbers import typeset
from ptcore.outcomes import MeasurandEvaluation, Outcome, ScoredResult
from ptcore.results import code_order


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
        return (
            f"{self.outcome.target_of(self.scored).symbol}\u00a0=\u00a0{typeset(self.scored.score)}"
        )

    @property
    def verdict(self) -> Message:
        return verdict_text(self.scored) if self.scored else verbatim("–")

    @property
    def readings(self) -> object:
        """Not the printed result, whose digits follow the target's."""
        readings = self.scored.result.readings if self.scored else ()
        return [(each.kind, each.value, each.category) for each in readings]


@dataclass(frozen=True)
class Line:
    measurand: str
    lab: str
    before: Side
    after: Side

    @property
    def result_differs(self) -> bool:
        return self.before.readings != self.after.readings

    @property
    def verdict_differs(self) -> bool:
        return self.before.verdict != self.after.verdict

    @property
    def differs(self) -> bool:
        return self.result_differs or self.verdict_differs or self.before.score != self.after.score


@dataclass(frozen=True)
class Comparison:
    before: MeasurandEvaluation | None  # None for a measurand that was added
    after: MeasurandEvaluation

    @property
    def lines(self) -> list[Line]:
        old, new = (
            {scored.result.lab: scored for scored in each.results} if each else {}
            for each in (self.before, self.after)
        )
        earlier, outcome = self.before.outcome if self.before else None, self.after.outcome
        return [
            Line(
                outcome.measurand.label,
                lab,
                Side(earlier, old.get(lab)),
                Side(outcome, new.get(lab)),
            )
            for lab in sorted(old.keys() | new.keys(), key=code_order)
        ]

    @property
    def targets(self) -> tuple[Message, Message]:
        return _targets(self.before), _targets(self.after)

    @property
    def target_differs(self) -> bool:
        return len(set(map(str, self.targets))) > 1


def _targets(evaluation: MeasurandEvaluation | None) -> Message:
    if evaluation is None:
        return verbatim("–")
    outcome = evaluation.outcome
    if outcome.agreement:
        return verbatim(assigned_text(outcome))
    figures = (
        f"x_pt = {typeset(each.printed_assigned)}; σ_pt = {typeset(each.printed_sigma)}"
        for each in outcome.targets
    )
    return joined([verbatim(each) for each in figures], " · ")
