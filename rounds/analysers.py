"""Actions on a laboratory's analysers. No other laboratory ever sees their names."""

from collections.abc import Collection, Mapping

from django.db import transaction
from django.utils.translation import gettext as _

from participants.models import User
from ptcore.quantities.numbers import spelling_key
from records.refusal import Refusal
from rounds import enrolling, lifecycle
from rounds.models import Analyser, Enrolment
from rounds.subscriptions import names_of, narrowed

MOST = 20  # for one laboratory in a round
LONGEST_NAME = 60


def refuse_without_analysers(enrolment: Enrolment) -> None:
    if not enrolment.round.has_analysers:
        raise Refusal(_("This round takes one set of results from each laboratory."), "analyser")


def may_change(user: User, enrolment: Enrolment) -> bool:
    """A laboratory until its deadline, and the provider until the answers are out."""
    return enrolment.keeps_drafts if user.is_coordinator else enrolment.accepts_results


def _lock(actor: User, enrolment: Enrolment) -> Enrolment:
    enrolment = lifecycle.lock(enrolment.round_id).enrolments.get(pk=enrolment.pk)
    refuse_without_analysers(enrolment)
    if not may_change(actor, enrolment):
        raise Refusal(_("Analysers can be changed only while the round takes results."))
    return enrolment


def _existing(enrolment: Enrolment, number: int) -> Analyser:
    if analyser := enrolment.analysers.filter(number=number).first():
        return analyser
    raise Refusal(_("This analyser has been removed, so nothing was saved."))


def _check_name(enrolment: Enrolment, name: str, number: int | None, field: str = "name") -> None:
    if not name:
        raise Refusal(_("Give the analyser a name."), field)
    others = [each.name for each in enrolment.analysers.all() if each.number != number]
    if spelling_key(name) in map(spelling_key, others):
        raise Refusal(_("Another analyser of this laboratory has this name."), field)


def _free_number(enrolment: Enrolment, name: str, *, lowest: int) -> int:
    """The one that this name last had in the scheme, so that its history goes on."""
    known = Analyser.objects.filter(
        enrolment__laboratory=enrolment.laboratory_id,
        enrolment__round__scheme=enrolment.round.scheme_id,
    ).order_by("-enrolment__round__deadline")
    taken = {each.number for each in known if each.enrolment_id == enrolment.pk}
    for each in known:
        if spelling_key(each.name) == spelling_key(name) and each.number not in taken:
            return each.number
    return max([lowest, *(each.number + 1 for each in known)])


def _changed(actor: User, action: str, enrolment: Enrolment, **facts: object) -> None:
    enrolling.record(actor, action, enrolment, **facts)
    lifecycle.outdate_evaluation(enrolment.round, actor)


def _facts(analyser: Analyser) -> dict[str, str]:
    only = analyser.only_measurands
    return {"name": analyser.name} | ({} if only is None else {"measurands": names_of(only)})


def _create(actor: User, enrolment: Enrolment, name: str, only: Collection[int] | None) -> Analyser:
    """The first takes over the unnamed set, with whatever that holds."""
    count = enrolment.analysers.count()
    if count >= MOST:
        raise Refusal(_("A laboratory can have up to %(most)s analysers.") % {"most": MOST})
    holdings = (enrolment.submissions, enrolment.drafts, enrolment.late_offers)
    takes_over = not count and any(each.exists() for each in holdings)
    analyser = enrolment.analysers.create(
        number=1 if takes_over else _free_number(enrolment, name, lowest=2 if count else 1),
        name=name,
        is_nominated=not count,
        only_measurands=narrowed(enrolment.round, only, enrolment.only_measurands),
    )
    _changed(actor, "analyser.added", enrolment, after=_facts(analyser))
    return analyser


def _name_the_unnamed(actor: User, enrolment: Enrolment, name: str) -> Analyser:
    """It stays number 1, which a colleague's open page may be saving to."""
    analyser = enrolment.analysers.create(number=1, name=name, is_nominated=True)
    _changed(actor, "analyser.added", enrolment, after=_facts(analyser))
    return analyser


