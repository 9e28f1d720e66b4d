"""The provider's own measurements of the test items, and what they show."""

from dataclasses import dataclass, replace
from decimal import Decimal
from typing import TypeVar

from ptcore.messages import InputError
from ptcore.messages import gettext_noop as _
from ptcore.model.editions import NEWEST, Correction, Edition
from ptcore.model.rules import Rules
from ptcore.quantities.logarithms import cannot_be_logarithms, log10, look_like_logarithms
from ptcore.quantities.numbers import format_number
from ptcore.stats import items


@dataclass(frozen=True)
class Container:
    label: str
    values: tuple[Decimal, ...]


Containers = tuple[Container, ...]


def check_design(containers: Containers) -> None:
    """Refuse homogeneity data that the analysis does not apply to."""
    if len(containers) < 2:
        raise InputError(_("A homogeneity check needs at least two containers; ten are usual."))
    if all(len(each.values) < 2 for each in containers):
        raise InputError(
            _(
                "Every container has just one result, so the method’s own scatter cannot be told "
                "from differences between them. Measure each twice."
            )
        )


def _flat(containers: Containers) -> list[Decimal]:
    return [value for container in containers for value in container.values]


def _logarithms(containers: Containers, rules: Rules) -> Containers:
    """They are given as results are. Counts from before a change of that rule stay counts."""
    if not rules.takes_logarithms and not cannot_be_logarithms(_flat(containers)):
        return containers
    for container in containers:
        if min(container.values) <= 0:
            raise InputError(
                _("Container %(label)s has the count %(count)s, which has no logarithm."),
                label=container.label,
                count=format_number(min(container.values)),
            )
    return tuple(Container(each.label, tuple(map(log10, each.values))) for each in containers)


_Check = TypeVar("_Check", items.Homogeneity, items.Stability)


def _by_edition(check: _Check, edition: Edition) -> _Check:
    if check.criteria is None or edition.has(Correction.IMPRECISE_ITEM_CHECKS):
        return check
    return replace(check, criteria=replace(check.criteria, conclusive=None))


@dataclass(frozen=True)
class ItemData:
    homogeneity: Containers = ()
    before: Containers = ()  # for stability; without them the homogeneity results serve
    after: Containers = ()

    @property
    def series(self) -> tuple[Containers, Containers, Containers]:
        return self.homogeneity, self.before, self.after

    def on_scale(self, rules: Rules) -> "ItemData":
        """That on which results are scored."""
        if not rules.is_logarithmic:
            return self
        return ItemData(*(_logarithms(each, rules) for each in self.series))

    def may_be_logarithms(self, rules: Rules) -> bool:
        """Although they are taken for counts, for want of a rule that says."""
        is_assumed = rules.is_logarithmic and rules.reported_as is None
        return is_assumed and any(look_like_logarithms(_flat(each)) for each in self.series)

    def check_homogeneity(
        self, sigma: Decimal | None, edition: Edition = NEWEST
    ) -> items.Homogeneity | None:
        containers = {each.label: each.values for each in self.homogeneity}
        return _by_edition(items.homogeneity(containers, sigma), edition) if containers else None

    def check_stability(
        self, sigma: Decimal | None, edition: Edition = NEWEST
    ) -> items.Stability | None:
        before, after = _flat(self.before or self.homogeneity), _flat(self.after)
        if not (before and after):
            return None
        return _by_edition(items.stability(before, after, sigma), edition)
