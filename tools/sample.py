"""Add a round of invented results to an installation: python -m tools.sample STAGE LABS MEASURANDS

Prints the round's id and, for the coordinator and each laboratory, a sign-in and an API token.
The stages are ``open``, ``drafts`` (every second laboratory has one), ``evaluated`` and, with no
sizes, ``wheat-flour``.
"""

import json
import random
import sys
from typing import Any

from ptscheme.runtime import server

server.open_installation(None)

from django.contrib import auth
from django.contrib.sessions.backends.db import SessionStore
from django.db import connection, transaction
from django.utils import timezone

from participants import organisations
from participants.models import Laboratory, Role, User
from participants.tokens import create_token
from ptcore.model.rules import Rules
from ptscheme.demo import loading, steps
from rounds import lifecycle, planning
from rounds.models import Enrolment, Round, Scheme
from rounds.results import drafts
from rounds.results.entries import Entry, review_fingerprint
from scoring.evaluations import evaluate_round

METHODS = ("ICP-MS", "ICP-OES", "GF-AAS", "Flame AAS")
RULES = {"assigned": "algorithm-a", "sigma": "5%"}


def account(user: User) -> dict[str, Any]:
    session = SessionStore()
    session[auth.SESSION_KEY] = str(user.pk)
    session[auth.BACKEND_SESSION_KEY] = "allauth.account.auth_backends.AuthenticationBackend"
    session[auth.HASH_SESSION_KEY] = user.get_session_auth_hash()
    session["used_on"] = timezone.now().date().isoformat()
    session.save()
    token = create_token(actor=user, name="Sample")
    return {"email": user.email, "session": session.session_key, "token": token}


def coordinator(word: str) -> tuple[User, bool]:
    details = {"name": f"A {word}", "role": Role.COORDINATOR}
    return User.objects.get_or_create(email=f"{word}@pt.test", defaults=details)


def provider() -> tuple[User, Scheme]:
    actor, is_new = coordinator("coordinator")
    if is_new:
        organisations.set_up_provider(actor=actor, details={"name": "Example PT"})
    n = Scheme.objects.count()
    return actor, planning.save_scheme(actor=actor, details={"name": f"S{n}", "prefix": f"S{n}"})


def register(actor: User, names: list[str]) -> list[Laboratory]:
    known = {each.name: each for each in Laboratory.objects.all()}
    for name in names:
        if name not in known:
            known[name] = organisations.save_laboratory(actor=actor, details={"name": name})
            email = f"{name.lower().replace(' ', '-')}@lab.test"
            known[name].users.create(email=email, name="A Manager", role=Role.MANAGER)
    return [known[name] for name in names]


def invented(chance: random.Random, names: list[str]) -> list[dict[str, str]]:
    """Each with an uncertainty and a method; one in fifty is far out."""
    method = chance.choice(METHODS)
    values = (abs(chance.gauss(10, 3 if chance.random() < 0.02 else 0.4)) for _name in names)
    return [
        {"measurand": name, "result": f"{value:.3f}", "method": method}
        | {"U": f"{chance.uniform(0.4, 1.6):.2f}", "k": "2"}
        for name, value in zip(names, values, strict=True)
    ]


def take_part(
    enrolment: Enrolment, rows: dict[str, int], results: list[dict[str, str]], step: str
) -> dict[str, Any]:
    user = enrolment.laboratory.users.get()
    entries = {
        rows[each["measurand"]]: Entry((each["result"],), "", each["U"], each["k"], each["method"])
        for each in results
    }
    if step == "drafts":
        drafts.save_draft(actor=user, enrolment=enrolment, entries=entries, seen={})
    elif step == "evaluated":
        steps.submit(enrolment, entries)
    reviewed = review_fingerprint(entries) if step == "drafts" else ""
    return account(user) | {
        "enrolment": str(enrolment.pk),
        "results": results,
        "reviewed": reviewed,
    }


def evaluate(actor: User, round: Round) -> None:
    evaluate_round(actor=actor, round=round)
    steps.print_as_typed(actor, round)


@transaction.atomic
def add_round(stage: str, labs: int = 0, measurands: int = 0) -> dict[str, Any]:
    actor, scheme = provider()
    if stage == "wheat-flour":
        laboratories = register(actor, list(steps.CODES))
        round = loading.wheat_flour(
            actor, scheme, "rules-as-published.toml", laboratories, title="W"
        )
        evaluate(actor, round)
        return {"round": round.pk, "coordinator": account(actor)}
    laboratories = register(actor, [f"Sample {n}" for n in range(labs)])
    round = steps.new_round(actor, scheme, "Imaginary water.", laboratories, title="Invented")
    rows = {}
    for name in (f"Element {n + 1}" for n in range(measurands)):
        details, rules = {"name": name, "unit": "µg/L"}, Rules.from_settings(RULES)
        item = round.items.get()
        rows[name] = planning.save_measurand(
            actor=actor, item=item, details=details, rules=rules
        ).pk
    lifecycle.open_round(actor=actor, round=round)
    chance = random.Random(labs)
    accounts = [
        take_part(
            each, rows, invented(chance, [*rows]), "" if stage == "drafts" and n % 2 else stage
        )
        for n, each in enumerate(round.enrolments.select_related("laboratory"))
    ]
    if stage == "evaluated":
        lifecycle.close_round(actor=actor, round=round)
        evaluate(actor, round)
    found: dict[str, Any] = {"round": round.pk, "scheme": scheme.pk, "rows": [*rows.values()]}
    found |= {"coordinator": account(actor), "colleague": account(coordinator("colleague")[0])}
    return found | {"laboratories": accounts}


if __name__ == "__main__":
    print(json.dumps(add_round(sys.argv[1], *map(int, sys.argv[2:]))))
    if connection.vendor == "postgresql":  # as autovacuum would have done by the deadline
        connection.cursor().execute("ANALYZE")
