"""How 0.1.0-known-faults.zip was made. It runs only in a checkout of commit eadf36e:

    PTSCHEME_DATA_DIR=DIR PYTHONPATH=. python make_known_faults.py FOLDER_OF_KNOWN_FAULTS
    python -m ptscheme backup 0.1.0-known-faults.zip --data-dir DIR

DIR must have been migrated. Everyone signs in with the tests' password.
"""

# ruff: noqa: I001  (the imports are in the order of that commit's modules)
import sys
from importlib import import_module
from pathlib import Path

from ptscheme import server

EN = {"assigned": "100", "u_assigned": "0.2", "score": "en"}
COUNTS = {"transform": "log10", "sigma": "0.25"}


def read(name):
    return (Path(sys.argv[1]) / f"{name}.csv").read_bytes()


def planned(provider, code, measurands):
    """Each measurand has a file, or texts, and rules. Laboratories take the rows in turn."""
    from ptcore.tables.results import read_results
    from rounds.entries import Entry

    def entries(source):
        if not isinstance(source, str):
            return [Entry((text,)) for text in source]
        (results,) = read_results(read(source)).results.values()
        return [
            Entry(tuple(each.text for each in r.readings), uncertainty=str(r.uncertainty or ""))
            for r in results
        ]

    typed = {name: entries(source) for name, (source, _rules) in measurands.items()}
    labs = max(map(len, typed.values()))
    rules = {name: each for name, (_source, each) in measurands.items()}
    trial = provider.plan(labs, rules, code=code, title=code.title()).open()
    for lab in range(labs):
        trial.submit(lab, **{name: each[lab] for name, each in typed.items() if lab < len(each)})
    return trial


def rounds(provider):
    from ptcore.tables.items import read_items

    planned(provider, "RESIDUE", {"Dieldrin": ("mostly-less-than", {"sigma": "25%"})}).publish()
    mixed = {
        "Mass": ("en-just-over", EN),
        "Lead": ("unequal-replicates", {"sigma": "5%"}),
        "Coliforms": ("counts", COUNTS),
        "Yeasts": ("counts-as-logs", COUNTS),
        "Zinc": (["10.1", "9.8", "10.3", "9.9", "11.9"], {"assigned": "10", "sigma": "0.5"}),
        "Tin": (["5.1", "5.2", "5.0", "5.15", "5.9"], {}),
        "Iron": (["7.1", "7.2", "7.0", "70"], {"sigma": "sd", "min_results": 3}),
    }
    trial = planned(provider, "MIXED", mixed)
    (bottles,) = read_items(read("noisy-homogeneity")).containers.values()
    trial.check_items("Zinc", *(";".join(map(str, each.values)) for each in bottles))
    trial.check_items("Zinc", "9.3;10.7", "10.6;9.5", kind="after")
    trial.publish()
    sound = {"Zinc": (["10.1", "9.8"], {"assigned": "10", "sigma": "0.5"})}
    sound["Mass"] = ("en-just-over", EN | {"decimals": 3})
    planned(provider, "SOUND", sound).publish().amend(1, Zinc="9.9").publish()
    planned(provider, "WAITING", {"Mass": ("en-just-over", EN)}).evaluate()
    planned(provider, "OPEN", {"Mass": ("en-just-over", EN)})


def study(actor, method, files):
    from django.utils import timezone

    from ptcore.studies.assessment import Entered
    from ptcore.studies.kinds import KINDS
    from ptcore.tables.studies import open_data, read_rows
    from ptcore.tables.table import Options
    from validation import approving, studying
    from validation.feeding import data_of, fingerprint

    details = {"method": method, "measurand": "Lead", "unit": "mg/kg", "purpose": "minor-change"}
    draft = studying.save_study(actor=actor, details=details | {"analysts": "Analyst 1"})
    for key, (name, options) in files.items():
        kind, approach = key.split("/")
        approach = KINDS[kind].approach(approach)
        rows = read_rows(open_data(read(name), approach, Options()), approach, draft.unit)
        data, empty = Entered([dict(row.cells) for row in rows], options), fingerprint(Entered())
        studying.save_data(actor=actor, study=draft, key=key, data=data, replacing=empty)
    for requirement in ("trueness", "limits"):
        studying.mark_not_applicable(
            actor=actor, study=draft, requirement=requirement, reason="Not affected."
        )
    draft.refresh_from_db()
    seen, today = approving.state_of(draft, data_of(draft)), timezone.localdate()
    approving.approve(actor=actor, study=draft, seen=seen, effective_on=today, assessment="Seen.")


def main():
    server.open_installation(None)
    provider = import_module("tests.support.cast").Provider()
    rounds(provider)
    alder, birch = (each.users.get() for each in provider.laboratories[:2])
    failed = {
        "trueness/reference": ("certified-material", {}),
        "ruggedness/seven": ("rugged-method", {"s_reproducibility": "0.5"}),
    }
    passed = {
        "trueness/pt": ("cancelling-rounds", {}),
        "linearity/calibration": ("wide-calibration", {}),
    }
    study(alder, "Wrongly failed", failed)
    study(alder, "Wrongly passed", passed)
    study(birch, "Misread budget", {"budget/components": ("budget-percent", {})})
    for user in (provider.coordinator, alder, birch):
        user.set_password(import_module("tests.support.pages").PASSWORD)
        user.save()


if __name__ == "__main__":
    main()
