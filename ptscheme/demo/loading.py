"""Fill an empty installation with the demo, through the same actions as the pages."""

import json
import random
import secrets
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path

from django.contrib.auth.hashers import make_password
from django.db import transaction
from django.utils import timezone

from participants import organisations
from participants.models import Laboratory, Role, User
from participants.tokens import create_token
from ptcore.model.rules import Rules
from ptcore.quantities.numbers import plain
from ptcore.tables.results import read_results
from ptcore.tables.rules_file import parse_rulebook
from ptscheme.demo import showcase, studies, years
from ptscheme.demo.steps import CODES, ZONE, backdate, new_round, publish, submit
from ptscheme.runtime.folders import write_private
from reports.publication import preparing
from rounds import dispatching, enrolling, lifecycle, planning
from rounds.models import Round, Scheme
from rounds.results.entries import Entry

WHEAT_FLOUR = Path(__file__).with_name("wheat-flour-2015")
_CREDIT = "TÜBİTAK UME, proficiency test report KAR-G3RM-500.2015.01 (26 June 2015)."
_ORIGIN = (
    "This is a demonstration. The results are those of a real round, as printed in "
    f"{_CREDIT} The provider and the laboratories’ names shown with them are fictional."
)

_COMMENTS = (
    "The assigned values and σ_pt are those printed in the tables of the original report. "
    "Its text describes another procedure, under which 34 of the 66 scores differ."
)

# Name, unit, replicates, σ_pt, and the centre and scatter of the invented results.
_INVENTED = (
    ("Moisture", "%", 2, "5%", 13.4, 0.25),
    ("Ash", "%", 1, "10%", 0.62, 0.03),
    ("Protein", "%", 1, "7.5%", 11.2, 0.4),
)
_PROTEIN_FACTOR = "Use the nitrogen-to-protein factor 5.70."


def is_loaded() -> bool:
    return User.objects.exists()


def _create_users(passwords: list[str], hashes: list[str]) -> list[dict[str, str | None]]:
    coordinator = User.objects.create(
        email="coordinator@demo.example",
        name="Demo Coordinator",
        role=Role.COORDINATOR,
        password=hashes[0],
    )
    users = [coordinator]
    for word, hashed in zip(CODES, hashes[1:], strict=True):
        email = f"{word.lower()}@demo.example"
        details = {
            "name": f"{word} Laboratory (fictional)",
            "address": f"{word} Lane\nExampletown",
            "contact_email": email,
        }
        laboratory = organisations.save_laboratory(actor=coordinator, details=details)
        users.append(
            laboratory.users.create(
                email=email, name=f"{word} Manager", role=Role.MANAGER, password=hashed
            )
        )
    return [
        {
            "email": user.email,
            "password": password,
            "role": "coordinator" if user.is_coordinator else "participant",
            "laboratory": user.laboratory.name if user.laboratory else None,
            "token": create_token(actor=user, name="Demo"),
        }
        for user, password in zip(users, passwords, strict=True)
    ]


def _add_measurand(actor: User, round: Round, rules: Rules, name: str, **details: object) -> int:
    details |= {"name": name, "instruction": _PROTEIN_FACTOR if name == "Protein" else ""}
    item = round.items.get()
    return planning.save_measurand(actor=actor, item=item, details=details, rules=rules).pk


