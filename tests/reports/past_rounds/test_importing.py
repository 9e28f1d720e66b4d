"""A past round's preview finds its conventions, and a round of each kind comes in."""

import json
from decimal import Decimal

import pytest

from ptcore.tables.output import as_json
from rounds import planning
from rounds.models import Round, Scheme
from rounds.rules.changing import save_scheme_rules
from scoring.evaluations import current_evaluation, read_as_a_whole, read_evaluation
from tests.support.data import SHARED, expected_scores, needs_shared, rows_of
from tests.support.examples import EXAMPLES, check_example
from tests.support.pages import Tab
from tests.support.scored_elsewhere import as_csv, gases, invented_round, wheat_flour

DETAILS = {"Title": "Long ago", "Round code": "OLD-1", "Results due on": "2015-05-15"}


def preview(provider, rows, without=(), preset=None, **rules):
    """With everything filled in that is not about the rules."""
    scheme = provider.scheme
    if preset:
        details = {"name": preset, "prefix": "X", "preset": preset}
        scheme = planning.save_scheme(actor=provider.coordinator, details=details)
    if rules:
        settings = scheme.settings | rules
        save_scheme_rules(actor=provider.coordinator, scheme=scheme, settings=settings)
    codes = sorted({row["lab"] for row in rows})
    names = {f"Code {c}": e.name for c, e in zip(codes, provider.register(len(codes)), strict=True)}
    tab = Tab(provider.coordinator).open(f"/schemes/{scheme.pk}/import/")
    return tab.preview(as_csv(rows, without)).fill(DETAILS | names).tick("I have checked")


def stored_scores():
    stored = read_evaluation(current_evaluation(Round.objects.get()))
    return {(r.result.lab, e.outcome.measurand.name): r.score for e in stored for r in e.results}


def check_imported(kind):
    evaluation = current_evaluation(Round.objects.get())
    assert evaluation.round.is_published
    whole = read_as_a_whole(evaluation).laboratories
    check_example(kind, json.loads(as_json(read_evaluation(evaluation), whole)))


def test_conventions_are_adopted_with_one_press_and_kept_for_the_scheme(provider):
    how = {"assigned": "median", "sigma": "niqr", "quartiles": "exclusive", "decimals": 2}
    rows = invented_round(how, measurands=2, labs=14)
    tab = preview(provider, rows, ["assigned", "sigma"])
    assert "These conventions reproduce all 28:" in tab.text
    assert "Quartiles of nIQR: Exclusive, as Excel’s QUARTILE.EXC" in tab.text
    assert "Give the published value, or adopt" in tab.press("Import and publish").problems[0]
    tab.press("Adopt these conventions")
    assert "Published scores that are reproduced: 28 of 28" in tab.text
    assert "reproduce all 28" in tab.press("Do without").text
    tab.press("Adopt these").tick("Keep them as the scheme’s rules").press("Import and publish")
    assert stored_scores() == {(row["lab"], row["measurand"]): row["z"] for row in rows}
    assert Scheme.objects.get().settings == how
    assert [row.own_settings for row in Round.objects.get().item_measurands()] == [{}, {}]


def test_the_wheat_flour_agrees_as_published_and_comes_in_at_the_first_press(provider):
    targets = {"Moisture": ("12.96", "0.65"), "Ash": ("0.51", "0.05"), "Fat": ("1.24", "0.15")}
    targets |= {"Protein": ("10.10", "0.76"), "Sedimentation index": ("36", "2")}
    rows = wheat_flour("z_as_published")
    rows = [
        r | dict(zip(("assigned", "sigma"), targets[r["measurand"]], strict=True)) for r in rows
    ]
    tab = preview(provider, rows)
    assert "Published scores that are reproduced: 66 of 66" in tab.text
    assert "conventions" not in tab.text
    tab.press("Import and publish")
    assert stored_scores() == expected_scores("rules-as-published.toml")
    assert Scheme.objects.get().settings == {}


def test_the_wheat_flour_by_its_protocol_needs_rules_for_single_measurands(provider):
    tab = preview(provider, wheat_flour("z_by_protocol"))
    assert "These conventions reproduce all 66:" in tab.text
    assert "Fat · σ pt : 12 % of the assigned value" in tab.text
    tab.press("Adopt these").press("Import and publish")
    assert stored_scores() == expected_scores("rules-by-protocol.toml")


def test_a_typed_value_that_changes_scores_is_shown_before_anything_is_imported(provider):
    rows = [{"lab": "1", "measurand": "Lead", "result": "10.6", "z": "3.0", "verdict": "Fail"}]
    tab = preview(provider, rows).fill({"Lead: xpt": "10", "Lead: σpt": "0.3"}).press("Import and")
    assert "your answers raise a warning" in tab.problems[0]
    assert "1 (3.0 Unsatisfactory → 2.0 Satisfactory)" in tab.text
    assert not Round.objects.exists()
    tab.fill({"Lead: σpt": "0.2"}).press("Import and publish")
    assert stored_scores() == {("1", "Lead"): 3}


def test_sets_that_fit_equally_are_all_offered(provider):
    values = [9.7, 9.8, 9.9, 10, 10, 10, 10, 10, 10, 10, 10.1, 10.2, 10.3, 10.7, 10.7, 30]
    rows = [  # the mean of all but the last is 10.0933, and either rule leaves that one out
        {"lab": f"{n:02}", "measurand": "Tin", "result": x, "sigma": 0.1}
        | {"z": round((x - 151.4 / 15) / 0.1, 2)}
        for n, x in enumerate(values)
    ]
    tab = preview(provider, rows)
    assert "Other sets fit equally well" in tab.text
    assert "more than 50 % of the median" in tab.text
    tab.press("Adopt this set instead")
    assert "16 of 16 You have adopted these conventions" in tab.text
    assert "more than 3 standard deviations from the mean" in tab.text


