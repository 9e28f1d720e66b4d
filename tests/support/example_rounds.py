"""The invented round of each kind, stored with its results and ready to evaluate."""

import csv
import tomllib
from collections import defaultdict
from datetime import date

from reports.publication.rendering import Renderer
from rounds import planning
from rounds.models import Round
from rounds.results import corrections
from rounds.results.entries import Entry
from tests.support.examples import EXAMPLES


def planned(provider, preset, labs, overall=None, **details):
    """A draft of this kind with no measurands, whose ``[overall]`` table is this."""
    provider.scheme.preset = preset
    provider.scheme.save()
    trial = provider.plan(labs, {}, **details)
    own = {key: str(value) for key, value in (overall or {}).items()}
    Round.objects.filter(pk=trial.round.pk).update(scheme_settings={}, own_settings=own)
    return trial


def item_of(trial, label):
    found = trial.round.items.filter(label=label).first()
    return found or planning.save_item(
        actor=trial.actor, round=trial.round, details={"label": label}
    )


def name_analysers(trial, lab, *names):
    for number, name in enumerate(names, start=1):
        trial.enrolments[lab].analysers.create(number=number, name=name, is_nominated=number == 1)


def enter(trial, lab, typed, number=None):
    """As the coordinator. ``typed`` has a text or an entry for each name among the trial's rows."""
    entries = {
        trial.rows[name]: each if isinstance(each, Entry) else Entry((each,))
        for name, each in typed.items()
    }
    corrections.enter_results(
        actor=trial.actor,
        enrolment=trial.enrolments[lab],
        entries=entries,
        reason="Sent on paper",
        number=number,
    )


def _entry(line, unit):
    return Entry(
        (line["result"],),
        uncertainty=line.get("U", ""),
        coverage_factor=line.get("k", ""),
        method=line.get("method", ""),
        instrument=line.get("instrument", ""),
        analysed_on=date.fromisoformat(line["date"]) if "date" in line else None,
        unit="" if line["unit"] == unit else line["unit"],
    )


def example_round(provider, kind):
    """Open, with the codes of the example: laboratory 0 is 01."""
    rules = tomllib.loads((EXAMPLES / kind / "rules.toml").read_text("utf-8"), parse_float=str)
    with (EXAMPLES / kind / "results.csv").open(encoding="utf-8") as file:
        lines = list(csv.DictReader(file))
    trial = planned(provider, kind, max(int(each["lab"]) for each in lines), rules.get("overall"))
    sets = defaultdict(lambda: defaultdict(dict))
    for line in lines:
        name, item = line["measurand"], line.get("item")
        if (key := f"{name}_{item}" if item else name) not in trial.rows:
            settings = rules["default"] | rules["measurand"].get(name, {})
            unit = settings.pop("unit", line["unit"])
            trial.add(name, settings, item and item_of(trial, item), unit=unit)
        entry = _entry(line, trial.rows[key].unit)
        sets[int(line["lab"]) - 1][line.get("analyser", "")][key] = entry
    trial.open()
    for lab, analysers in sets.items():
        name_analysers(trial, lab, *filter(None, analysers))
        for number, typed in enumerate(analysers.values(), start=1):
            enter(trial, lab, typed, number)
    return trial


def without_pdfs(monkeypatch):
    """For tests of what follows a release, in which nobody opens a report."""
    monkeypatch.setattr(Renderer, "general", lambda _self: b"%PDF")
    monkeypatch.setattr(Renderer, "annex", lambda _self: None)
    monkeypatch.setattr(
        Renderer, "all_confidential", lambda _self, readers: ((e, b"%PDF") for e, _own in readers)
    )
