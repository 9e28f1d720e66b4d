"""From rules and a consensus to x_pt, u_pt, σ_pt and the kind of score."""

from dataclasses import dataclass, replace
from decimal import Decimal

from ptcore.evaluation.consensus import Consensus
from ptcore.model.item_data import ItemData
from ptcore.model.notes import Note, note
from ptcore.model.outcomes import Measurand, ReferenceCheck, Target
from ptcore.model.rules import Assigned, Rules, Sigma
from ptcore.model.scores import NEED_SIGMA, NEED_U_PT, ScoreType, Verdict
from ptcore.quantities.numbers import at_full_precision, round_half_away, stored_figure
from ptcore.quantities.units import mass_fraction_of
from ptcore.stats import classical, models
from ptcore.stats.items import NEGLIGIBLE


@dataclass(frozen=True)
class Spread:
    """σ_pt with remarks on it; or None, with the one note that says why."""

    sigma: Decimal | None
    notes: tuple[Note, ...] = ()
    unwidened: Decimal | None = None


def _too_few(rules: Rules, consensus: Consensus) -> Note:
    return note("too-few", n=consensus.n, needed=rules.min_results)


def _horwitz(measurand: Measurand, rules: Rules, level: Decimal) -> Decimal | Note:
    unit = rules.unit_of(measurand.unit)
    factor = mass_fraction_of(unit)
    if factor is None:
        return note("horwitz-unit", name=measurand.label, unit=unit or "–")
    if not 0 < level * factor <= 1:
        return note("horwitz-range", name=measurand.label, level=level, unit=unit)
    return models.horwitz_thompson(level * factor) / factor


def _by_rule(
    measurand: Measurand, rules: Rules, consensus: Consensus, level: Decimal | None
) -> Decimal | Note:
    if rules.sigma_from_results and consensus.n >= rules.min_results:
        return consensus.spread(rules.sigma)
    if rules.sigma == Sigma.GIVEN and rules.sigma_value:
        return rules.sigma_value
    if rules.repeatability_limit is not None and rules.reproducibility_limit:
        limits = rules.repeatability_limit, rules.reproducibility_limit
        return models.from_precision_limits(*limits, measurand.replicates)
    if rules.sigma == Sigma.HORWITZ and level is not None:
        return _horwitz(measurand, rules, level)
    if rules.sigma_value and level is not None:
        return abs(level) * rules.sigma_value / 100
    return _too_few(rules, consensus)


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
    return sigma_at(level, measurand, replace(rules, widen_sigma=False), Consensus([]))


def _cautions(rules: Rules, consensus: Consensus, target: Target) -> list[Note]:
    notes, u, sigma, n = [], target.u, target.sigma, consensus.n
    if target.score_type in NEED_SIGMA and sigma:
        is_plain = rules.sigma == Sigma.SD and sigma >= consensus.spread(Sigma.SD)
        if rules.assigned == Assigned.MEAN and is_plain:
            largest = round_half_away(classical.largest_possible_z(n), rules.score_decimals)
            codes = {Verdict.SATISFACTORY: "cannot-signal", Verdict.QUESTIONABLE: "cannot-fail"}
            if code := codes.get(rules.limits.classify(largest)):
                notes.append(note(code, n=n, largest=largest))
        if u is None and rules.score == ScoreType.AUTO:
            notes.append(note("cannot-switch"))
        elif u and u > NEGLIGIBLE * sigma and rules.score != ScoreType.Z_PRIME:
            code = "large-uncertainty" if rules.score == ScoreType.Z else "switched"
            notes.append(note(code, u=u, limit=NEGLIGIBLE * sigma))
    if u == 0 and not rules.is_stated:
        notes.append(note("collapsed"))
    return notes


def _obstacle(measurand: Measurand, rules: Rules, target: Target) -> Note | None:
    """What, other than σ_pt, stands in the way of this kind of score."""
    if target.score_type in NEED_U_PT and target.u is None:
        return note("needs-u-pt", name=measurand.label, score=target.symbol)
    if target.score_type == ScoreType.D_PERCENT and (rules.is_logarithmic or not target.assigned):
        return note("no-percentage", name=measurand.label)
    return None


@at_full_precision
def target_for(
    measurand: Measurand, rules: Rules, consensus: Consensus, between_items: Decimal | None = None
) -> Target:
    """The printed figures are left for later, since they depend on the results to be scored."""
    assigned, u, failure = rules.assigned_value, rules.u_assigned, None
    if rules.is_stated:
        pass
    elif consensus.n < rules.min_results:
        failure = _too_few(rules, consensus)
    elif rules.assigned != Assigned.MODE:
        assigned, u = consensus.location(rules.assigned)
    elif (at_median := sigma_at(consensus.summary.median, measurand, rules, consensus)).sigma:
        density = consensus.density(at_median.sigma)
        assigned, u = density.mode(), density.u_of_mode()
    else:
        failure = at_median.notes[0]

    spread = sigma_at(assigned, measurand, rules, consensus, between_items)
    score_type = rules.score
    if score_type == ScoreType.AUTO:
        is_large = (
            u and spread.sigma and stored_figure(u) > stored_figure(NEGLIGIBLE * spread.sigma)
        )
        score_type = ScoreType.Z_PRIME if is_large else ScoreType.Z
    target = Target(score_type, assigned, u, spread.sigma, spread.unwidened)
    if not failure and spread.sigma is None and score_type in NEED_SIGMA:
        failure = spread.notes[0]
    if failure := failure or _obstacle(measurand, rules, target):
        return replace(target, notes=(failure,))
    remarks = spread.notes if spread.sigma else ()
    return replace(target, scorable=True, notes=(*remarks, *_cautions(rules, consensus, target)))


@at_full_precision
def check_reference(rules: Rules, consensus: Consensus) -> tuple[ReferenceCheck | None, list[Note]]:
    """Whether a given value and the participants agree, within twice their joint uncertainty."""
    given, u_given = rules.assigned_value, rules.u_assigned
    if given is None or u_given is None or consensus.n < rules.min_results:
        return None, []
    value, u = consensus.location(Assigned.ALGORITHM_A)
    figures = value, u, given - value, classical.in_quadrature(u, u_given)
    check = ReferenceCheck(*map(stored_figure, figures))
    if abs(check.difference) <= 2 * check.u_difference:
        return check, []
    return check, [
        note("disagreement", difference=abs(check.difference), limit=2 * check.u_difference)
    ]
