"""A column that could change the meaning of the results is settled by its cells, or asked about."""

import pytest

from tests.support.data import KNOWN_FAULTS

LABS = "ABCDEF"
LEAD = [2.1, 2.15, 2.08, 2.11, 2.2, 2.02]
ZETA = f"--rules {KNOWN_FAULTS / 'standard-uncertainty.toml'}"


def table(**columns):
    """An underscore in a heading is a space."""
    rows = [[name.replace("_", " ") for name in columns], *zip(*columns.values(), strict=True)]
    return " | ".join(",".join(map(str, row)) for row in rows)


def long(**more):
    return table(lab=LABS, measurand=["Lead"] * 6, result=LEAD, **more)


def wide(**more):
    return table(lab=LABS, Lead=LEAD, **more)


def replicated(factor, **more):
    """Each laboratory twice, the second time so much higher."""
    results = [
        round(x * f, 4)
        for x, n in zip(LEAD, [1, -1] * 3, strict=True)
        for f in (1, factor + n / 200)
    ]
    labs = [lab for lab in LABS for _twice in "12"]
    return table(lab=labs, measurand=["Lead"] * 12, replicate=[1, 2] * 6, result=results, **more)


@pytest.mark.parametrize(
    ("data", "heading", "answer"),
    [
        ("two-result-columns.csv", "Value", "--column Result=result"),
        ("extra-columns.csv", "Year", "--ignore-column Year"),
        ("extra-columns.csv", "Recovery %", '--ignore-column "Recovery %"'),
        ("levels-pooled.csv", "level", "--column level=item"),
        (
            long(korrigiert=[2.3, 2.4, 2.2, 2.3, 2.5, 2.2]),
            "korrigiert",
            "--column korrigiert=result",
        ),
        (long(dry_result=[21, 22, 20, 21, 23, 20]), "dry result", '--column "dry result=result"'),
        (long(flag=["", "<LOQ", "", "J", "", ""]), "flag", "--column flag=qualifier"),
        (long(remarks=["", "<LOQ", "", "", "", ""]), "remarks", "--column remarks=qualifier"),
        (long(censored=["no", "yes", "no", "", "", ""]), "censored", "--column censored=less-than"),
        (
            table(lab=LABS, result=[*LEAD[:5], 0.02], OK=["oui"] * 5 + ["non"]),
            "OK",
            "--where OK=oui",
        ),
        (long(Q=["", "U", "", "", "", ""]), "Q", "--column Q=less-than"),
        (long(sign=["-", "", "-", "", "", ""]), "sign", "--column sign=sign"),
        (long(exponent=[3, 4, 4, 4, 3, 4]), "exponent", "--column exponent=exponent"),
        (long(In_what=["mg/kg"] * 5 + ["µg/kg"]), "In what", '--column "In what=unit"'),
        ("lab,result,remarks | A,10.1 | B,9,8 | C,9.9", "9,8", "--column remarks=remarks"),
        ("Lab,Result,Lab,Result | A,1,C,2 | B,1,D,3", "side by side", "--range C:D"),
        ("lab,result | A,1 | ,2", "The cell is empty", "--fill-down"),
        (long(Art=["sample"] * 5 + ["Blank"]), "Art", "--where Art=sample"),
        (long(include=[1, 1, 0, 1, 1, 1]), "include", "--where include=1"),
        (long(Batch=[7, 7, 7, 8, 8, 8]), "Batch", "--column Batch=item"),
        (long(year=[2024, 2025] * 3), "year", "--where year=2025"),
        (long(Dilution=[1, 1, 10, 1, 1, 1]), "Dilution", "--column Dilution=dilution"),
        (long(V=["1:10", "1", "1:5", "1", "1", "1"]), "V", "--column V=dilution"),
        (replicated(5, Stand=["x", "y"] * 6), "Stand", "--column Stand=item"),
        (replicated(1.06, Stand=["x", "y"] * 6), "Stand", "--column Stand=item"),
        (replicated(5, analyst=["x", "y"] * 6), "analyst", "--column analyst=item"),
        (replicated(5), "replicate", "--column replicate=item"),
        (wide(Jahrgang=[2024, 2025] * 3), "Jahrgang", "--ignore-column Jahrgang"),
        (wide(Reihe=range(11, 17)), "Reihe", "--ignore-column Reihe"),
        (wide(Faktor2=[1, 10, 1, 1, 5, 1]), "Faktor2", "--column Faktor2=dilution"),
        (wide(Freiheit=[9] * 6), "Freiheit", "--ignore-column Freiheit"),
        (wide(StdUnc=[0.1, 0.2] * 3), "StdUnc", "--column StdUnc=standard-uncertainty"),
        (wide(Fehler=[x / 10 for x in LEAD]), "Fehler", "--column Fehler=U"),
        (wide(Sample_weight=[0.51, 0.49] * 3), "Sample weight", '--ignore-column "Sample weight"'),
        (wide(Lead_LOQ=[0.1, 0.2] * 3), "Lead LOQ", '--ignore-column "Lead LOQ"'),
        (wide(Wer=["Ada", "Can"] * 3), "Wer", "--ignore-column Wer"),
        (wide(NO=[31.5, 30.2] * 3), "NO", "--column NO=wide"),
        (table(lab=LABS, V=["", "<"] * 3, Lead=LEAD), "V", "--column V=qualifier"),
        (table(lab=LABS, result=LEAD, Zinc=[31, 30.2] * 3), "Zinc", "--column result=result"),
        ("lab,code,Lead | A,1,2.1 | B,2,2.2", "code", "--column code=lab"),
        ("code,Lab 1,Lab 2 | Pb,2.1,2.2 | Cd,0.5,0.4", "Lab 1", "--across lab"),
    ],
)
def test_it_is_asked_about_by_name_with_the_likely_answer(run, data, heading, answer):
    assert heading in run.refusal("score", data)
    assert answer in run.answers("score", data)


