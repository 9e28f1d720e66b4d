"""Doubts about the evaluation of one measurand. None of them stops publication."""

from collections.abc import Iterator
from dataclasses import dataclass

from ptcore.messages import Message, joined
from ptcore.messages import gettext_noop as _
from ptcore.model.definitions.scores import SYMBOLS, ScoreType
from ptcore.model.notes import three_digits
from ptcore.model.outcomes import Outcome, Rounding
from ptcore.model.scores import VERDICT_WORDS, Verdict
from ptcore.quantities.numbers import format_number, round_half_away
from ptcore.stats.outliers import Finding
from ptcore.wording.item_words import is_inconclusive, reservation

ENOUGH_RESULTS = 12
# These say that verdicts are probably wrong, so they come before all others, in this order.
_GRAVEST = ("most-fail", "pulled", "absent-but-found", "maybe-logarithms", "maybe-counts")


def urgency(code: str) -> int:
    """For sorting checks: the lowest comes first."""
    return _GRAVEST.index(code) if code in _GRAVEST else len(_GRAVEST)


@dataclass(frozen=True)
class Check:
    code: str
    finding: Message
    remedy: Message | None = None

    def __str__(self) -> str:
        return " ".join(str(part) for part in (self.finding, self.remedy) if part)


def check(code: str, finding: str, remedy: str, **values: object) -> Check:
    return Check(code, Message(finding, values), Message(remedy))


def _from_notes(outcome: Outcome) -> Iterator[Check]:
    for note in outcome.notes:
        if note.remedy or note.prevents_scores:
            yield Check(note.code, note.finding, note.remedy)
    for group in outcome.groups:
        for note in group.target.notes if group.target else ():
            if note.remedy:
                values = {"group": group.name, "finding": note.finding}
                yield Check(note.code, Message("%(group)s: %(finding)s", values), note.remedy)


def _where_most_fail(outcome: Outcome) -> Iterator[Check]:
    """Among all results, in each peer group, and among those that are left without one."""
    failed, n = outcome.counts[Verdict.UNSATISFACTORY], outcome.n_scored
    groups = [each for each in outcome.groups if 0 < each.n_scored < n]
    in_a_group = _("Most results of the group %(group)s are unsatisfactory: %(failed)s of %(n)s.")
    parts = [(_("Most results are unsatisfactory: %(failed)s of %(n)s."), "", failed, n)]
    parts += [(in_a_group, each.name, each.n_unsatisfactory, each.n_scored) for each in groups]
    if groups:
        finding = _("Most results that are in no group are unsatisfactory: %(failed)s of %(n)s.")
        failed -= sum(each.n_unsatisfactory for each in groups)
        parts.append((finding, "", failed, n - sum(each.n_scored for each in groups)))
    remedy = _("Check the assigned value, σ_pt and their unit before you blame the laboratories.")
    if outcome.rules.score == ScoreType.LIMIT:
        remedy = _(
            "Check the target and the acceptance limit before you blame the laboratories. One "
            "blunder can move a mean: exclude it, or use Algorithm A."
        )
    for finding, name, failed, n in parts:
        if 2 * failed > max(2, n):
            yield check("most-fail", finding, remedy, group=name, failed=failed, n=n)


def _on_the_consensus(outcome: Outcome) -> Iterator[Check]:
    rules = outcome.rules
    uses_spread = rules.sigma_from_results and rules.uses_sigma and not outcome.agreement
    uses_results = not rules.is_stated or uses_spread
    smallest = min([outcome.summary.n, *(g.summary.n for g in outcome.groups if g.target)])
    if uses_results and smallest < ENOUGH_RESULTS and not rules.is_weighted:
        yield check(
            "few-results",
            _("Verdicts rest on a consensus of only %(n)s results; below %(enough)s it is shaky."),
            _(
                "Prefer a target from outside the results, such as a reference value or a fixed "
                "σ_pt; or say in your comments that the verdicts are indicative."
            ),
            n=smallest,
            enough=ENOUGH_RESULTS,
        )
    if len(outcome.modes) > 1 and not outcome.all_in_groups and outcome.target.sigma:
        places = 1 - outcome.target.sigma.adjusted()
        remedy = _(
            "Look at the statistics by method. Score within groups, or use a reference value "
            "or the mode that you trust."
        )
        if outcome.is_grouped and rules.score == ScoreType.LIMIT:
            remedy = _(
                "This concerns only the results that are in no peer group. Merge spellings, or "
                "allow smaller groups, so that they get one."
            )
        yield check(
            "several-modes",
            _("The results have more than one mode, near %(modes)s, so one value may not fit all."),
            remedy,
            modes="; ".join(format_number(round_half_away(mode, places)) for mode in outcome.modes),
        )
    is_given = rules.assigned_value is not None and rules.expanded_u_assigned is None
    if is_given and rules.u_assigned is None and rules.score != ScoreType.LIMIT:
        yield check(
            "no-u-pt",
            _("The given assigned value has no uncertainty, so laboratories get no ζ score."),
            _("Give its standard uncertainty under the rules."),
        )


