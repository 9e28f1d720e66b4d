"""What differs between two evaluations of one measurand.

Where their editions differ, a third lies between them: the earlier data, recalculated by the later
edition. What differs up to that one is the edition's doing, and the rest is the correction's.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from ptcore.messages import Message, joined, verbatim
from ptcore.messages import gettext_noop as _
from ptcore.model.editions import cause_words
from ptcore.model.outcomes import Group, MeasurandEvaluation, Outcome, ScoredResult, Target
from ptcore.model.overall import LaboratoryOutcome
from ptcore.model.results import code_order
from ptcore.quantities.numbers import format_number, spelling_key
from ptcore.wording.explanations import acceptable_range, assigned_text, result_text, verdict_text
from ptcore.wording.item_words import ItemCheck, item_finding
from ptcore.wording.overall_words import in_brief
from ptcore.wording.own_figures import own_figures

GroupKey = tuple[str, str] | None  # None for all results


def key_of(group: Group) -> GroupKey:
    """By which a group is found in both evaluations."""
    return group.kind, spelling_key(group.name)


@dataclass(frozen=True)
class Side:
    """A laboratory's line in one of the two evaluations."""

    outcome: Outcome | None
    scored: ScoredResult | None

    @property
    def result(self) -> Message:
        return result_text(self.scored) if self.scored else Message(_("no result"))

    @property
    def own_result(self) -> Message:
        """With its unit, where the laboratory chose another than the round's."""
        if not (self.outcome and self.scored and self.scored.result.unit):
            return self.result
        own = own_figures(self.outcome, self.scored)
        return joined([own.result, verbatim(own.unit)], " ")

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
        unit = self.scored.result.unit if self.scored else ""
        return [(each.kind, each.value, each.category, unit) for each in readings]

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
    analyser: str = ""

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
        both = (each for each in (self.after, self.before) if each)
        keys = dict.fromkeys(scored.result.key for each in both for scored in each.results)
        label = self.after.outcome.measurand.label
        return [
            Line(label, k[0], old(k), new(k), between(k) if self.recalculated else None, k[1])
            for k in sorted(keys, key=lambda key: code_order(key[0]))
        ]

    def _change(self, subject: str, say: Callable[[Outcome], Message]) -> Change:
        before = say(self.before.outcome) if self.before else verbatim("–")
        between = say(self.recalculated.outcome) if self.recalculated else None
        outcome = self.after.outcome
        return Change(
            outcome.measurand.label,
            Message(subject) if subject else verbatim(""),
            before,
            say(outcome),
            between,
        )

    @property
    def target(self) -> Change:
        return self._change("", _targets)

    @property
    def group_targets(self) -> dict[GroupKey, Change]:
        """Those that have changed, under the names typed. Empty where no group has a target."""
        names: dict[GroupKey, Message] = {None: Message(_("All results"))}
        for each in filter(None, (self.before, self.after)):
            names |= {key_of(g): verbatim(g.name) for g in each.outcome.groups if g.target}
        changes = {
            key: replace(self._change("", partial(_target_of, key)), subject=name)
            for key, name in names.items()
        }
        return {key: each for key, each in changes.items() if each.differs and len(names) > 1}

    @property
    def changed_targets(self) -> list[Change]:
        return [*self.group_targets.values()] or ([self.target] if self.target.differs else [])

    @property
    def item_checks(self) -> list[Change]:
        """Those whose outcome has changed."""
        changes = (
            self._change(_("Homogeneity"), lambda outcome: _finding(outcome.homogeneity)),
            self._change(_("Stability"), lambda outcome: _finding(outcome.stability)),
        )
        return [each for each in changes if each.differs]


@dataclass(frozen=True)
class OverallLine:
    """A result set as a whole, in each of the two evaluations that judges it so."""

    lab: str
    analyser: str
    before: LaboratoryOutcome | None
    after: LaboratoryOutcome | None

    @property
    def said_before(self) -> Message:
        return in_brief(self.before)

    @property
    def said_after(self) -> Message:
        return in_brief(self.after)


def overall_changes(
    before: Sequence[LaboratoryOutcome], after: Sequence[LaboratoryOutcome]
) -> list[OverallLine]:
    """Those whose AZ², category, share or passes differ, by code."""
    old, new = ({each.result_set.key: each for each in side} for side in (before, after))
    keys = sorted(new | old, key=lambda key: code_order(key[0]))
    lines = (OverallLine(*key, old.get(key), new.get(key)) for key in keys)
    return [line for line in lines if str(line.said_before) != str(line.said_after)]


def _sides(evaluation: MeasurandEvaluation | None) -> Callable[[tuple[str, str]], Side]:
    """By the laboratory's code and analyser."""
    scores = {scored.result.key: scored for scored in evaluation.results} if evaluation else {}
    return lambda key: Side(evaluation.outcome if evaluation else None, scores.get(key))


def _finding(check: ItemCheck | None) -> Message:
    return item_finding(check) if check else verbatim("–")


def _target(outcome: Outcome, target: Target) -> Message:
    parts = [verbatim(f"x_pt = {format_number(target.printed_assigned)}")]
    if outcome.shows_sigma:
        parts.append(verbatim(f"σ_pt = {format_number(target.printed_sigma)}"))
    if outcome.rules.is_weighted:
        parts.append(verbatim(f"u_pt = {format_number(target.printed_u)}"))
    if target.limit:
        limit = format_number(target.printed_limit)
        parts.append(Message(_("acceptance limit %(limit)s"), {"limit": limit}))
    return joined(parts, "; ")


def _targets(outcome: Outcome) -> Message:
    rules = outcome.rules
    if outcome.agreement:
        return verbatim(assigned_text(outcome))
    if rules.is_absent:
        return acceptable_range(outcome)
    if rules.is_dated:
        figures = [
            f"{each.date}: {format_number(each.value)} (u = {format_number(each.u)})"
            for each in rules.references
        ]
        figures += [f"u_drift = {format_number(rules.u_drift)}"] if rules.u_drift else []
        return verbatim(" · ".join(figures) or "–")
    return joined([_target(outcome, each) for each in outcome.targets], " · ")


def _target_of(key: GroupKey, outcome: Outcome) -> Message:
    if key is None and not outcome.is_grouped:
        return _targets(outcome)
    targets = {key_of(group): group.target for group in outcome.groups if group.target}
    target = (targets if outcome.all_in_groups else targets | {None: outcome.target}).get(key)
    return _target(outcome, target) if target else verbatim("–")
