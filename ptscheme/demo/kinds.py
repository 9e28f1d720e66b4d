"""A residue, a clinical and a calibration scheme, each with a published round and an open one."""

import logging
import threading
import time
from collections import defaultdict
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

from django.db import connection, transaction
from django.utils import timezone

from participants.models import Role, User
from ptcore.model.definitions.compound import parse_references
from ptcore.tables.cells import parse_date
from ptscheme.demo.example import Example, code_of, day, manager_of
from ptscheme.demo.steps import CODES, ZONE
from records.refusal import Refusal
from rounds import analysers, dispatching, lifecycle
from rounds.circulation import pilot, schedule, travelling
from rounds.findings.rest import with_rest
from rounds.findings.scope import Key, save_scope
from rounds.lists import pasted, samples, substances
from rounds.lists.adding import Wanted
from rounds.models import Enrolment, ItemMeasurand, Parcel, Round
from rounds.results.entries import Entry
from rounds.results.laboratory_results import LaboratoryResults
from rounds.rules.changing import save_round_rules

logger = logging.getLogger(__name__)
_PAUSE_SECONDS = 1
_REPORTING_LIMIT = Decimal("0.01")


def _mark(actor: User, round: Round, names: list[str]) -> None:
    present = {row.pk: row.name in names for row in round.item_measurands()}
    substances.mark_presence(actor=actor, round=round, present=present)


def _residues(actor: User) -> None:
    item = "An imaginary 200 g of frozen tomato purée."
    example = Example(actor, "residues", "Pesticide residues", "Pesticides in tomato", item)
    listed = [pasted.Substance(name, None) for name in sorted(example.units)]
    substances.save_substances(actor=actor, round=example.round, substances=listed, unit="mg/kg")
    _mark(actor, example.round, [*example.own_rules])
    rows = {row.name: row for row in example.round.item_measurands()}
    for enrolment, lines in example.open(["02", "04", "16"]).items():
        texts = {rows[line["measurand"]]: line["result"] for line in lines}
        entries = {row: Entry((text,)) for row, text in texts.items()}
        if manager := manager_of(enrolment):
            scope = {
                Key.of(r): None if t == "not tested" else _REPORTING_LIMIT for r, t in texts.items()
            }
            save_scope(actor=manager, enrolment=enrolment, limits=scope)
            found = {row.pk: entries[row] for row, text in texts.items() if text[0].isdigit()}
            whole = with_rest(LaboratoryResults(enrolment), found)
            entries = {row: whole[row.pk] for row in texts}
        example.submit(enrolment, entries)
    example.publish(day(-70), day(-42))
    _mark(actor, round := example.next_round(), sorted(rows)[2::5])
    lifecycle.open_round(actor=actor, round=round)


def _clinical(actor: User) -> None:
    item = "An imaginary 3 mL of serum."
    example = Example(actor, "clinical", "Clinical chemistry", "Serum chemistry", item)
    own = {name: dict(settings) for name, settings in example.own_rules.items()}
    new = [Wanted({"name": name, "unit": each.pop("unit")}, each) for name, each in own.items()]
    samples.save_analytes(actor=actor, round=example.round, new=new)
    labels = sorted({line["item"] for line in example.lines} - {"A"})
    samples.add_samples(actor=actor, round=example.round, labels=labels)
    by_the_mean = {"assigned": "mean", "outliers": "3s"}  # as in the example's rules
    save_round_rules(actor=actor, round=example.round, settings=by_the_mean)
    rows = {(row.item.label, row.name): row for row in example.round.item_measurands()}
    for enrolment, lines in example.open(["03", "28", "05"]).items():
        sets: dict[str, dict[ItemMeasurand, Entry]] = defaultdict(dict)
        for line in lines:
            row = rows[line["item"], line["measurand"]]
            sets[f"Analyser {line['analyser']}"][row] = Entry(
                (line["result"],),
                method=line["method"],
                instrument=line["instrument"],
                unit="" if line["unit"] == row.unit else line["unit"],
            )
        first, *others = sets
        example.submit(enrolment, sets[first])
        for name in others:
            added = analysers.add_analyser(
                actor=manager_of(enrolment) or actor,
                enrolment=enrolment,
                name=name,
                first_name=first,
            )
            example.submit(enrolment, sets[name], added.number)
    example.publish(day(-56), day(-35))
    save_round_rules(actor=actor, round=(round := example.next_round()), settings={})
    lifecycle.open_round(actor=actor, round=round)


