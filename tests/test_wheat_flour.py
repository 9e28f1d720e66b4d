"""A real round, from an empty installation to each laboratory's PDF, and on the command line."""

import json
import tomllib
from datetime import timedelta
from decimal import Decimal

import pytest
from django.utils import timezone

from participants.accounts import first_coordinator_link
from ptscheme.runtime.worker import work_until_idle
from rounds.models import Round
from scoring.evaluations import current_evaluation, read_evaluation
from tests.support.data import (
    PUBLISHED_DISTRIBUTION,
    PUBLISHED_SUMMARY,
    RULES_FILES,
    SHARED,
    WHEAT_FLOUR,
    agrees,
    expected_scores,
    needs_shared,
    rows_of,
)
from tests.support.pages import Tab, pdf_text

RESULTS = rows_of(WHEAT_FLOUR / "results.csv")
# Letters that do not follow the codes, so that a name in a report could not pass for one.
NAMES = {f"{n:02}": f"{chr(65 + n * 7 % 19)}-Mill Analytics" for n in range(1, 20)}
SUMMARY_KEYS = ("n", "median", "mean", "maximum", "minimum", "range")


def set_up(tab):
    tab.join(first_coordinator_link(), "First Coordinator", **{"E-mail address": "c@pt.test"})
    tab.follow("Describe the provider")
    tab.fill({"Name": "Flour PT", "E-mail": "pt@pt.test", "Time zone": "Europe/Istanbul"})
    tab.press("Save provider").follow("Create a scheme")
    tab.fill({"Name": "Cereals", "Short code": "CER"}).press("Save scheme")
    laboratories = {}
    for code, name in NAMES.items():
        tab.follow("Laboratories").follow("Register a laboratory").fill({"Name": name})
        tab.press("Save laboratory").follow("Invite a user")
        tab.fill({"E-mail address": f"{name[0]}@lab.test"}).press("Create invitation link")
        laboratories[code] = Tab().join(tab.link_to_copy, "A Manager")
    return laboratories


def type_rules(tab, rules):
    assigned, sigma = str(rules["assigned"]), str(rules["sigma"])
    if assigned.isalpha():
        tab.tick(f"{assigned.title()} of the results")
    else:
        tab.tick("Value given", "Median of the results").fill({"Given assigned value": assigned})
    if sigma == "sd":
        tab.tick("Standard deviation of the results")
    elif sigma.endswith("%"):
        tab.tick("Percentage of the assigned value").fill({"σpt in percent": sigma[:-1]})
    else:
        tab.tick("Value given", "MADe of the results").fill({"Given σpt": sigma})
    tab.fill({"Decimals of the score": rules.get("decimals", 1)})
    tab.fill({"Fewest results": rules.get("min_results", 5)})


def open_round(tab, rules_file):
    rules = tomllib.loads((WHEAT_FLOUR / rules_file).read_text(encoding="utf-8"), parse_float=str)
    tab.follow("Home").follow("Create a round").follow("Create the first round")
    due = timezone.localdate() + timedelta(days=30)
    tab.fill({"Title": "Wheat flour", "Results due on": due}).press("Create round")
    tab.follow("Items and rules")
    for name, unit in {row["measurand"]: row["unit"] for row in RESULTS}.items():
        tab.follow("Add a measurand").fill({"Measurand": name, "Unit": unit})
        type_rules(tab, rules.get("default", {}) | rules["measurand"][name])
        tab.press("Save measurand")
    tab.follow("Next: enrol laboratories")
    for name in NAMES.values():
        tab.tick(name)
    tab.press("Enrol")
    for code, name in NAMES.items():
        tab.follow("Change code", name).fill({"Code": code}).press("Change code")
    tab.follow("Check and open the round").press("Open the round")


def submit(tab, code):
    tab.follow("Rounds").follow("Enter results")
    for row in (row for row in RESULTS if row["lab"] == code):
        typed = {
            "Result": row["result"].replace(".", "," if int(code) % 2 else "."),
            "Standard deviation": row["sd"],
            "Uncertainty U": row["U"],
            "Method": row["method"],
            "Instrument": row["instrument"],
        }
        tab.fill(typed, row["measurand"])
    if "Please check" in tab.press("Save and review").text:
        tab.tick("I have checked these points")
    assert "Results received" in tab.press("Submit results").text


