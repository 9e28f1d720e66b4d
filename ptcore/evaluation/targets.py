"""From rules and a consensus to x_pt, u_pt, σ_pt and the kind of score."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import assert_never

from ptcore.evaluation.consensus import Consensus
from ptcore.model.definitions.assigned import MEAN, AssignedBasis, Estimate, robust_mean
from ptcore.model.definitions.keys import MedianSpread
from ptcore.model.definitions.scores import NEED_SIGMA, SCORE_RULES, ScoreType, acceptance_limit
from ptcore.model.definitions.sigma import SD, SigmaBasis, Source
from ptcore.model.item_data import ItemData
from ptcore.model.notes import Note, note
from ptcore.model.outcomes import Measurand, ReferenceCheck, Target, Weighting
from ptcore.model.rules import Rules
from ptcore.model.scores import Verdict
from ptcore.quantities.numbers import at_full_precision, round_half_away, stored_figure
from ptcore.stats import classical
from ptcore.stats.items import NEGLIGIBLE


@dataclass(frozen=True)
class Spread:
    """σ_pt with remarks on it; or None, with the one note that says why."""

    sigma: Decimal | None
    notes: tuple[Note, ...] = ()
    unwidened: Decimal | None = None


def _too_few(rules: Rules, consensus: Consensus) -> Note:
    return note("too-few", n=consensus.n, needed=rules.min_results)


def _by_rule(
    measurand: Measurand, rules: Rules, consensus: Consensus, level: Decimal | None
) -> Decimal | Note:
    rule = rules.sigma_by
    match rule.source:
        case Source.RESULTS:
            is_known = consensus.n >= rules.min_results
        case Source.LEVEL:
            is_known = level is not None
        case Source.PARAMETERS:
            is_known = True
        case _:
            assert_never(rule.source)
    if not is_known:
        return _too_few(rules, consensus)
    of_measurand = measurand.label, rules.unit_of(measurand.unit), measurand.replicates
    level = classical.ZERO if level is None else level
    return rule.calculate(SigmaBasis(consensus, level, rules.values_for(rule), *of_measurand))


@at_full_precision
def sigma_at(
    level: Decimal | None,
    measurand: Measurand,
    rules: Rules,
    consensus: Consensus,
    between_items: Decimal | None = None,
) -> Spread:
    """σ_pt for an assigned value at this level: by its rule, then bounded, then widened."""
    sigma = _by_rule(measurand, rules, consensus, level)
    if isinstance(sigma, Note):
        return Spread(None, (sigma,))
    notes = []
    if rules.sigma_min and sigma < rules.sigma_min:
        notes.append(note("sigma-floor", found=sigma))
        sigma = rules.sigma_min
    if rules.sigma_max and sigma > rules.sigma_max:
        notes.append(note("sigma-ceiling", found=sigma))
        sigma = rules.sigma_max
    if not sigma:
        return Spread(None, (note("zero-spread" if rules.sigma_from_results else "zero-assigned"),))
    if rules.widen_sigma and between_items is None:
        return Spread(None, (note("cannot-widen", name=measurand.label),))
    if rules.widen_sigma and between_items:
        notes.append(note("sigma-widened", sigma=sigma, s_s=between_items))
        return Spread(classical.in_quadrature(sigma, between_items), tuple(notes), sigma)
    return Spread(sigma, tuple(notes), sigma)


def sigma_without_results(measurand: Measurand, rules: Rules, items: ItemData) -> Spread:
    """At the given value, or else at the mean of the items, which are on the scale scored."""
    values = [value for each in items.homogeneity or items.before for value in each.values]
    level = rules.assigned_value if rules.is_stated or not values else classical.mean(values)
    return sigma_at(level, measurand, replace(rules, widen_sigma=False), Consensus([], rules))


def _cautions(rules: Rules, consensus: Consensus, target: Target) -> list[Note]:
    notes, u, sigma, n = [], target.u, target.sigma, consensus.n
    if target.score_type in NEED_SIGMA and sigma:
        is_plain = rules.assigned_by is MEAN and rules.sigma_by is SD
        if is_plain and sigma >= consensus.sd and not consensus.stops_blunders:
            largest = round_half_away(classical.largest_possible_z(n), rules.score_decimals)
            codes = {Verdict.SATISFACTORY: "cannot-signal", Verdict.QUESTIONABLE: "cannot-fail"}
            if code := codes.get(rules.limits.classify(largest)):
                notes.append(note(code, n=n, largest=largest))
        if u is None and rules.score == ScoreType.AUTO:
            notes.append(note("cannot-switch"))
        elif u and u > NEGLIGIBLE * sigma and rules.score != ScoreType.Z_PRIME:
            code = "large-uncertainty" if rules.score == ScoreType.Z else "switched"
            notes.append(note(code, u=u, limit=NEGLIGIBLE * sigma))
    return notes


def _on_weighting(target: Target) -> list[Note]:
    if (found := target.consistency) is None:
        return []
    notes = [] if found.is_consistent else [note("inconsistent", chi2=found.chi2, df=found.df)]
    if found.tau and SCORE_RULES.by_key[target.score_type].needs_own_uncertainty:
        notes.append(note("dark-uncertainty", score=target.symbol, tau=found.tau))
    return notes


def _obstacle(measurand: Measurand, rules: Rules, target: Target) -> Note | None:
    """What, other than σ_pt, stands in the way of this kind of score."""
    rule = SCORE_RULES.by_key[target.score_type]
    if rule.needs_u and not target.has_u_for(target.score_type):
        return note("needs-u-pt", name=measurand.label, score=target.symbol)
    if rule.is_relative and (rules.is_logarithmic or not target.assigned):
        return note("no-percentage", name=measurand.label)
    if target.limit == 0:
        return note("zero-limit")
    return None


def _estimate(
    measurand: Measurand, rules: Rules, consensus: Consensus, day: date | None
) -> Estimate | Note:
    def sigma_or_note(level: Decimal) -> Decimal | Note:
        spread = sigma_at(level, measurand, rules, consensus)
        return spread.sigma or spread.notes[0]

    rule = rules.assigned_by
    if not rule.is_stated and consensus.n < rules.min_results:
        return _too_few(rules, consensus)
    is_niqr = rules.median_spread == MedianSpread.NIQR
    basis = AssignedBasis(consensus, rules.values_for(rule), sigma_or_note, is_niqr, day)
    return rule.calculate(basis)


def _with_uncertainties(target: Target, rules: Rules, consensus: Consensus) -> Target:
    """A stated U, what goes with a weighted mean, and the allowance for drift."""
    u, expanded, drift = target.u, rules.expanded_u_assigned, rules.u_drift or classical.ZERO
    if between := rules.assigned_by.between:
        mean = consensus.weighted_mean(between)
        weighting = Weighting(mean.consistency.tau, mean.u, drift)
        target = replace(target, weighting=weighting, consistency=mean.consistency)
    if drift:
        u = None if u is None else classical.in_quadrature(u, drift)
        expanded = None if expanded is None else classical.in_quadrature(expanded, 2 * drift)
    return replace(target, u=u, expanded_u=expanded)


def _rounded(target: Target, places: int) -> Target:
    assigned, u, sigma = (
        None if each is None else round_half_away(each, places)
        for each in (target.assigned, target.u, target.sigma)
    )
    return replace(target, assigned=assigned, u=u, sigma=sigma or None)


@at_full_precision
def target_for(
    measurand: Measurand,
    rules: Rules,
    consensus: Consensus,
    between_items: Decimal | None = None,
    day: date | None = None,
) -> Target:
    """The printed figures are left for later, since they depend on the results to be scored."""
    found = _estimate(measurand, rules, consensus, day)
    failure = found if isinstance(found, Note) else None
    assigned, u = (None, None) if isinstance(found, Note) else found
    spread = sigma_at(assigned, measurand, rules, consensus, between_items)
    target = Target(rules.score, assigned, u, spread.sigma, spread.unwidened)
    target = replace(target, n_outliers=consensus.n_outliers)
    if not failure:
        target = _with_uncertainties(target, rules, consensus)
    if rules.target_decimals is not None:
        target = _rounded(target, rules.target_decimals)
    if choose := rules.scored_by.choose:
        target = replace(target, score_type=choose(target.u, target.sigma))
    # Where σ_pt is zero, the greatest of the acceptance limits is one of the others.
    is_zero = bool(spread.sigma) or spread.notes[0].code in {"zero-spread", "zero-assigned"}
    is_spared = is_zero and (rules.limit_percent or rules.limit_absolute)
    if not failure and target.sigma is None and rules.uses_sigma and not is_spared:
        failure = (
            note("sigma-rounded-away", sigma=spread.sigma) if spread.sigma else spread.notes[0]
        )
    if not failure and target.assigned is not None and rules.score == ScoreType.LIMIT:
        limit = acceptance_limit(rules.values_for(rules.scored_by), target.assigned, target.sigma)
        target = replace(target, limit=limit)
    if failure := failure or _obstacle(measurand, rules, target):
        return replace(target, notes=(failure,))
    notes = [*(spread.notes if target.sigma else ()), *_cautions(rules, consensus, target)]
    if u == 0 and not rules.is_stated and target.limit is None:
        notes.append(note("collapsed"))
    if not rules.is_stated or (rules.sigma_from_results and rules.uses_sigma) or target.n_outliers:
        notes += consensus.notes
    return replace(target, scorable=True, notes=(*notes, *_on_weighting(target)))


@at_full_precision
def check_reference(rules: Rules, consensus: Consensus) -> tuple[ReferenceCheck | None, list[Note]]:
    """Whether a given value and the participants agree, within twice their joint uncertainty."""
    given, u_given = rules.assigned_value, rules.u_assigned
    if given is None or u_given is None or consensus.n < rules.min_results:
        return None, []
    value, u = robust_mean(consensus)
    figures = value, u, given - value, classical.in_quadrature(u, u_given)
    check = ReferenceCheck(*map(stored_figure, figures))
    if abs(check.difference) <= 2 * check.u_difference:
        return check, []
    return check, [
        note("disagreement", difference=abs(check.difference), limit=2 * check.u_difference)
    ]
