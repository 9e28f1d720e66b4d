import json
import tomllib
from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal
from pathlib import Path

import pytest

from ptcore.evaluation import trends
from ptcore.model.definitions.keys import RULE_KEYS
from ptcore.model.editions import NEWEST, Correction, Edition
from ptcore.model.overall import OVERALL_KEYS
from ptcore.stats import robust
from ptcore.studies import precision
from ptcore.studies.kinds import KINDS
from ptscheme.selfcheck import book, examples
from ptscheme.selfcheck.cases import run_cases
from ptscheme.selfcheck.document import methods, validation_pdf
from ptscheme.selfcheck.figures import figures_of
from ptscheme.selfcheck.studies import study_data
from tests.support.pages import Tab, pdf_text


def test_the_cases_pass_and_the_report_is_dated_and_says_what_is_not_covered(ptscheme, tmp_path):
    status, output, _errors = ptscheme("selfcheck", "--output", tmp_path, "--provider", "Flour PT")
    assert status == 0
    assert "FAILED" not in output
    today = datetime.now(UTC)
    report = pdf_text((tmp_path / f"ptscheme-validation-{today:%Y-%m-%d}.pdf").read_bytes())
    for text in ("All cases passed", f"{today.day} {today:%B %Y}", "Flour PT"):
        assert text in report
    assert f"edition {NEWEST} of the calculations" in output.splitlines()[-1]
    assert f"Calculations Edition {NEWEST}" in report
    assert "Bootstrap uncertainty of the mode Not covered" in report


def test_a_wrong_constant_fails_the_check_and_is_named(ptscheme, tmp_path, monkeypatch):
    monkeypatch.setattr(robust, "NIQR_FACTOR", Decimal("0.7414"))
    status, output, _errors = ptscheme("selfcheck", "--output", tmp_path / "v.pdf")
    assert status == 1
    assert output.count("FAILED") == 2
    assert "FAILED Mean and nIQR" in output
    assert "FAILED Exclusive quartiles" in output
    assert "do not rely on this installation" in pdf_text((tmp_path / "v.pdf").read_bytes())


def test_a_fault_in_a_study_fails_the_check(ptscheme, tmp_path, monkeypatch):
    monkeypatch.setattr(precision, "LIMIT_FACTOR", Decimal("2.77"))
    status, output, _errors = ptscheme("selfcheck", "--output", tmp_path)
    assert status == 1
    assert "FAILED Repeatability of two analysts" in output


def test_a_fault_in_a_trend_fails_the_check(ptscheme, tmp_path, monkeypatch):
    monkeypatch.setattr(trends, "_RUN", 7)
    status, output, _errors = ptscheme("selfcheck", "--output", tmp_path)
    assert (status, output.count("FAILED")) == (1, 1)
    assert "round.6.signals: expected run, found none" in output


@pytest.mark.parametrize("correction", Correction, ids=lambda each: each.name)
def test_each_correction_has_a_case_that_fails_without_it(correction, monkeypatch):
    monkeypatch.setattr(Edition, "has", lambda _edition, asked: asked != correction)
    key = f"correction={correction.name}"
    assert not all(case.passed for case in run_cases(s for s in book.specs() if key in s["covers"]))
    assert methods()[key] != correction.name


def test_every_rule_has_a_case():
    covered = {key for spec in book.specs() for key in spec["covers"]}
    assert {key for key in methods() if "=" in key or key in RULE_KEYS} <= covered
    assert OVERALL_KEYS.keys() <= covered


@pytest.mark.parametrize(
    ("kind", "right", "wrong", "named"),
    [
        ("residues", "cap = 5", "cap = 3", "az2"),
        ("residues", "score = -4", "score = -5", "02|Pesticide 031, score"),
        ("clinical", "min_group = 10", "min_group = 5", "assigned_value"),
        ("calibration", "mandel-paule", "dersimonian-laird", "tau"),
    ],
)
def test_an_example_fails_under_another_rule(kind, right, wrong, named, monkeypatch):
    parse = examples.parse_rulebook
    monkeypatch.setattr(examples, "parse_rulebook", lambda text: parse(text.replace(right, wrong)))
    assert any(named in f.name and not f.agrees for f in examples.example_figures(kind))


def test_each_approach_to_a_study_has_a_case_with_a_verdict():
    approaches = {f"{kind.name}/{each.name}" for kind in KINDS.values() for each in kind.approaches}
    judged = [spec for spec in book.specs() if "judgement" in spec.get("expected", {})]
    assert {spec["study"] for spec in judged} == approaches
    assert all(f"study={spec['study']}" in spec["covers"] for spec in judged)


def test_a_new_approach_is_listed_as_not_covered(monkeypatch):
    kind = KINDS["ruggedness"]
    new = replace(kind.approaches[0], name="eleven", title="Eleven factors")
    monkeypatch.setitem(KINDS, kind.name, replace(kind, approaches=[*kind.approaches, new]))
    report = pdf_text(validation_pdf(run_cases(), datetime.now(UTC)))
    assert "Ruggedness: Eleven factors Not covered" in report


def test_the_study_command_gives_what_the_cases_check(ptscheme, tmp_path):
    for spec in (spec for spec in book.specs() if "study" in spec):
        (kind, approach), path = spec["study"].split("/"), tmp_path / "data.csv"
        path.write_text(book.data_sets()[spec["data"]], encoding="utf-8")
        flags = [f"--set={name}={text}" for name, text in spec.get("options", {}).items()]
        flags += [f"--approach={approach}", f"--unit={spec.get('unit', '')}", "--format=json"]
        status, output, errors = ptscheme("study", kind, path, *flags)
        data = {"refusal": errors} if status else json.loads(output, parse_float=Decimal)
        data["check"] = {each["subject"]: each["judgement"] for each in data.get("checks", ())}
        assert figures_of(spec, data) == figures_of(spec, study_data(spec)), spec["title"]


def test_a_figure_or_words_that_are_not_there_do_not_agree():
    spec = {"expected": {"lab.2.score": "none"}, "says": {"notes": ["found nothing"]}}
    figures = figures_of(spec, {"lab": {"1": {"score": None}}, "notes": []})
    assert [(each.found, each.agrees) for each in figures] == [("missing", False), ("none", False)]


def test_cases_claim_only_methods_that_exist():
    assert {key for spec in book.specs() for key in spec["covers"]} <= methods().keys()


def test_every_case_is_run_and_checks_something_and_no_data_set_hides_another():
    files = Path(book.__file__).with_name("worked").glob("*.toml")
    parts, cases = [tomllib.loads(path.read_text(encoding="utf-8")) for path in files], run_cases()
    assert sum(len(part.get("case", ())) for part in parts) == len(cases)
    assert sum(len(part.get("data", ())) for part in parts) == len(book.data_sets())
    assert all(case.figures for case in cases)


def test_a_coordinator_downloads_the_report(provider):
    tab = Tab(provider.coordinator).open("/").follow("Settings").follow("Validation")
    assert "All cases passed" in pdf_text(tab.follow("Run and download").response.content)