@pytest.mark.parametrize("sent", ["[", "[1, 2]", '[{"assigned": "5"}, {}]', '[{"units": 1}, {}]'])
def test_conventions_that_cannot_be_read_are_none(provider, sent):
    tab = preview(provider, [{"lab": "1", "measurand": "Lead", "result": "1"}])
    tab.page.find("input", attrs={"name": "conventions"})["value"] = sent
    assert "You have adopted" not in tab.press("Update").text


@needs_shared
def test_the_published_en_of_carbon_monoxide_took_the_stated_u(provider):
    rows = gases(SHARED / "reference" / "jrc-erlap-2023-gases", "En")
    tab = preview(provider, [row for row in rows if row["measurand"].startswith("CO")])
    assert "These conventions reproduce all 24: En takes the stated U" in tab.text
    assert "Round each laboratory’s mean to so many decimals: 2" in tab.text
    tab.press("Adopt these").press("Import and publish")
    assert stored_scores()["L3", "CO_5"] == Decimal("1.41")


def example(kind):
    return list(rows_of(EXAMPLES / kind / "results.csv"))


def test_a_residue_round_comes_in_with_its_absent_substances(provider):
    tab = preview(provider, example("residues"), preset="residues")
    suggested = tab.field("Substances that were").get_text()
    assert len(suggested.split("Pesticide")) == 11
    tab.fill({"Substances that were": f"{suggested}\nPesticide 999"}).press("Import and")
    assert tab.problems[0].endswith("The file has no results for: Pesticide 999.")
    tab.fill({"Substances that were": suggested}).press("Import and publish")
    check_imported("residues")


def test_a_clinical_round_comes_in_with_analysers_and_own_units(provider):
    tab = preview(provider, example("clinical"), preset="clinical", assigned="mean", outliers="3s")
    problems = " ".join(tab.press("Import and").problems)
    assert "Give the factor from mmol/L" in problems
    assert "An acceptance limit needs a percentage" in problems
    tab.fill({"Glucose: Other units": "mmol/L = 18.016"})
    for name, percent, amount in (("Glucose", 8, 6), ("ALT", 12, 5)):
        tab.fill({f"{name}: Acceptance limit, in percent": percent})
        tab.fill({f"{name}: Acceptance limit, as an amount": amount})
    tab.fill({"ALT: Target up to which": 40}).press("Import and publish")
    check_imported("clinical")


def test_the_conventions_of_a_residue_round_go_to_the_substances_that_are_present(provider):
    expected = json.loads((EXAMPLES / "residues" / "expected.json").read_bytes())["scores"]
    rows = [row for row in example("residues") if row["measurand"][-2:] in ("01", "09", "31")]
    scores = (expected.get(f"{row['lab']}|{row['measurand']}", "") for row in rows)
    rows = [row | {"z": -5 if z == -4 else z} for row, z in zip(rows, scores, strict=True)]
    tab = preview(provider, rows, preset="residues")
    schemes = Scheme.objects.filter(preset="residues")
    schemes.update(settings=schemes.get().settings | {"assigned_if_present": "mean"})
    assert "z of a false negative: −5" in tab.press("Update").text
    tab.press("Adopt these").tick("Keep them").press("Import and publish")
    kept = schemes.get().settings
    assert [kept[key] for key in ("assigned", "assigned_if_present", "false_negative_score")] == [
        *("absent", "algorithm-a", "-5")
    ]
    assert stored_scores()["02", "Pesticide 031"] == -5


def test_the_weighted_mean_behind_published_en_is_found(provider):
    expected = json.loads((EXAMPLES / "calibration" / "expected.json").read_bytes())["scores"]
    rows = [row for row in example("calibration") if "dark" in row["measurand"]]
    rows = [row | {"En": expected[f"{row['lab']}|{row['measurand']}"]} for row in rows]
    tab = preview(provider, rows, preset="calibration")
    assert "reproduce all 8: Assigned value: Weighted mean by Mandel–Paule" in tab.text


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"assigned": "1", "u_pt": "-1"}, "1 problem stops the import"),
        ({"required_limit": "0"}, "1 problem stops the import"),
        ({"sigma": "made%"}, "1 problem stops the import"),
        ({"z": "1", "En": "2"}, "Say what the file means"),
        ({"verdict": "Splendid"}, "not understood, and not compared: Splendid"),
    ],
)
def test_published_cells_that_cannot_be_used_are_named(provider, columns, words):
    rows = [{"lab": "1", "measurand": "Lead", "result": "1"} | columns]
    tab = Tab(provider.coordinator).open(f"/schemes/{provider.scheme.pk}/import/")
    assert words in tab.preview(as_csv(rows)).text


def test_several_analysers_need_a_clinical_scheme(provider):
    rows = [{"lab": "1", "analyser": n, "measurand": "Lead", "result": "1"} for n in "12"]
    assert "only a clinical scheme takes" in preview(provider, rows).text


def test_a_calibration_round_comes_in_with_its_dates(provider):
    tab = preview(provider, example("calibration"), preset="calibration").press("Import and")
    assert "Give at least two measurements" in tab.problems[0]
    pilot = "2026-01-12 100.00020 0.00001\n2026-05-12 100.00026 0.00001\n"
    tab.fill({"Mass 100 g: The pilot’s": pilot + "2026-09-19 100.00041 0.00002"})
    tab.fill({"Length: or a mean": "Mean weighted"})
    tab.fill({"Length, with dark uncertainty: or a mean": "Weighted mean by Mandel"})
    tab.press("Import and publish")
    check_imported("calibration")
