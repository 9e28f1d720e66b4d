"""The pilot's dated measurements of the artefact, from which the reference values come."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.models import User
from ptcore.model.definitions.compound import MAX_REFERENCES, Reference
from ptcore.model.outcomes import Measurand
from ptcore.model.rules import Rules
from ptcore.quantities.numbers import at_full_precision, plain
from records import audit
from records.refusal import Refusal
from records.translation import format_date
from rounds import lifecycle
from rounds.models import Enrolment, ItemMeasurand, Result, Round, RuleChange
from rounds.rules import layers


def _as_text(measurements: Iterable[Reference]) -> str:
    return "; ".join(f"{m.date}: {plain(m.value)} (u = {plain(m.u)})" for m in measurements)


def _refuse_nonsense(row: ItemMeasurand, measurements: Sequence[Reference]) -> None:
    if not row.rules.is_dated:
        message = _("The assigned value of %(name)s does not come from the pilot’s measurements.")
        raise Refusal(message % {"name": row})
    if len(measurements) > MAX_REFERENCES:
        raise Refusal(_("Give up to %(most)s measurements.") % {"most": MAX_REFERENCES})
    for day, times in Counter(each.date for each in measurements).items():
        words = {"name": row, "day": format_date(day)}
        if times > 1:
            raise Refusal(_("%(name)s has two measurements on %(day)s. Give their mean.") % words)
        if (day - timezone.localdate()).days > 1:
            raise Refusal(_("A measurement of %(name)s is dated in the future: %(day)s.") % words)


@transaction.atomic
def save_measurements(
    *,
    actor: User,
    row: ItemMeasurand,
    measurements: Sequence[Reference],
    u_drift: Decimal | None,
    reason: str = "",
) -> None:
    """All that stand from now on.

    Adding to them is the round's ordinary work. Anything else is a change of rules once the round
    has opened, as is an addition once there is a report.
    """
    round = lifecycle.lock_unfrozen(row.item.round_id)
    row = ItemMeasurand.objects.get(pk=row.pk)
    _refuse_nonsense(row, measurements)
    listed = [each.written() for each in measurements]
    given = {"references": listed or None, "u_drift": plain(u_drift) or None}
    old, new = row.rules, Rules.from_settings(layers.merged(row.rule_settings, given))
    if new == old:
        return
    only_adds = {*old.references} <= {*new.references} and old.u_drift in (None, new.u_drift)
    if not (round.is_draft or (only_adds and round.is_under_way)):
        if not reason:
            raise Refusal(_("Give the reason for changing what was recorded earlier."), "reason")
        RuleChange.objects.create(
            item_measurand=row,
            before=row.rule_settings,
            after=new.settings(),
            reason=reason,
            by=actor,
        )
    own = layers.own_part(new, round.settings, row.own_settings)
    audit.save_changes(row, {"rule_settings": new.settings(), "own_settings": own})
    before, after = (
        {"references": _as_text(each.references), "u_drift": plain(each.u_drift)}
        for each in (old, new)
    )
    audit.record(
        actor, "pilot.measured", row, round_id=round.pk, reason=reason, before=before, after=after
    )
    lifecycle.outdate_evaluation(round, actor)


@transaction.atomic
def add_measurements(
    *,
    actor: User,
    round: Round,
    added: Mapping[ItemMeasurand, Sequence[Reference]],
    reason: str = "",
) -> None:
    """One that is there already is passed over, so that a growing list can be pasted again."""
    lifecycle.lock_unfrozen(round.pk)
    for row, new in added.items():
        rules = ItemMeasurand.objects.get(pk=row.pk).rules
        measurements = list(dict.fromkeys([*rules.references, *new]))
        save_measurements(
            actor=actor, row=row, measurements=measurements, u_drift=rules.u_drift, reason=reason
        )


@dataclass(frozen=True)
class Series:
    """One measurand's measurements, beside the days on which the laboratories measured."""

    row: ItemMeasurand
    measurand: Measurand
    days: Sequence[tuple[Enrolment, date | None]]

    @cached_property
    def rules(self) -> Rules:
        return self.row.rules

    @at_full_precision
    def steps(self) -> list[tuple[Reference, Decimal]]:
        """Each with its change since the first."""
        found = self.rules.references
        return [(each, each.value - found[0].value) for each in found]

    @property
    def drift(self) -> tuple[Decimal, int] | None:
        """From the first to the last, and in how many days."""
        if len(steps := self.steps()) < 2:
            return None
        return steps[-1][1], (steps[-1][0].date - steps[0][0].date).days

    @cached_property
    def outside(self) -> list[tuple[Enrolment, date | None]]:
        """Those who would get no score, for want of a measurement on each side of their day."""
        found = self.rules.references
        return [
            (enrolment, day)
            for enrolment, day in self.days
            if not (day and found and found[0].date <= day <= found[-1].date)
        ]


def series_of(round: Round, only: ItemMeasurand | None = None) -> list[Series]:
    """Of the measurands whose assigned value comes from the pilot."""
    described = round.described_measurands().items()
    dated = {row: each for row, each in described if only in (None, row) and row.rules.is_dated}
    results = Result.objects.current_in(round).filter(item_measurand__in=dated)
    days = defaultdict(list)
    for result in results.select_related("submission__enrolment__laboratory").order_by(
        "analysed_on", "submission__enrolment__code"
    ):
        if result.has_value:
            days[result.item_measurand_id].append((result.submission.enrolment, result.analysed_on))
    return [Series(row, measurand, days[row.pk]) for row, measurand in dated.items()]
