"""Six past rounds of invented figures: a drifting laboratory, an appeal and an amendment."""

import random
from datetime import timedelta

from django.utils import timezone

from participants.models import Laboratory, User
from ptcore.model.rules import Rules
from ptscheme.demo.steps import CODES, backdate, new_round, publish, submit
from records import jobs
from reports.followup import appeals, corrective_actions
from reports.models import Appeal, CorrectiveAction
from reports.publication import amending, publishing
from rounds import applying, lifecycle, planning
from rounds.models import Round, Scheme
from rounds.results import corrections
from rounds.results.entries import Entry
from scoring.evaluations import evaluate_round

_INVENTED = "This round and every figure in it are invented, to show a scheme over the years."
_ITEM = "An imaginary 500 mL of drinking water."
_NAMES = [f"{word} Laboratory (fictional)" for word in list(CODES)[:9]]
_LEVELS = {"Nitrate": (24, 31, 18, 42, 27, 35), "Chloride": (88, 64, 120, 95, 72, 104)}
_DRIFT = (0.3, 0.8, 1.3, 1.7, 2.5, 3.3)  # of the first laboratory's nitrate, in σ_pt
_AMENDED = 4  # the round in which the second laboratory's chloride was mistyped


def _plan(actor: User, scheme: Scheme, code: str, number: int) -> Round:
    laboratories = Laboratory.objects.filter(name__in=_NAMES if code else [])
    title = f"Drinking water {number + 1} (invented figures)"
    round = new_round(
        actor, scheme, _ITEM, laboratories, code=code, title=title, instructions=_INVENTED
    )
    for name in _LEVELS:
        planning.save_measurand(
            actor=actor,
            item=round.items.get(),
            details={"name": name, "unit": "mg/L", "decimals": 1},
            rules=Rules.from_settings({"sigma": "5%"}),
        )
    return round


def _issue(actor: User, round: Round, answered: tuple[Appeal, ...] = ()) -> None:
    """At once, since each report carries the trend of those before it."""
    report = publish(actor, round, "Every figure in this report is invented.", answered)
    jobs.run(report.job_id, publishing.make_files)


def _appeal_and_amend(actor: User, round: Round, meant: Entry) -> None:
    enrolment = round.enrolments.get(laboratory__name=_NAMES[1])
    appeal = appeals.raise_appeal(
        actor=enrolment.laboratory.users.get(),
        enrolment=enrolment,
        kind=Appeal.Kind.APPEAL,
        text=f"Invented: we sent {meant.readings[0]} mg/L for chloride, not what the report has.",
    )
    appeals.acknowledge(actor=actor, appeal=appeal)
    reason = "Invented: the provider mistyped a chloride result that it had received by post."
    appeals.decide(actor=actor, appeal=appeal, decision=Appeal.Decision.UPHELD, reasons=reason)
    amending.begin(actor=actor, round=round, reason=reason)
    row = round.item_measurands()[1]
    corrections.enter_result(actor=actor, enrolment=enrolment, row=row, entry=meant, reason=reason)
    evaluate_round(actor=actor, round=round)
    _issue(actor, round, (appeal,))


def _past_round(actor: User, scheme: Scheme, number: int, chance: random.Random) -> None:
    due = timezone.localdate() - timedelta(days=30 + 122 * (len(_DRIFT) - 1 - number))
    round = _plan(actor, scheme, f"WATER-{due.year}-{due.month:02}", number)
    lifecycle.open_round(actor=actor, round=round)
    rows, meant = round.item_measurands(), None
    for lab, name in enumerate(_NAMES):
        enrolment, entries = round.enrolments.get(laboratory__name=name), {}
        for row in rows:
            z = _DRIFT[number] if (lab, row.name) == (0, "Nitrate") else chance.gauss(0, 0.6)
            value = _LEVELS[row.name][number] * (1 + 0.05 * z)
            entries[row.pk] = Entry((f"{value:.1f}",), method="Ion chromatography")
        if (lab, number) == (1, _AMENDED):
            meant = entries[rows[1].pk]
            entries[rows[1].pk] = Entry((f"{float(meant.readings[0]) - 20:.1f}",))
            by_row = {row: entries[row.pk] for row in rows}
            corrections.enter_results(
                actor=actor, enrolment=enrolment, entries=by_row, reason="Invented: sent by post."
            )
        else:
            submit(enrolment, entries)
    lifecycle.close_round(actor=actor, round=round)
    round = backdate(round, due - timedelta(days=28), due)
    _issue(actor, round)
    if meant:
        _appeal_and_amend(actor, round, meant)


def _first_corrective_action() -> None:
    records = CorrectiveAction.objects.filter(
        enrolment__laboratory__name=_NAMES[0], item_measurand__name="Nitrate"
    )
    record = records.earliest("enrolment__round__deadline")
    details = {
        "cause": "Invented: none found. The calibration and the control sample were in order.",
        "action": "Invented: a new working standard, made from the same stock solution.",
        "evidence": "Invented: the control sample stayed within its limits.",
    }
    manager = record.enrolment.laboratory.users.get()
    corrective_actions.save(actor=manager, record=record, details=details, file=None)
    record.refresh_from_db()
    corrective_actions.close(actor=manager, record=record, seen=corrective_actions.state_of(record))


def load(actor: User) -> None:
    details = {"name": "Drinking water", "prefix": "WATER"}
    scheme, chance = planning.save_scheme(actor=actor, details=details), random.Random(17043)
    for number in range(len(_DRIFT)):
        _past_round(actor, scheme, number, chance)
    _first_corrective_action()
    applying.announce(actor=actor, round=_plan(actor, scheme, "", len(_DRIFT)))
