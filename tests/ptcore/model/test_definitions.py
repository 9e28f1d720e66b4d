"""Every definition is complete, and reaches the places that are derived from it."""

import re
from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal

import msgspec
import pytest
from django.urls import reverse

from documents import blocks
from documents.issue import Issue, Status, report_document
from documents.typesetting import Typesetter
from ptcore.model.definitions.assigned import ASSIGNED_RULES
from ptcore.model.definitions.keys import FAMILIES, PARAMETERS
from ptcore.model.rules import Rules
from ptcore.wording.rule_words import rule_differences
from rounds.models import Round
from tests.support.data import ROOT
from tests.support.pages import Tab
from tests.support.rules import figures_for

MANUAL = "".join(
    (ROOT / "docs" / name).read_text(encoding="utf-8")
    for name in ("statistics.md", "scheme-statistics.md")
)
ALL = [(family, definition) for family in FAMILIES for definition in family]
each_definition = pytest.mark.parametrize(
    ("family", "definition"), ALL, ids=[f"{family.key}={each.key}" for family, each in ALL]
)


def rules_with(family, definition):
    parsers = PARAMETERS | {each.key: each for each in definition.all_parameters}
    figures = {key: parsers[key].parse(each) for key, each in figures_for(definition).items()}
    return Rules().choosing(family, definition, **figures)


@each_definition
def test_it_has_a_label_and_a_sentence_for_the_report(family, definition):
    assert definition.label
    assert definition.sentence or definition.explanations
    assert all(each.sentence for each in definition.explanations)
    assert all(each.label for each in definition.all_parameters)


@each_definition
def test_a_change_of_any_of_its_figures_shows_in_the_report(family, definition):
    rules = rules_with(family, definition)
    figures = (key for key in figures_for(definition) if isinstance(rules.values()[key], Decimal))
    for key in figures:
        changed = Rules.of(rules.values() | {key: rules.values()[key] + Decimal("0.5")})
        assert len(rule_differences(rules, changed)) == 1, key


@each_definition
def test_it_has_a_line_in_the_manual(family, definition):
    table = re.search(rf"^\| `{family.key}` \|.*?\n\n", MANUAL, re.M | re.S)[0]
    first_cells = " ".join(line.split("|")[1] for line in table.strip().splitlines()[1:])
    number = f"`7.5{definition.suffix}`" if definition.suffix else "a number"
    number = "`7.5% + 0.1`" if definition.plus else number
    assert (number if definition.written_as else f"`{definition.key}`") in first_cells.lower()


@pytest.mark.parametrize("key", PARAMETERS)
def test_each_key_is_in_the_manual(key):
    assert re.search(rf"`{key}[` ]", MANUAL)
    command_line = (ROOT / "docs" / "command-line.md").read_text(encoding="utf-8")
    assert f"`{key}`" in re.search(r"^\| For \| Keys \|.*?\n\n", command_line, re.M | re.S)[0]


def test_every_formula_can_be_typeset():
    explanations = [each for _family, definition in ALL for each in definition.explanations]
    explanations += [each.uncertainty for each in ASSIGNED_RULES if each.uncertainty]
    issue = Issue("Formulas", "Provider", Status.PREVIEW, datetime(2026, 1, 1, tzinfo=UTC))
    body = [block for each in explanations for block in blocks.explained(each)]
    document = report_document(
        issue, kind="Method", number="1", running="", cover=False, facts=[], body=body
    )
    assert Typesetter().typeset(document, issue.at).startswith(b"%PDF")


@each_definition
def test_it_survives_a_rules_file_and_storage(family, definition):
    rules = rules_with(family, definition)
    assert rules.chosen(family) is definition
    assert Rules.from_settings(rules.settings()) == rules
    assert msgspec.json.decode(msgspec.json.encode(rules), type=Rules) == rules


def test_the_stored_form_keeps_the_released_keys():
    assert set(msgspec.to_builtins(Rules(sigma_min=Decimal(1)))) >= {
        *("assigned", "assigned_value", "u_assigned", "traceability", "sigma", "sigma_value"),
        *("repeatability_limit", "reproducibility_limit", "sigma_min", "sigma_max", "widen_sigma"),
        *("score", "max_deviation", "decimals", "min_results", "censored", "transform"),
        *("reported_as", "group_by", "categories", "answer", "min_agreement"),
    }


def test_rules_that_0_1_0_stored_with_an_unused_agreement_are_the_same_rules():
    assert msgspec.convert({"min_agreement": 50}, Rules) == Rules()


def test_each_can_be_chosen_on_the_pages_of_some_preset(provider):
    trial = provider.plan(0)
    row = trial.rows["Lead"]
    for family, definition in ALL:
        presets = {"absent": "residues", "limit": "clinical"}
        Round.objects.update(preset=presets.get(definition.key, "calibration"))
        row.rule_settings = Rules().settings()
        row.save()
        tab = Tab(trial.actor).open(reverse("measurand_rules", args=[row.pk]))
        for each in tab.page.select(f"input[name={family.key}], [name={family.key}] option"):
            mark = "checked" if each.name == "input" else "selected"
            del each[mark]
            if each["value"] == definition.key:
                each[mark] = ""
        names = {each.key: each.form_name for each in definition.all_parameters}
        expected = rules_with(family, definition)
        for key, figure in figures_for(definition).items():
            if key == "references":  # they have a page of their own
                expected = replace(expected, references=())
            else:
                tab.page.find(attrs={"name": names.get(key, key)})["value"] = str(figure)
        assert tab.press("Save rules").problems == []
        assert type(row).objects.get(pk=row.pk).rules == expected
