"""The outcome of a homogeneity or stability check in words, with any reservation."""

from ptcore.messages import Message
from ptcore.messages import gettext_noop as _
from ptcore.model.notes import three_digits
from ptcore.stats.items import (
    NEGLIGIBLE,
    PRECISE_FOR_HOMOGENEITY,
    PRECISE_FOR_STABILITY,
    Homogeneity,
    Stability,
)

ItemCheck = Homogeneity | Stability
ENOUGH_CONTAINERS = 10


def is_inconclusive(check: ItemCheck) -> bool:
    return check.criteria is not None and check.criteria.conclusive is False


def item_finding(check: ItemCheck) -> Message:
    if (criteria := check.criteria) is None:
        return Message(_("Not judged, for want of a σ_pt"))
    if is_inconclusive(check):
        if isinstance(check, Stability) and check.u_difference is None:
            return Message(_("Inconclusive: too few results"))
        return Message(_("Inconclusive: the method is too imprecise"))
    if criteria.passed:
        return Message(_("Passed"))
    if criteria.passed_expanded:
        return Message(_("Passed the expanded criterion only"))
    return Message(_("Failed"))


def reservation(check: ItemCheck) -> Message:
    """Why an inconclusive check is so."""
    assert check.criteria is not None
    sigma = check.criteria.limit / NEGLIGIBLE
    if isinstance(check, Homogeneity):
        template = _(
            "The method is too imprecise to show whether the items are homogeneous: the SD within "
            "containers, %(found)s, is above 0.5 σ_pt (%(limit)s)."
        )
        found, limit = check.s_w, PRECISE_FOR_HOMOGENEITY * sigma
    elif check.u_difference is None:
        return Message(_("A single result is too imprecise to show whether the items are stable."))
    else:
        template = _(
            "The method is too imprecise to show whether the items are stable: the uncertainty of "
            "the difference, %(found)s, is above 0.15 σ_pt (%(limit)s)."
        )
        found, limit = check.u_difference, PRECISE_FOR_STABILITY * sigma
    return Message(template, {"found": three_digits(found), "limit": three_digits(limit)})


def item_remarks(check: ItemCheck | None) -> list[Message]:
    """What must stand beside its outcome. The first edition had nothing to add."""
    if check is None or (check.criteria and check.criteria.conclusive is None):
        return []
    remarks = [reservation(check)] if is_inconclusive(check) else []
    if isinstance(check, Homogeneity) and check.n0 is not None:
        template = _(
            "The containers have unequal numbers of results. The analysis of variance allows for "
            "that, with n₀ = %(n0)s in place of the number of replicates."
        )
        remarks.append(Message(template, {"n0": three_digits(check.n0)}))
    if not (check.criteria and check.criteria.passed_expanded):
        return remarks
    if isinstance(check, Homogeneity) and check.g < ENOUGH_CONTAINERS:
        template = _(
            "With only %(g)s containers, where ten are usual, large differences can go unnoticed."
        )
        remarks.append(Message(template, {"g": check.g}))
    if isinstance(check, Homogeneity):
        is_flat = not (check.s_w or check.s_x)
    else:
        is_flat = check.u_difference == 0 and not check.difference
    if is_flat:
        template = _(
            "All the results are identical, so the check could not have failed. It shows only "
            "that the containers agree to the digits recorded."
        )
        remarks.append(Message(template))
    return remarks
