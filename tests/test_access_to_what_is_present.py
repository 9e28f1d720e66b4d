"""The access sweep again, for a secret that is in no one text: which substances are present.

One round is made twice over, with other substances present. Whatever a laboratory fetches or
sends must then come back the same.
"""

import re
from itertools import product
from uuid import UUID

import pytest
from django.db import transaction
from django.urls import NoReverseMatch, reverse

from ptcore.model.rules import Rules
from ptscheme.runtime.worker import work_until_idle
from rounds import applying, planning
from rounds.rules.changing import save_round_rules
from tests.support.pages import pdf_text
from tests.support.residues import ABSENT, autosave, confirm, find, plan_residues
from tests.test_access import RULES, attempt, client_of, discover

NAMES = ["2,4-D", "Boscalid", "Captan", "Thiram", "Zineb"]
GIVEN = {"assigned": "0.0731", "u_assigned": "0.002", "sigma": "0.0147"}
ONE = {
    "Zineb": GIVEN | {"score": "En", "result_decimals": 2, "false_negative_score": "-5"},
    "Captan": {"assigned": "median", "sigma": "horwitz", "outliers": "50%", "group_by": "method"},
}
OTHER = {"Thiram": {"assigned": "weighted-mean", "score": "zeta", "false_negative_from": "4"}}
FILE = "measurand,result,u\nZineb,0.07,0.01\nThiram,0.3,0.1\nCaptan,ND,\nBoscalit,0,\n"
BY_CHANCE = re.compile(
    r'name="(csrfmiddlewaretoken|typed_by|reviewed|seen|previewed)" value="[^"]*"'
    r"|\b[A-Z2-9]{4}-[A-Z2-9]{4}-[A-Z2-9]{4}\b|\b[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}\b"
)
# They make a secret of their own, or are slow and the same for everyone.
APART = re.compile("mfa_|account_|api_schema|api_docs|tokens")


def said(response):
    is_pdf = response["Content-Type"] == "application/pdf"
    body = pdf_text(response.content) if is_pdf else response.content.decode()
    return BY_CHANCE.sub("", f"{response.status_code} {response.get('Location')} {body}")


def every_address(trial, client):
    row = trial.rows["Zineb"]
    known = {"round_id": trial.round.pk, "enrolment_id": trial.enrolments[0].pk, "position": 0}
    known |= {"row_id": row.pk, "item_id": row.item_id, "extension": "csv", "version": 1}
    known["measurand_id"] = row.measurand_id
    for name, parameters in discover():
        if APART.match(name) or "manager" not in RULES[name]:
            continue  # the sweep itself shows that the others turn a laboratory away
        if not parameters and not trial.round.is_target_list:
            continue  # once is enough for those that belong to no round
        tables = ["template", "results", "scores", "summary"] if "table" in parameters else [""]
        for table, method in product(tables, ("get", "post")):
            values = {key: (known | {"table": table}).get(key, UUID(int=0)) for key in parameters}
            try:
                url = reverse(name, kwargs=values)
            except NoReverseMatch:
                continue  # of a study, a method or the like
            yield f"{method} {name} {table}", said(attempt(client, method, url)[0]).replace(url, "")


def entering(trial, client):
    mine = f"/api/v1/my/rounds/{trial.enrolments[0].pk}/"
    if trial.round.is_target_list:
        tab = trial.lab_tab(0).press("Tick all").tick("2,4-D", on=False)
        yield "scope", said(tab.fill({"Your usual": "0.02"}).response)
        find(
            find(tab.press("Save the scope"), "Zineb", "70"), "Thiram", "0.31234", uncertainty="50"
        )
        yield "autosave", str(autosave(tab))
        confirm(tab)
    else:
        tab = trial.lab_tab(0).fill({"Result": "70"}, "Zineb").fill({"Result": "0"}, "Thiram")
    yield "review", said(tab.press("Save and review").response)
    yield "receipt", said(tab.tick("I have checked").press("Submit results").response)
    yield "upload", said(trial.lab_tab(0).preview(FILE).response)
    for names in (NAMES, ["Boscalit"]):
        body = {"results": [{"measurand": name, "replicates": ["0.1", "0.25"]} for name in names]}
        sent = client.post(mine + "submissions/", body, content_type="application/json")
        yield f"sent {names}", said(sent)
    yield "amending", said(trial.lab_tab(0).response)


def make_present(trial, present):
    """In a residue round they are also added first, and are asked for in another way."""
    for name in sorted(NAMES, key=lambda name: name not in present):
        settings = ABSENT | present.get(name, {})
        if trial.round.is_target_list:
            own = {"decimals": 4, "replicates": 3} if name in present else {}
            trial.add(name, settings | ({"units": {"ppb": "0.001"}} if own else {}), **own)
        else:
            row, rules = trial.rows[name], Rules.from_settings(settings)
            planning.save_measurand(
                actor=trial.actor, item=row.item, details={"name": name}, rules=rules, row=row
            )


def all_that_is_seen(trial, client, present, outbox):
    with transaction.atomic():
        make_present(trial, present)
        applying.announce(actor=trial.actor, round=trial.round)
        seen = dict(entering(trial.open(), client))
        seen |= dict(every_address(trial, client))
        trial.evaluate()
        for page in ("my_round", "my_scores", "api_my_round", "api_my_scores"):
            seen[f"evaluated {page}"] = said(
                client.get(reverse(page, args=[trial.enrolments[0].pk]))
            )
        work_until_idle()
        seen["mail"] = BY_CHANCE.sub("", str([(each.subject, each.body) for each in outbox]))
        outbox.clear()
        transaction.set_rollback(True)
    return seen


@pytest.mark.parametrize("preset", ["residues", "simple"])
def test_nothing_tells_a_laboratory_what_is_present(provider, preset, now, with_mail):
    if preset == "residues":
        trial = plan_residues(provider, substances={})
        save_round_rules(actor=trial.actor, round=trial.round, settings=ABSENT)
    else:
        trial = provider.plan(1, dict.fromkeys(NAMES, ABSENT))
    client = client_of(trial.manager(0))
    one, other = (all_that_is_seen(trial, client, each, with_mail) for each in (ONE, OTHER))
    assert {where: text for where, text in one.items() if text != other[where]} == {}
    assert len(one) > 40
    for where in ("get protocol ", "get api_my_round ", "get my_export template", "upload"):
        assert one[where].startswith("200") and "Zineb" in one[where], where
    assert "false positive" in one["get protocol "]
    assert "Results received" in one["receipt"] and "receipts/2/" in one["mail"]
