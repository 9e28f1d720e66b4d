"""A laboratory as a whole, from a file and its rules as the command reads them."""

import json

import pytest

RESIDUES = """
[default]
assigned = 1
sigma = "25%"
required_limit = 0.01
false_negative_score = -4
[overall]
cap = 5
scope_percent = 90
"""
CLINICAL = (
    '[default]\nassigned = 100\nscore = "limit"\nlimit_percent = 10\n[overall]\npass_percent = 80\n'
)


@pytest.fixture
def score(ptscheme, tmp_path):
    def run(rules, *rows, header="lab,measurand,result"):
        (tmp_path / "results.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
        (tmp_path / "rules.toml").write_text(rules, encoding="utf-8")
        flags = "--rules", tmp_path / "rules.toml", "--format", "json"
        status, out, err = ptscheme("score", tmp_path / "results.csv", *flags)
        return json.loads(out) if status == 0 else err

    return run


def listed(*texts, lab="01"):
    return [f"{lab},S{n},{text}" for n, text in enumerate(texts)]


@pytest.mark.parametrize(
    ("texts", "az2", "aaz", "grade"),
    [
        (["1.5", "1"], 2, 1, "good"),  # z of 2 and 0
        (["1.5", "1.125"], 2.1, 1.3, "satisfactory"),  # 2 and 0.5
        (["1.6", "1.1"], 3, 1.4, "unsatisfactory"),  # 2.4 and 0.4 give 2.96
        (["9", "ND"], 20.5, 4.5, "unsatisfactory"),  # 32, held to 5, and −4
        (["NT", "NT"], None, None, None),
    ],
)
def test_az2_is_judged_as_printed(score, texts, az2, aaz, grade):
    (found,) = score(RESIDUES, *listed(*texts))["laboratories"]
    assert (found["az2"], found["aaz"], found["az2_grade"]) == (az2, aaz, grade)


@pytest.mark.parametrize(
    ("last", "category"),
    [(["NT"] * 2, "A"), (["NT"] * 3, "B"), (["ND"] * 2, "A"), (["ND", "ND", "0"], "B")],
)
def test_category_a_needs_13_of_15_since_halves_round_down(score, last, category):
    texts = ["1"] * (15 - len(last)) + last
    assert score(RESIDUES, *listed(*texts))["laboratories"][0]["category"] == category


def test_a_false_positive_gives_category_b_and_a_trace_substance_need_not_be_detected(score):
    rules = RESIDUES + '[measurand.S1]\nassigned = "absent"\n[measurand.S2]\nassigned = 0.02'
    rows = [*listed("1", "0.02", "0.02"), *listed("1", "ND", "ND", lab="02")]
    first, second = score(rules, *rows)["laboratories"]
    assert (first["category"], first["detected"], first["false_positives"]) == ("B", 1, 1)
    assert (second["category"], second["detected"], second["false_negatives"]) == ("A", 1, 0)


def test_a_substance_that_most_did_not_find_counts_only_as_analysed(score):
    rules = RESIDUES + 'pass_percent = 80\n[measurand.S1]\nassigned = "median"\nmin_results = 2'
    texts = ["0.5", "0.6", "ND", "ND", "<1", ""]
    rows = [row for n, text in enumerate(texts) for row in listed("1", text, lab=f"0{n}")]
    found = score(rules, *rows)["laboratories"]
    assert [each["analysed"] for each in found] == [2, 2, 2, 2, 2, 1]
    figures = {(e["detected"], e["false_negatives"], e["az2"], e["passed"]) for e in found}
    assert figures == {(1, 0, 0, True)}


@pytest.mark.parametrize(
    ("texts", "percent", "passed"),
    [
        (["100", "100", "100", "100", "150"], 80, True),
        (["100", "100", "100", "150"], 60, False),  # the fifth item is owed
        (["100", "100", "100", "150", ""], 60, False),
        (["100", "100", "100", "100", "not tested"], 100, True),
        (["100", "100", "100", "150", "<95"], 75, False),
        (["not tested"] * 5, None, None),
    ],
)
def test_what_is_owed_fails_and_what_cannot_be_scored_counts_for_nothing(
    score, texts, percent, passed
):
    rows = [f"01,{item},Na,{text}" for item, text in zip("ABCDE", texts, strict=False)]
    rows += [f"02,{item},{name},100" for item in "ABCDE" for name in ("Na", "K")]
    found = score(CLINICAL, *rows, header="lab,item,measurand,result")["laboratories"][0]
    assert (found["percent_satisfactory"], found["passed"]) == (percent, passed)
    assert found["failed_measurands"] == ["Na"] * (passed is False)


def test_a_percentage_never_contradicts_its_outcome(score):
    (found,) = score(CLINICAL.replace("80", "66.7"), *listed(100, 100, 150))["laboratories"]
    assert (found["percent_satisfactory"], found["passed"]) == (66.67, False)


def test_an_unscored_false_negative_fails(score):
    rules = RESIDUES.replace("false_negative_score = -4", "") + "pass_percent = 80"
    (found,) = score(rules, *listed("1", "ND"))["laboratories"]
    assert (found["percent_satisfactory"], found["failed_measurands"]) == (50, ["S1"])


def test_there_are_no_laboratories_without_the_table(score):
    assert score("[default]\nassigned = 1\nsigma = 1", *listed(1)).keys() == {"measurands"}


def test_the_rules_choose_the_unit_and_a_multiple_of_a_listed_one_is_converted_too(score):
    rules = CLINICAL + '[measurand.Glucose]\nunit = "mg/dL"\nunits = { "mmol/L" = 18 }'
    rows = ["01,Glucose,5,mmol/l", "02,Glucose,5000,µmol/L", "03,Glucose,0.9,g/L"]
    (found,) = score(rules, *rows, header="lab,measurand,result,unit")["measurands"]
    assert found["unit"] == "mg/dL"
    assert [each["value"] for each in found["results"]] == [90, 90, 90]


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        (CLINICAL + "cap = 5", "no measurand is scored by z"),
        (CLINICAL + "scope_percent = 90", "need required limits"),
        (CLINICAL + "passing = 1", "Unknown key “passing”"),
        (CLINICAL.replace("80", "120"), "more than 100"),
        (RESIDUES.replace("cap = 5", "cap = 1"), "3 or more"),
        (RESIDUES + "az2_good = 4", "higher figure"),
        ("[overall]\naz2_good = 1", "no AZ²"),
        ("[default]\nlimit_percent = 5", "limit_percent applies only where score is “limit”"),
        ("[default]\nmin_agreement = 80", "min_agreement applies only"),
        ("[default]\nmin_group = 5", "min_group applies only"),
        ('[default]\nquartiles = "exclusive"', "quartiles applies only"),
        ("[default]\nfalse_negative_from = 2", "false_negative_from applies only"),
        ('[default]\nassigned = "references"', "at least two"),
        ('[default]\nunits = { "mmol/L" = 18 }', "round’s own unit"),
        ('[default]\nunit = "mg/dL"\nunits = { "g/L" = 10 }', "1 g/L is 100 mg/dL, not 10"),
    ],
)
def test_a_rules_file_that_makes_no_sense_is_refused_in_words(score, rules, words):
    assert words in score(rules, *listed(1))


def test_a_wide_table_owes_no_item_that_nobody_has_and_its_dash_is_not_tested(score):
    rows = ["01,A,100.2,101", "01,B,99.1,", "02,A,98,100", "02,B,-,-", "03,A,98,100", "03,B,,"]
    found = score(CLINICAL, *rows, header="lab,item,Glucose,ALT")["laboratories"]
    assert [each["percent_satisfactory"] for each in found] == [100, 100, 66.7]


def test_repeats_on_another_instrument_may_be_another_analyser(score):
    rows = ["01,Na,1,100", "01,Na,2,101", "02,Na,1,99"]
    assert "Cihaz=analyser" in score(CLINICAL, *rows, header="lab,measurand,Cihaz,result")