@pytest.mark.parametrize(
    ("command", "data", "flags"),
    [
        ("score", "two-result-columns.csv", ""),
        ("score", "levels-pooled.csv", ""),
        ("score", "unnumbered-replicates.csv", ""),
        ("score", "laboratories-across.csv", ""),
        ("score", "standard-uncertainty.csv", ZETA),
        ("score", wide(StdUnc=[0.1, 0.2] * 3), ""),
        ("score", long(Dilution=[1, 1, 10, 1, 1, 1]), ""),
        ("score", long(**{"it's $5": [2.3, 2.4, 2.2, 2.3, 2.5, 2.2]}), ""),
        ("score", "lab,Result 1,Result 2 | A,1,9 | B,1.1,9.4 | C,1.2,9.1 | D,1,9.2", ""),
        ("homogeneity", "homogeneity-levels.csv", "--sigma 5%"),
        ("study linearity", "level-and-concentration.csv", ""),
        ("study repeatability", "Low,High | 1.0,10.2 | 1.1,10.1 | 1.05,10.4 | 1.02,10.0", ""),
    ],
)
def test_each_answer_can_be_pasted_and_ends_the_question(run, command, data, flags):
    answers = run.answers(command, data, flags)
    assert answers
    for answer in answers:
        assert run.figures(command, data, f"{flags} {answer}")


@pytest.mark.parametrize(
    "data",
    [
        long(country=["TR", "DE"] * 3, recovery=[95, 101, 88, 97, 99, 102], LOQ=[0.01, 0.02] * 3),
        long(year=[2025] * 6, dilution=[1] * 6, type=["public", "private"] * 3),
        long(z=[-0.1, 0.9, -0.7, 0, 2, -2], assigned=[2.11] * 6, ID=range(1, 7)),
        long(sign=["AB", "CD", "EF", "GH", "IJ", "KL"], remarks=["", "<LOQ in blank", *[""] * 4]),
        long(u=[0.1] * 6, MU=[0.2] * 6),
        replicated(1, Prüfer=["x", "y"] * 6),
        replicated(1.05, day=[1, 2] * 6),
        wide(Falling_number=[301, 312, 298, 305, 310, 299], Gluten_index=[91, 88, 90, 92, 87, 93]),
        wide(Copper=[2020, 1995, 2011, 1990, 2034, 2003], Salmonella=[0] * 6),
        wide(Mercury=["ND"] * 6, Mean_cell_volume=[88.1, 90.2] * 3),
    ],
)
def test_a_harmless_column_is_not_asked_about(run, data):
    assert list(run.values(data)["Lead"]) == list(LABS)