def _on_the_items(outcome: Outcome) -> Iterator[Check]:
    homogeneity, stability = outcome.homogeneity, outcome.stability
    if homogeneity is None:
        yield check(
            "no-homogeneity",
            _("There is no homogeneity check."),
            _("Enter the data, or say in your comments how you know that the items are alike."),
        )
    elif is_inconclusive(homogeneity):
        remedy = _("Measure the containers by a more precise method, or with more replicates.")
        yield Check("inconclusive-homogeneity", reservation(homogeneity), Message(remedy))
    elif (
        (criteria := homogeneity.criteria) and not criteria.passed and not outcome.rules.widen_sigma
    ):
        findings = {
            True: _(
                "The items meet only the expanded criterion for homogeneity: the SD between "
                "containers, %(s_s)s, is above 0.3 σ_pt (%(limit)s)."
            ),
            False: _(
                "The items fail the homogeneity check: the SD between containers, %(s_s)s, is "
                "above 0.3 σ_pt (%(limit)s), and above the expanded limit too."
            ),
        }
        remedy = _("Widen σ_pt, so that no laboratory is blamed for the container that it got.")
        if outcome.rules.replaces_sigma:
            remedy = _(
                "No verdict uses σ_pt. Judge whether this difference matters to the scores, and "
                "say so in your comments."
            )
        elif outcome.rules.sigma_from_results:
            remedy = _("σ_pt from the results already includes this. Say so in your comments.")
        figures = {"s_s": three_digits(homogeneity.s_s), "limit": three_digits(criteria.limit)}
        yield check("not-homogeneous", findings[criteria.passed_expanded], remedy, **figures)
    if homogeneity and homogeneity.cochran and homogeneity.cochran.finding == Finding.OUTLIER:
        yield check(
            "cochran",
            _("The replicates of container %(label)s differ unusually, which can hide a failure."),
            _("Look for a fault in that measurement. If you find one, remove the container."),
            label=homogeneity.cochran.suspect,
        )
    if stability and is_inconclusive(stability):
        remedy = _("Measure more containers, or use a more precise method.")
        yield Check("inconclusive-stability", reservation(stability), Message(remedy))
    elif stability and stability.criteria and not stability.criteria.passed_expanded:
        yield check(
            "not-stable",
            _("The items fail the stability check: they changed by %(difference)s."),
            _("Allow for the change in σ_pt or u_pt, or say that the verdicts are indicative."),
            difference=three_digits(stability.difference),
        )


def _on_rounding(outcome: Outcome) -> Check:
    def named(each: Rounding) -> Message:
        template = _(
            "laboratory %(lab)s has %(symbol)s = %(printed)s (%(verdict)s), from %(unrounded)s "
            "(%(other)s)"
        )
        verdict, other = map(outcome.rules.limits.classify, (each.printed, each.unrounded))
        values: dict[str, object] = {"lab": each.lab, "symbol": SYMBOLS[each.score_type]}
        values |= {
            "printed": format_number(each.printed),
            "unrounded": format_number(each.unrounded),
        }
        values |= {"verdict": Message(VERDICT_WORDS[verdict])}
        return Message(template, values | {"other": Message(VERDICT_WORDS[other])})

    return check(
        "rounding",
        _("Rounding the score has changed these verdicts: %(verdicts)s."),
        _("The verdict follows the score as printed. To avoid this, give the score more decimals."),
        verdicts=joined([*map(named, outcome.roundings)], "; "),
    )


def checks_before_publishing(outcome: Outcome) -> list[Check]:
    checks = list(_from_notes(outcome))
    if outcome.n_scored and not outcome.rules.is_absent:
        checks += [*_where_most_fail(outcome), *_on_the_consensus(outcome)]
    if outcome.roundings:
        checks.append(_on_rounding(outcome))
    if outcome.has_scores and not outcome.rules.is_dated:  # which has but one artefact
        checks += _on_the_items(outcome)
    return sorted(checks, key=lambda each: urgency(each.code))