def _deliver(actor: User, enrolment: Enrolment) -> User:
    turn, manager = enrolment.turns.get(), manager_of(enrolment) or actor
    travelling.send(actor=actor, turn=turn, dispatched_on=turn.arrives_on - timedelta(1))
    parcel, state = enrolment.parcels.get(), Parcel.State.RECEIVED
    dispatching.confirm(actor=manager, parcel=parcel, state=state, received_on=turn.arrives_on)
    return manager


def _next_circulation(example: Example, pilots: ItemMeasurand) -> None:
    """The first laboratory has the artefact now."""
    actor, words, round = example.actor, list(CODES)[:3], example.next_round(3)
    enrolments = [round.enrolments.get(laboratory__name__startswith=word) for word in words]
    turns = zip(enrolments, schedule.evenly(day(0), 10, 3, 4), strict=False)
    schedule.plan_turns(actor=actor, round=round, dates={(e.pk, 1): dates for e, dates in turns})
    row = next(each for each in round.item_measurands() if each.name == pilots.name)
    latest = replace(ItemMeasurand.objects.get(pk=pilots.pk).rules.references[-1], date=day(-2))
    pilot.save_measurements(actor=actor, row=row, measurements=[latest], u_drift=None)
    lifecycle.open_round(actor=actor, round=round)
    _deliver(actor, round.enrolments.get(pk=enrolments[0].pk))


def _calibration(actor: User) -> None:
    item = "An imaginary case with a 100 g weight and a 50 mm gauge."
    example = Example(actor, "calibration", "Mass and length", "Travelling standards", item)
    round, own = example.round, {name: dict(each) for name, each in example.own_rules.items()}
    [(dated, references)] = [
        (name, parse_references(each.pop("references")))
        for name, each in own.items()
        if "references" in each
    ]
    new = [Wanted({"name": name, "unit": example.units[name]}, each) for name, each in own.items()]
    samples.save_analytes(actor=actor, round=round, new=new)
    rows = {row.name: row for row in round.item_measurands()}
    shift = day(-30) - references[-1].date  # so that it has ended whenever the demo is run
    measured = [replace(each, date=each.date + shift) for each in references]
    pilot.save_measurements(actor=actor, row=rows[dated], measurements=measured, u_drift=None)
    turns = {}
    for enrolment, lines in example.open(["01", "05", "07"]).items():
        on = parse_date(lines[0]["date"]) + shift
        entries = {
            rows[e["measurand"]]: Entry(
                (e["result"],), uncertainty=e["U"], coverage_factor=e["k"], analysed_on=on
            )
            for e in lines
        }
        example.submit(enrolment, entries)
        turns[enrolment] = schedule.Dates(*(on + timedelta(days) for days in (-3, 3, 10)))
    # Planned only now, since a laboratory cannot submit after its own deadline.
    schedule.plan_turns(actor=actor, round=round, dates={(e.pk, 1): d for e, d in turns.items()})
    for enrolment in sorted(turns, key=turns.__getitem__):
        manager, turn = _deliver(actor, enrolment), enrolment.turns.get()
        travelling.send_back(actor=manager, turn=turn, sent_back_on=turn.return_by)
        travelling.record_return(actor=actor, turn=turn, returned_on=turn.return_by + timedelta(2))
    example.publish(measured[0].date, measured[-1].date)
    _next_circulation(example, rows[dated])


_LOADERS = {"calibration": _calibration, "residues": _residues, "clinical": _clinical}


def missing() -> list[str]:
    return [kind for kind in _LOADERS if not Round.objects.filter(code=code_of(kind, 1)).exists()]


def load(kind: str) -> None:
    """All or nothing, so that one that was interrupted is simply begun again at the next start."""
    with transaction.atomic(), timezone.override(ZONE):
        _LOADERS[kind](User.objects.filter(role=Role.COORDINATOR).earliest("email"))


def _load_missing() -> None:
    for kind in missing():
        time.sleep(_PAUSE_SECONDS)  # in which visitors can write to the database
        try:
            load(kind)
        except Refusal as refusal:  # a visitor may have changed what it needs
            logger.warning("The demo's %s scheme is left out: %s", kind, refusal)
    connection.close()


def load_in_background() -> None:
    threading.Thread(target=_load_missing, name="demo", daemon=True).start()