def test_a_measurand_that_the_rules_name_is_not_asked_about(run):
    rules = run.file('[measurand."Recovery"]\nsigma = 5', "rules.toml")
    assert "Recovery" in run.values(wide(Recovery=[95, 101] * 3), f"--rules {rules}")


def test_a_sign_in_a_column_of_its_own_goes_before_the_result(run):
    assert run.values("qualifier-column.csv")["Lead"]["C"] == "<5"
    assert "signs under “qualifier”" in run.notices
    data = "lab;measurand;result; | A;Pb;5;< | B;Pb;9,5;> | C;Pb;1;= | D;Pb;2;nd | E;Pb;;ND"
    expected = {"A": "<5", "B": ">9,5", "C": 1, "D": "<2", "E": "ND"}
    assert run.values(data, "--ignore-others")["Pb"] == expected


def test_in_a_wide_table_a_sign_is_one_measurands(run):
    data = "lab,Lead,,Zinc | A,1,<,5 | B,2,,6"
    found = run.values(data, "--column C=qualifier")
    assert found == {"Lead": {"A": 1, "B": 2}, "Zinc": {"A": "<5", "B": 6}}


def test_what_is_no_sign_is_refused(run):
    data = long(flag=["", "<", "", "B", "", ""])
    assert "“B” is not a sign" in run.refusal("score", data, "--column flag=qualifier")


def test_a_dilution_multiplies_results_and_limits(run):
    data = "lab,result,dil | A,1.5,10 | B,<0.2,1:5 | C,3, | D,ND,2x"
    found = run.values(data, "--column dil=dilution")["data"]
    assert found == {"A": 15, "B": "<1.0", "C": 3, "D": "ND"}
    assert "not a dilution" in run.refusal("score", f"{data} | E,1,0.1", "--column dil=dilution")


def test_levels_are_never_pooled(run):
    found = run.figures("score", "levels-pooled.csv", "--column level=item")["measurands"]
    assert [each["summary"]["median"] for each in found] == [20.0, 100.15]
    flags = "--sigma 5% --column level=material"
    found = run.figures("homogeneity", "homogeneity-levels.csv", flags)["measurands"]
    assert {each["material"]: each["passed"] for each in found} == {"low": False, "high": True}


def zetas(run, data, flags=""):
    found = run.figures("score", data, f"{ZETA} {flags}")["measurands"][0]
    return [each["score"] for each in found["results"]]


def test_a_small_u_is_asked_about_only_where_it_decides_a_verdict(run):
    data = "standard-uncertainty.csv"
    assert run.answers("score", data, ZETA) == ["--column u=standard-uncertainty", "--column u=U"]
    assert zetas(run, data, "--column u=standard-uncertainty") == [1.00, 2.40, -1.60]
    assert zetas(run, data, "--column u=U") == [1.39, 3.33, -2.22]
    assert run.values(data)["Lead"]["A"] == 10.5
    assert "“u” was taken as the expanded" in run.notices


@pytest.mark.parametrize(
    "data",
    [
        "lab,measurand,result,U | A,Lead,10.5,0.8",
        "lab,measurand,result,u,k | A,Lead,10.5,0.8,2",
        "lab,measurand,result,u,U | A,Lead,10.5,0.4,1.2",
        "lab,measurand,result,U,k,u | A,Lead,10.5,,3,0.4",
        "lab,measurand,result,Standard uncertainty | A,Lead,10.5,0.4",
        "lab,Lead,Lead u,Lead U | A,10.5,0.4,1.2",
    ],
)
def test_every_clear_spelling_of_an_uncertainty_gives_the_same_score(run, data):
    assert zetas(run, data) == [1.00]


def test_an_uncertainty_under_another_name_is_asked_about_where_it_is_needed(run):
    assert "--column MU=U" in run.answers("score", long(MU=[0.2] * 6), ZETA)


def test_a_running_number_is_no_series(run):
    found = run.figures("study repeatability", "index-column.csv")
    assert round(found["samples"][0]["rsd_percent"], 3) == 0.688
    assert "“Injection” only numbers the rows" in run.notices


def test_a_levels_number_is_not_taken_for_its_concentration(run):
    data, answer = "level-and-concentration.csv", '--column "Standard (mg/L)=x"'
    assert answer in run.answers("study linearity", data)
    assert round(run.figures("study linearity", data, answer)["summary"]["slope"], 1) == 1998.8