@transaction.atomic
def add_analyser(
    *,
    actor: User,
    enrolment: Enrolment,
    name: str,
    measurands: Collection[int] | None = None,
    first_name: str = "",
) -> Analyser:
    """A further one, for all measurands or these. ``first_name`` is for a first that has none."""
    enrolment = _lock(actor, enrolment)
    if not enrolment.analysers.exists():
        _check_name(enrolment, first_name, None, "first_name")
        _name_the_unnamed(actor, enrolment, first_name)
    _check_name(enrolment, name, None)
    return _create(actor, enrolment, name, measurands)


@transaction.atomic
def change_analyser(
    *,
    actor: User,
    enrolment: Enrolment,
    number: int,
    name: str,
    measurands: Collection[int] | None = None,
) -> Analyser:
    """The nominated one also owes each measurand that no other runs."""
    enrolment = _lock(actor, enrolment)
    _check_name(enrolment, name, number)
    if number == 1 and not enrolment.analysers.exists():
        return _name_the_unnamed(actor, enrolment, name)
    analyser = _existing(enrolment, number)
    before, analyser.name = _facts(analyser), name
    analyser.only_measurands = narrowed(enrolment.round, measurands, enrolment.only_measurands)
    if _facts(analyser) != before:
        analyser.save()
        _changed(actor, "analyser.changed", enrolment, before=before, after=_facts(analyser))
    return analyser


@transaction.atomic
def nominate(*, actor: User, enrolment: Enrolment, number: int) -> None:
    """Nobody chooses after the deadline whose results enter the consensus."""
    enrolment = _lock(actor, enrolment)
    if not enrolment.accepts_results:
        raise Refusal(_("The deadline has passed, so the nominated analyser stays."))
    analyser, former = _existing(enrolment, number), enrolment.analysers.get(is_nominated=True)
    if analyser != former:
        enrolment.analysers.update(is_nominated=False)
        enrolment.analysers.filter(pk=analyser.pk).update(is_nominated=True)
        changes = {"before": {"name": former.name}, "after": {"name": analyser.name}}
        _changed(actor, "analyser.nominated", enrolment, **changes)


@transaction.atomic
def remove_analyser(*, actor: User, enrolment: Enrolment, number: int) -> None:
    enrolment = _lock(actor, enrolment)
    analyser = _existing(enrolment, number)
    if enrolment.submissions.filter(set_number=number).exists():
        raise Refusal(_("This analyser has results in this round, so it stays."))
    waiting = enrolment.late_offers.filter(state="waiting")
    if any(each.filter(set_number=number).exists() for each in (enrolment.drafts, waiting)):
        raise Refusal(_("This analyser has a draft. The laboratory must discard that first."))
    if analyser.is_nominated:
        raise Refusal(_("Nominate another analyser before you remove this one."))
    analyser.delete()
    _changed(actor, "analyser.removed", enrolment, before=_facts(analyser))


def for_import(
    actor: User, enrolment: Enrolment, names: Mapping[str, Collection[int] | None]
) -> dict[str, int]:
    """The number of each name in a file, with analysers made as needed. The caller holds the round.

    Each name comes with the ids of the measurands that it has rows for, which the
    analyser then owes. A laboratory that has named none nominates the first. "" is the first set.
    """
    numbers = {}
    for name, measurands in names.items():
        if name:
            refuse_without_analysers(enrolment)
            known = {spelling_key(each.name): each for each in enrolment.analysers.all()}
            found = known.get(spelling_key(name)) or _create(actor, enrolment, name, measurands)
            numbers[name] = found.number
            if found.only_measurands is not None and measurands is not None:
                found.only_measurands = sorted({*found.only_measurands, *measurands})
                found.save(update_fields=["only_measurands"])
    if "" in names:
        first = enrolment.analysers.first() if enrolment.round.has_analysers else None
        numbers[""] = first.number if first else 1
    return numbers