def wheat_flour(
    actor: User,
    scheme: Scheme,
    rules_file: str,
    laboratories: list[Laboratory] | None = None,
    **details: str,
) -> Round:
    """The real results under one of the two rules files, closed."""
    item = "About 150 g of wheat flour in an HDPE bottle, from a round held by TÜBİTAK UME."
    round = new_round(actor, scheme, item, laboratories, **details)
    for enrolment in round.enrolments.select_related("laboratory"):
        real_code = CODES[enrolment.laboratory.name.split()[0]]
        enrolling.set_code(actor=actor, enrolment=enrolment, code=real_code)
    rulebook = parse_rulebook((WHEAT_FLOUR / rules_file).read_text(encoding="utf-8"))
    entries: dict[str, dict[int, Entry]] = {code: {} for code in CODES.values()}
    table = read_results((WHEAT_FLOUR / "results.csv").read_bytes())
    for measurand, results in table.results.items():
        rules = rulebook.rules_for(measurand)
        key = _add_measurand(actor, round, rules, measurand.name, unit=measurand.unit)
        for result in results:
            entries[result.lab][key] = Entry(
                readings=(result.reported,),
                sd=plain(result.sd),
                uncertainty=plain(result.uncertainty),
                method=result.method,
                instrument=result.instrument,
            )
    lifecycle.open_round(actor=actor, round=round)
    for enrolment in round.enrolments.all():
        submit(enrolment, entries[enrolment.code])
    lifecycle.close_round(actor=actor, round=round)
    texts = {"introduction": _ORIGIN, "references": f"Figures: {_CREDIT}"}
    preparing.save_texts(actor=actor, round=round, details=texts)
    return backdate(round, date(2015, 4, 14), date(2015, 5, 15))


def _open_round(actor: User, scheme: Scheme) -> None:
    round = new_round(
        actor,
        scheme,
        "An imaginary 150 g of wholemeal flour.",
        title="Wholemeal flour (invented figures)",
        dispatch_date=timezone.localdate(),
        instructions=(
            "This round and every figure in it are invented, for trying out the product.\n\n"
            "Keep the bottle closed at room temperature, and mix the flour before you weigh it."
        ),
    )
    planned = {}
    for name, unit, replicates, sigma, centre, scatter in _INVENTED:
        rules = Rules.from_settings({"sigma": sigma})
        key = _add_measurand(
            actor, round, rules, name, unit=unit, decimals=2, replicates=replicates
        )
        planned[key] = replicates, centre, scatter
    lifecycle.open_round(actor=actor, round=round)
    numbers = {each: f"INVENTED-{n:04}" for n, each in enumerate(round.enrolments.all(), start=1)}
    dispatching.dispatch(
        actor=actor, round=round, tracking_numbers=numbers, dispatched_on=timezone.localdate()
    )
    chance = random.Random(2015)
    for word in list(CODES)[-8:]:
        entries = {
            key: Entry(
                readings=tuple(f"{chance.gauss(centre, scatter):.2f}" for _ in range(replicates)),
                remarks="Invented figure.",
            )
            for key, (replicates, centre, scatter) in planned.items()
        }
        submit(round.enrolments.get(laboratory__name__startswith=word), entries)


def load(accounts_file: Path) -> None:
    """All or nothing, so that an interrupted first start is simply begun again."""
    passwords = [secrets.token_hex(6) for _ in range(len(CODES) + 1)]
    with ThreadPoolExecutor() as pool:
        hashes = list(pool.map(make_password, passwords))
    with transaction.atomic(), timezone.override(ZONE):
        accounts = _create_users(passwords, hashes)
        actor = User.objects.get(role=Role.COORDINATOR)
        provider = {
            "name": "Example Proficiency Testing (fictional)",
            "address": "1 Example Road\nExampletown",
            "email": actor.email,
            "time_zone": ZONE.key,
        }
        logo = WHEAT_FLOUR.with_name("logo.png").read_bytes()
        organisations.set_up_provider(actor=actor, details=provider, logo=logo)
        details = {"name": "Cereals and flour", "prefix": "FLOUR"}
        scheme = planning.save_scheme(actor=actor, details=details)
        title = "Wheat flour 2015, as published"
        first = wheat_flour(
            actor, scheme, "rules-as-published.toml", code="FLOUR-2015-01", title=title
        )
        publish(actor, first, _COMMENTS)
        title = "Wheat flour 2015, by protocol"
        wheat_flour(actor, scheme, "rules-by-protocol.toml", code="FLOUR-2015-02", title=title)
        _open_round(actor, scheme)
        showcase.load(actor)
        years.load(actor)
        studies.load()
        write_private(accounts_file, json.dumps(accounts, indent=2) + "\n")