def test_two_analytes_are_not_fitted_as_one_line(run):
    rows = [
        f"{name},{x},{x * k + x % 3}" for name, k in [("A", 100), ("B", 170)] for x in range(1, 7)
    ]
    data = " | ".join(["Stoff,conc,area", *rows])
    assert "--where Stoff=A" in run.answers("study linearity", data)


@pytest.mark.parametrize(
    ("heading", "marks", "role"),
    [
        ("<LOQ", ["", "x"], "less-than"),
        ("Below LOQ", ["FALSE", "TRUE"], "less-than"),
        ("flag", ["", "U"], "less-than"),
        ("Detected", ["Y", "N"], "detected"),
        ("Spur", ["nein", "ja"], "less-than"),
    ],
)
def test_a_mark_makes_a_result_a_limit(run, heading, marks, role):
    columns = {"result": [10, 0.5, 11, 9], heading: [marks[n == 1] for n in range(4)]}
    data = table(lab="ABCD", measurand=["Pb"] * 4, **columns)
    answer = run.answers("score", data)[0]
    assert role in answer
    assert run.values(data, answer)["Pb"] == {"A": 10, "B": "<0.5", "C": 11, "D": 9}


@pytest.mark.parametrize(
    ("data", "flags", "expected"),
    [
        ("lab;sign;result | A;-;0,5 | B;+;0,6", "--column sign=sign", {"A": -0.5, "B": 0.6}),
        ("lab,result,e | A,5.1,3 | B,<1,-1", "--column e=exponent", {"A": 5100, "B": "<0.1"}),
        (
            "lab,result,Einheit | A,1,mg/kg | B,2,mg/kg | C,900,µg/kg",
            "",
            {"A": 1, "B": 2, "C": 0.9},
        ),
        ("lab,result | A,1 | ,2 | B,4", "--fill-down --repeats replicates", {"A": 1.5, "B": 4}),
    ],
)
def test_the_columns_beside_a_result_become_part_of_it(run, data, flags, expected):
    assert run.values(data, flags) == {"data": expected}


def test_each_measurand_keeps_its_own_column_of_units(run):
    data = "Lab,Lead,Unit,Cd,Unit | A,1,mg/kg,50,µg/kg | B,2,mg/kg,52,µg/kg | C,900,µg/kg,51,µg/kg"
    found = run.figures("score", data)["measurands"]
    assert [(m["unit"], m["summary"]["median"]) for m in found] == [("mg/kg", 1), ("µg/kg", 51)]


@pytest.mark.parametrize(("stem", "factor"), [("Level", 1), ("Numune", 1.2), ("Glucose", 1.15)])
def test_numbered_levels_are_not_taken_for_replicates(run, stem, factor):
    second = [round(x * factor + n / 100, 3) for n, x in enumerate(LEAD)]
    data = table(lab=LABS, **{f"{stem}_1": LEAD, f"{stem}_2": second})
    assert len(run.values(data, run.answers("score", data)[0])) == 2


BOTTLES = [f"B{n},10.{n},10.{9 - n}" for n in range(1, 7)]


