"""Which measurands a laboratory takes part in, and what it brings from its earlier rounds."""

from collections.abc import Collection, Iterable

from django.utils.translation import gettext as _

from records.refusal import Refusal
from rounds.models import Analyser, Enrolment, ItemMeasurand, Measurand, Round


def measurands_of(round: Round, only: Collection[int] | None = None) -> dict[int, str]:
    """The name that each has in this round, by the id that it has in the scheme."""
    rows = ItemMeasurand.objects.filter(item__round=round).order_by("item_id", "id")
    names = dict(rows.values_list("measurand_id", "name"))
    return {key: name for key, name in names.items() if only is None or key in only}


def names_of(ids: Collection[int]) -> str:
    return ", ".join(Measurand.objects.filter(pk__in=ids).values_list("name", flat=True))


def narrowed(
    round: Round, chosen: Collection[int] | None, among: Collection[int] | None = None
) -> list[int] | None:
    """As it is stored. A choice of all is None, so that it takes in a measurand added later."""
    if chosen is None:
        return None
    if not round.has_analysers:
        raise Refusal(_("In this round every laboratory gets every measurand."), "measurands")
    if not (kept := measurands_of(round, chosen).keys()):
        raise Refusal(_("Tick at least one measurand."), "measurands")
    return None if kept >= measurands_of(round, among).keys() else sorted(kept)


def follow_renaming(round: Round, old: int, new: int) -> None:
    """A measurand that is renamed in a round becomes another of the scheme's."""
    holders: list[Enrolment | Analyser] = [*round.enrolments.all()]
    holders += Analyser.objects.filter(enrolment__round=round)
    for each in holders:
        if each.only_measurands and old in each.only_measurands:
            each.only_measurands = sorted({*each.only_measurands, new})
            each.save(update_fields=["only_measurands"])


def carry_analysers_over(round: Round, enrolments: Iterable[Enrolment]) -> None:
    """From each laboratory's latest round of the scheme, as this one opens to it."""
    if not round.has_analysers or round.import_digest:
        return
    new = {each.laboratory_id: each for each in enrolments}
    earlier = Analyser.objects.filter(
        enrolment__round__scheme=round.scheme_id, enrolment__laboratory__in=new
    ).select_related("enrolment")
    found = list(earlier.order_by("enrolment__round__deadline", "enrolment__round_id"))
    latest = {each.enrolment.laboratory_id: each.enrolment_id for each in found}
    named = {each.enrolment_id for each in found}
    Analyser.objects.bulk_create(
        Analyser(
            enrolment=enrolment,
            number=each.number,
            name=each.name,
            is_nominated=each.is_nominated,
            only_measurands=each.only_measurands,
        )
        for each in found
        if (enrolment := new[each.enrolment.laboratory_id]).pk not in named
        and latest[enrolment.laboratory_id] == each.enrolment_id
    )
