"""The provider's own measurements of the test items, and what they show."""

from collections import Counter
from dataclasses import dataclass
from decimal import Decimal

from ptcore.logarithms import log10
from ptcore.messages import InputError
from ptcore.messages import gettext_noop as _
from ptcore.numbers import typeset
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
    usual = max(2, Counter(len(each.values) for each in containers).most_common(1)[0][0])
    for container in containers:
        if len(container.values) != usual:
            raise InputError(
                _(
                    "Every container needs the same number of results, two or more. "
                    "Container %(label)s has %(n)s instead of %(usual)s."
                ),
                label=container.label,
                n=len(container.values),
                usual=usual,
            )


def _flat(containers: Containers) -> list[Decimal]:
    return [value for container in containers for value in container.values]


def _logarithms(containers: Containers) -> Containers:
    for container in containers:
        if min(container.values) <= 0:
            raise InputError(
                _("Container %(label)s has the count %(count)s, which has no logarithm."),
                label=container.label,
                count=typeset(min(container.values)),
            )
    return tuple(Container(each.label, tuple(map(log10, each.values))) for each in containers)


@dataclass(frozen=True)
class ItemData:
    homogeneity: Containers = ()
    before: Containers = ()  # for stability; without them the homogeneity results serve
    after: Containers = ()

    def on_scale(self, *, logarithmic: bool) -> "ItemData":
        if not logarithmic:
            return self
        return ItemData(*map(_logarithms, (self.homogeneity, self.before, self.after)))

    def check_homogeneity(self, sigma: Decimal | None) -> items.Homogeneity | None:
        containers = {each.label: each.values for each in self.homogeneity}
        return items.homogeneity(containers, sigma) if containers else None

    def check_stability(self, sigma: Decimal | None) -> items.Stability | None:
        before, after = _flat(self.before or self.homogeneity), _flat(self.after)
        return items.stability(before, after, sigma) if before and after else None