@pytest.mark.parametrize(
    ("command", "rows", "answer"),
    [
        (
            "homogeneity",
            ["Sample,Result 1,Result 2", *BOTTLES, "Blank,0,0.1"],
            "--where 'Sample!=Blank'",
        ),
        ("homogeneity", ["Bottle,A,B", *BOTTLES], "--column A=result --column B=result"),
        ("study duplicates", ["Sample,Result 1,Result 2", *BOTTLES], "--ignore-column Sample"),
        ("study repeatability", ["result", *map(str, LEAD), "2.11", "0.061"], "--range 2:7"),
        ("study repeatability", ["rep,result", "1,2.1", "2,2.2", "3,2.4", ",2.23"], "--range 2:4"),
        ("study repeatability", ["10,1", "10,4", "9,8"], "--decimal-mark comma --column A=result"),
        ("study trueness", ["Reference,Found", "10,10.1", "10,9.8"], "--column Found=result"),
        (
            "study trueness",
            ["Reference,U (k=2),Result", "10,0.4,10.1", "10,0.4,9.8"],
            '--column "U (k=2)=u_reference"',
        ),
        (
            "homogeneity",
            ["Sample,Result 1,Result 2", *BOTTLES, "BCR-191,5,5.1"],
            "--where 'Sample!=BCR-191'",
        ),
        (
            "study repeatability",
            ["Fat,Protein", "3.9,3.3", "3.95,3.31", "3.92,3.34"],
            "--across sample",
        ),
        (
            "study qualitative",
            ["Expected,Found,Anzahl", "+,+,28", "+,-,2", "-,-,9"],
            "--column Anzahl=count",
        ),
        (
            "study repeatability",
            ["Essai,Teneur", "1,9.1", "2,9.3", "4,9.2", "5,9.0", "7,9.4"],
            "--ignore-column Essai",
        ),
        (
            "study linearity",
            ["Conc,Réelle,Area", "0.52,0.5,101", "1.04,1,196", "2.1,2,402", "4.1,4,799"],
            '--column "Réelle=x"',
        ),
        ("study budget", ["Component,Relative u (%),Divisor", "CRM,2,2"], "--column Divisor=k"),
        ("study linearity", ["Conc,1,2,5,10", "Abs,0.1,0.21,0.5,1.01"], "--across x"),
    ],
)
def test_other_tables_are_asked_about_too(run, command, rows, answer):
    data, flags = " | ".join(rows), "--sigma 5%" * (command == "homogeneity")
    assert answer in run.answers(command, data, flags)
    assert run.figures(command, data, f"{flags} {answer}")


def test_replicates_beside_a_day_are_not_taken_for_the_series(run):
    data = "Tag,Messung 1,Messung 2 | 1,10.1,10.2 | 2,10.4,10.5 | 3,9.8,9.9"
    for flags in (run.answers("study intermediate", data)[0], "--column Tag=series"):
        found = run.figures("study intermediate", data, flags)["samples"][0]
        assert found["s_r"] == pytest.approx(0.1 / 2**0.5)


def test_a_study_takes_the_measurand_that_is_named(run):
    data = "Fat,Protein | 3.9,3.3 | 4.1,3.5"
    found = run.figures("study repeatability", data, "--measurand protein")
    assert found["samples"][0]["mean"] == 3.4


def test_a_certificates_expanded_uncertainty_is_halved(run):
    data = "Result,Reference,Expanded uncertainty | 10.1,10,0.8 | 10.7,10,0.8"
    found = run.figures("study trueness", data, run.answers("study trueness", data)[0])
    assert found["samples"][0]["t"] == pytest.approx(0.4 / (0.3**2 + 0.4**2) ** 0.5)


def test_a_code_that_is_confirmed_joins_the_others(run):
    data, flags = "Analyte,L1,L2,L3,NRL | Pb,1,2,3,4", "--across lab --column NRL=wide"
    assert run.values(data, flags) == {"Pb": {"L1": 1, "L2": 2, "L3": 3, "NRL": 4}}


def test_a_files_own_design_must_be_the_one_that_is_calculated(run):
    signs = ["+++", "+--", "-+-", "--+"]

    def runs(order):
        rows = [f"{n + 1},{','.join(signs[k])},10.{n * n}" for n, k in enumerate(order)]
        return " | ".join(["Run,A,B,C,Result", *rows])

    assert run.figures("study ruggedness", runs([0, 1, 2, 3]))["factors"]
    assert "another design" in run.refusal("study ruggedness", runs([0, 2, 1, 3]))


def test_ignoring_the_others_never_drops_a_sign(run):
    data = "Lab,Pb sign,Pb,Cd | A,<,9,2 | B,,8,2.1"
    assert '--column "Pb sign=qualifier"' in run.answers("score", data, "--ignore-others")


def test_potassium_and_uranium_are_measurands(run):
    assert list(run.values("Lab,K,U,Na | A,32.3,2.1,49.8 | B,31.9,2.4,50.3")) == ["K", "U", "Na"]


def test_a_fault_in_every_row_gives_a_short_message(run):
    rows = " | ".join(f"L{n},Lead,{n} mg" for n in range(3000))
    lines = run.refusal("score", f"lab,measurand,result | {rows}").splitlines()
    assert len(lines) == 1
    assert "“0 mg” is not a number" in lines[0]
    assert "at least 999 more rows: 3, 4, 5" in lines[0]