@pytest.mark.parametrize("rules_file", RULES_FILES)
def test_the_round_runs_through_the_pages(db, rules_file):
    tab = Tab()
    laboratories = set_up(tab)
    open_round(tab, rules_file)
    for code, laboratory in laboratories.items():
        submit(laboratory, code)
    assert "19 of 19" in tab.follow("Overview").text
    tab.follow("Close now").press("Close the round").press("Evaluate")

    expected = expected_scores(rules_file)
    stored = read_evaluation(current_evaluation(Round.objects.get()))
    assert expected == {
        (scored.result.lab, each.outcome.measurand.name): scored.score
        for each in stored
        for scored in each.results
    }
    for outcome in (each.outcome for each in stored):
        published = PUBLISHED_SUMMARY[outcome.measurand.name]
        assert all(map(agrees, (getattr(outcome.summary, k) for k in SUMMARY_KEYS), published))
        if rules_file == "rules-as-published.toml":
            assert (
                str(outcome.target.printed_assigned),
                str(outcome.target.printed_sigma),
            ) == published[6:]
            shares = [row[1:] for row in outcome.distribution]
            assert shares == PUBLISHED_DISTRIBUTION[outcome.measurand.name]

    tab.follow("Prepare the reports").follow("Review methods and instruments")
    tab.press("Save as reviewed").follow("Approve and publish")
    tab.tick("I have checked the evaluation").press("Publish")
    work_until_idle()

    for code, laboratory in laboratories.items():
        page = laboratory.follow("Rounds").follow("Scores and reports")
        own = {name: z for (lab, name), z in expected.items() if lab == code}
        shown = {name: page.part(name).select_one(".sum").text.strip() for name in own}
        report = pdf_text(page.follow("Your confidential report").response.content)
        for name, z in own.items():
            assert Decimal(shown[name].split("= ")[-1].replace("−", "-")) == z
            assert shown[name] in report
        assert [name for name in NAMES.values() if name in report] == [NAMES[code]]
        laboratory.open("/")
    general = laboratories["01"].follow("Scores and reports").follow("General report")
    assert "Mill Analytics" not in pdf_text(general.response.content)


def score(ptscheme, rules_file):
    files = [WHEAT_FLOUR / "results.csv", "--rules", WHEAT_FLOUR / rules_file]
    status, output, errors = ptscheme("score", *files, "--format", "json")
    assert (status, errors) == (0, "")
    return {each["name"]: each for each in json.loads(output, parse_float=Decimal)["measurands"]}


@pytest.mark.parametrize("rules_file", RULES_FILES)
def test_the_command_line_gives_every_score(ptscheme, rules_file):
    scored = score(ptscheme, rules_file)
    scores = {(r["lab"], name): r["score"] for name in scored for r in scored[name]["results"]}
    assert scores == expected_scores(rules_file)


def test_the_command_line_gives_the_published_summary_and_distribution(ptscheme):
    scored = score(ptscheme, "rules-as-published.toml")
    for name, published in PUBLISHED_SUMMARY.items():
        each = scored[name]
        figures = [
            *map(each["summary"].get, SUMMARY_KEYS),
            each["assigned_value"],
            each["sigma_pt"],
        ]
        assert all(map(agrees, figures, published)), name
        counts = [count for count, _share in PUBLISHED_DISTRIBUTION[name]]
        assert list(each["distribution"].values()) == [*counts, 0]


def test_a_score_of_minus_2_98_prints_as_minus_3_and_is_unsatisfactory(ptscheme):
    results = score(ptscheme, "rules-by-protocol.toml")["Moisture"]["results"]
    (twelve,) = (each for each in results if each["lab"] == "12")
    assert (twelve["score"], twelve["verdict"]) == (Decimal("-3.0"), "unsatisfactory")


@needs_shared
@pytest.mark.parametrize("name", ["results.csv", "expected-z.csv", *RULES_FILES])
def test_the_shipped_figures_are_the_source_s(name):
    read = rows_of if name.endswith(".csv") else lambda path: tomllib.loads(path.read_text("utf-8"))
    assert read(WHEAT_FLOUR / name) == read(SHARED / "wheat-flour-2015" / name)
