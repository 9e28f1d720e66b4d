"""A residue round, and a laboratory's way through its page of findings."""

from decimal import Decimal

from rounds.findings.scope import Key, save_scope
from tests.support.pages import _form_data, words

ABSENT = {"assigned": "absent", "sigma": "25%", "required_limit": "0.01"}
PRESENT = ABSENT | {"assigned": "median", "min_results": 3}
LIST = {"Thiram": PRESENT, "Boscalid": PRESENT, "2,4-D": ABSENT, "Captan": ABSENT, "Zineb": ABSENT}
SCOPE = {"2,4-D": "0.01", "Boscalid": "0.01", "Captan": "0.02", "Thiram": "0.01", "Zineb": None}


def plan_residues(provider, labs=1, substances=LIST, **details):
    provider.scheme.preset = "residues"
    provider.scheme.save()
    return provider.plan(labs, substances, **details)


def state_scope(trial, lab=0, limits=SCOPE):
    stated = {Key.of(trial.rows[name]): text and Decimal(text) for name, text in limits.items()}
    save_scope(actor=trial.manager(lab), enrolment=trial.enrolments[lab], limits=stated)
    return trial


def lines(tab, item=None):
    return tab.part(item and f"found in item {item}").select("fieldset.finding")


def box(line, name):
    return line.select_one(f"[name$='-{name}']")


def shown(tab):
    """The substance and result of each line that has either."""
    pairs = [
        [box(line, n).get("value", "") for n in ("substance", "reading_1")] for line in lines(tab)
    ]
    return [tuple(pair) for pair in pairs if any(pair)]


def find(tab, name, result=None, *, item=None, **others):
    """Type on the line that has this name, or else on the first that is empty."""
    named = {}
    for line in lines(tab, item):
        named.setdefault(box(line, "substance").get("value", ""), line)
    line = named.get(name) or named[""]
    for field, text in ({"substance": name, "reading_1": result} | others).items():
        if text is not None:
            box(line, field)["value"] = text
    return tab


def confirm(tab):
    return tab.tick("We analysed")


def folded(tab):
    return [words(each) for each in tab.page.select(".folded summary")]


def autosave(tab):
    form = tab.page.select_one("[data-autosave]")
    reply = tab.client.post(form["data-autosave"], _form_data(form)).json()
    for name, value in reply["fields"].items():
        form.find(attrs={"name": name})["value"] = value
    return reply
