import csv
import json

import pytest

from tests.support import processes
from tests.support.data import WHEAT_FLOUR
from tests.support.pages import pdf_text

TWO_ITEMS = "lab,item,measurand,result\n1,A,Fat,12\n1,B,Fat,12\n1,A,Ash,12\n"


@pytest.fixture
def score(ptscheme, tmp_path):
    def run(table, *arguments, rules=None):
        (tmp_path / "r.csv").write_text(table, encoding="utf-8")
        if rules is not None:
            (tmp_path / "rules.toml").write_text(rules, encoding="utf-8")
            arguments += ("--rules", tmp_path / "rules.toml")
        return ptscheme("score", tmp_path / "r.csv", *arguments)

    return run


def test_the_json_has_the_documented_shape(ptscheme):
    flags = ["--sigma", "0.65", "--format", "json"]
    moisture = json.loads(ptscheme("score", WHEAT_FLOUR / "results.csv", *flags)[1])["measurands"][
        0
    ]
    expected = {"name": "Moisture", "item": None, "unit": "%", "n": 19, "assigned_value": 12.96}
    expected |= {"sigma_pt": 0.65, "score_type": "z", "notes": []}
    assert moisture.items() >= expected.items()
    assert moisture["u_assigned"] == pytest.approx(0.1105726483, abs=1e-10)
    twelve = {"lab": "12", "reported": "10.06", "value": 10.06, "score": -4.5}
    assert moisture["results"][11].items() >= (twelve | {"verdict": "unsatisfactory"}).items()


def test_the_most_specific_rule_wins_and_a_flag_overrides_only_the_default(score):
    rules = """
        default = {assigned = 1, sigma = 1}
        measurand.Fat.assigned = 10
        item.B.measurand.Fat.assigned = 11
    """
    output = score(TWO_ITEMS, "--assigned", "9", "--format", "csv", rules=rules)[1]
    rows = [(r["item"], r["measurand"], r["score"]) for r in csv.DictReader(output.splitlines())]
    assert rows == [("A", "Fat", "2.0"), ("B", "Fat", "1.0"), ("A", "Ash", "3.0")]


@pytest.mark.parametrize(
    ("arguments", "rules", "message"),
    [
        (["--sigma", "0"], None, "--sigma: It must be greater than zero"),
        (["--sigma=-5%"], None, "--sigma: It must be greater than zero"),
        (["--assigned", "nan"], None, "--assigned: “nan” is neither a finite number"),
        (["--assigned", "1e999"], None, "out of range"),
        (["--decimals", "-1"], None, "--decimals: It must be a whole number"),
        ([], "[default]\nsigam = 1", "rules.toml: [default] Unknown key “sigam”"),
        ([], "[measurand.Fatt]\nsigma = 1", "Unknown measurand “Fatt”"),
        ([], "[item.C.measurand.Fat]\nsigma = 1", "Unknown measurand “Fat (C)”"),
        ([], "[default]\nsigma = inf", "neither a finite number"),
        ([], "[default]\nu_assigned = 1", "only where assigned is a number"),
        ([], "[default", "not valid TOML"),
        (["--rules", "absent.toml"], None, "absent.toml: No such file"),
    ],
)
def test_bad_rules_exit_2_with_the_cause(score, arguments, rules, message):
    status, output, errors = score(TWO_ITEMS, *arguments, rules=rules)
    assert (status, output) == (2, "")
    assert message in errors


def test_a_bad_cell_exits_2_with_file_row_and_column(score):
    status, output, errors = score(TWO_ITEMS + "2,A,Fat,twelve\n")
    assert (status, output) == (2, "")
    assert "r.csv: row 5, column “result”: “twelve” is not a number" in errors


def test_text_that_looks_like_a_formula_stays_text_in_csv(score):
    table = "lab,measurand,result\n=1+1,@Fat,-2\n"
    output = score(table, "--assigned", "0", "--sigma", "1", "--format", "csv")[1]
    (row,) = csv.DictReader(output.splitlines())
    assert (row["lab"], row["measurand"], row["score"]) == ("'=1+1", "'@Fat", "-2.0")


def test_the_table_shows_scores_and_why_there_are_none(score):
    output = score(TWO_ITEMS, rules="measurand.Ash = {assigned = 10, sigma = 0.8}")[1]
    assert "12  2.5  questionable" in " ".join(output.splitlines())
    assert "needs at least 5 results" in output


def test_reports_are_written_with_no_database(tmp_path):
    (tmp_path / "r.csv").write_text("lab,measurand,result\n01,Fat,10.6\n../x,Fat,10\n")
    flags = ["--assigned", "10", "--sigma", "0.2", "--report", tmp_path / "out"]
    ran = processes.run("score", tmp_path / "r.csv", *flags, PTSCHEME_DATA_DIR=str(tmp_path / "d"))
    assert ran.returncode == 0, ran.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out", "r.csv"]
    assert len(list((tmp_path / "out").iterdir())) == 3
    own = pdf_text((tmp_path / "out" / "laboratory-01.pdf").read_bytes())
    assert "z = (10.6 − 10) / 0.2 = 3.0" in own
    assert "Draft, not approved" in pdf_text((tmp_path / "out" / "general.pdf").read_bytes())


def test_a_rule_that_cannot_apply_leaves_the_other_measurands_scored(score):
    table = "lab,measurand,unit,result\n1,Volume,mL,12\n1,Fat,%,12\n"
    status, output, _errors = score(
        table, "--assigned", "12", "--sigma", "horwitz", "--format", "json"
    )
    volume, fat = json.loads(output)["measurands"]
    assert (status, volume["results"][0]["verdict"], fat["results"][0]["score"]) == (
        0,
        "not-scored",
        0,
    )
    assert "Volume is “mL”" in volume["notes"][0]


def test_answers_merged_methods_and_item_data_come_from_files(score, tmp_path):
    table = "lab,measurand,result,method\n1,Germ,E. coli,\n2,Germ,listeria,\n"
    table += "1,Fat,9,Soxhlet\n2,Fat,19,Soksalet\n3,Fat,90,NIR\n"
    rules = """
        methods.Soxhlet = ["Soksalet"]
        measurand.Germ = {categories = ["E. coli", "Listeria"], answer = "Listeria"}
        measurand.Fat = {sigma = 4, widen_sigma = true, group_by = "method", min_results = 2}
    """
    (tmp_path / "h.csv").write_text("item,measurand,rep1,rep2\n1,Fat,7,7\n2,Fat,10,10\n3,Fat,13,13")
    flags = ["--homogeneity", tmp_path / "h.csv", "--format", "json", "--report", tmp_path / "out"]
    germ, fat = json.loads(score(table, *flags, rules=rules)[1])["measurands"]
    assert [each["verdict"] for each in germ["results"]] == ["unsatisfactory", "satisfactory"]
    assert [(r["score"], r["group"]) for r in fat["results"]] == [
        (-1, "Soxhlet"),
        (1, "Soxhlet"),
        (14.2, None),
    ]
    assert "Homogeneity: Fat" in pdf_text((tmp_path / "out" / "general.pdf").read_bytes())


def test_item_data_for_an_unknown_measurand_are_refused(score, tmp_path):
    (tmp_path / "h.csv").write_text("item,measurand,rep1,rep2\n1,Fat,7,7\n2,Fat,10,10\n")
    status, _output, errors = score(TWO_ITEMS, "--homogeneity", tmp_path / "h.csv")
    assert status == 2
    assert "“Fat” is not just one of: Fat (A), Fat (B)" in errors
