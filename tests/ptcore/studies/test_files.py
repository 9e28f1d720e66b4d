"""How the files of validation studies are read, and why some are refused."""

import pytest

from tests.ptcore.studies.rows import runs, series

approx = pytest.approx


@pytest.mark.parametrize(
    "data",
    [
        "Analist;Sonuç (g/kg) | A;10,1 | ;10,3 | B;10,4 | ;10,8",
        "A\tB | 1.01\t1.04 | 1.03\t1.08",
        "No;A;B | 1;1,01;1,04 | 2;1,03;1,08 | Mean;1,02;1,06",
        "A (%);B [g/kg] | 1,01;10,4 | 1,03;10,8",
        "series,result,left_out | A,1.01,- | A,1.03, | B,1.04,n/a | B,1.08, | B,9,2 drops lost",
        "series,result 1,result 2 | A,1.01,1.03 | B,1.04,1.08",
    ],
)
def test_every_layout_gives_the_same_series(study, data):
    found = study("repeatability", data, "--unit=%")["series"]
    assert [(each["series"], each["n"], each["mean"]) for each in found] == [
        ("A", 2, 1.02),
        ("B", 2, 1.06),
    ]


@pytest.mark.parametrize(
    ("kind", "data", "options", "cause"),
    [
        ("repeatability", "result | 1.5", (), "too few"),
        ("repeatability", "result | 1.5 | 1.5", (), "the variance is zero"),
        ("repeatability", "result | -1 | 1", (), "the mean is zero"),
        ("repeatability", "result | 1 | <0.5", (), "is not a number"),
        ("repeatability", "series,result | a,1 | a,2 | ,1.5", (), "The cell is empty"),
        ("repeatability", "result (mL) | 1 | 2", ("--unit=%",), "cannot be converted"),
        ("repeatability", series(a=range(501)), (), "up to 500 rows"),
        ("repeatability", "result | 1 | 2", ("colour=red",), "is not an option"),
        (
            "intermediate",
            series(a=[1, 2], b=[2, 3]),
            ("--nature=empirical", "criterion=horrat"),
            "HorRat",
        ),
        ("intermediate", series(a=[1, 2], b=[2, ""]), (), "Row 5 has nothing under “Result”"),
        ("intermediate", series(a=[1, 2]), (), "one series is too few"),
        ("duplicates", "a,b | 1,2 | 1,", (), "Row 3 has nothing under “Second result”"),
        ("comparison", series(a=[1, 2], b=[2, 2]), (), "b: there is no scatter"),
        ("trueness", "result | 1 | 2", (), "Reference value"),
        ("trueness", "unspiked,spiked,added | 0,1,1", ("--nature=physical",), "cannot be spiked"),
        ("limits", "result | 1 | 2", ("--nature=empirical",), "no limit of detection"),
        ("linearity", "x,y | 1,2 | 2,4", (), "three concentrations"),
        ("linearity", "x,y | 1,2 | 2,4 | 3,6 | 4,8", (), "the variance is zero"),
        ("linearity", "conc,height | 1,2", (), "Concentration, Response. Missing: Response."),
        ("linearity", "conc,Area,Area (IS) | 1,2,9 | 2,4,9 | 3,7,9", (), "mean the same"),
        ("selectivity", "peak,time (min),width (mm) | A,5,2", (), "in the same unit"),
        *(
            ("repeatability", f"result,left_out | 1, | 2, | 3,{text}", (), "is not a reason")
            for text in ("10.2", "0", "1e-3", "3 mg/kg", "FALSE")
        ),
        ("ruggedness", runs(range(7)), (), "one result for run 8"),
        ("qualitative", "expected,found | +,+", (), "truly negative"),
        ("budget", "component,relative_u | a,2.1", (), "100 % or more"),
        ("budget", "component,relative_u | a,0.02 | Combined,0.02", (), "summary row"),
        ("budget", "component,relative_u,u | a,0.02, | b,,1", (), "at what result"),
    ],
)
def test_data_that_give_no_figures_get_their_cause(attempt, kind, data, options, cause):
    status, output, errors = attempt(kind, data, *options)
    assert status == 2, errors
    assert output == "", errors
    assert cause in errors, errors


@pytest.mark.parametrize(
    "data",
    [
        "Peak,Retention time (min),Width (s) | A,5,12 | B,5.6,30",
        "Pik,Alıkonma zamanı (dk),Genişlik (sn) | A,5,12 | B,5.6,30",
        "peak,rt_sec,W [min] | A,300,0.2 | B,336,0.5",
    ],
)
def test_widths_are_converted_to_the_unit_of_the_retention_times(study, data):
    # 16 (300/12)², 16 (336/30)², and 2 × 36/42.
    peaks = study("selectivity", data)["peaks"]
    assert [p["plates"] for p in peaks] + [peaks[1]["resolution"]] == approx(
        [10000, 2007.04, 12 / 7]
    )


def test_converting_widths_does_not_fail_a_resolution_that_is_on_its_limit(study):
    data = "peak,time (min),width (s) | A,5,10 | B,5.25,10"  # 2 × 15/20
    assert study("selectivity", data, "min_resolution=1.5")["judgement"] == "met"


@pytest.mark.parametrize(
    "header", ["Concentration,Area 1,Area 2", "Derişim,Alan 1,Alan 2", "x,y1,y2"]
)
def test_a_calibration_can_have_its_replicates_across(study, header):
    data = f"{header} | 0,1,-1 | 1,5,3 | 2,9,7"  # 1 above and below y = 4x
    found = study("linearity", data)["summary"]
    assert [found["n"], found["slope"], found["residual_sd"]] == approx([6, 4, 1.5**0.5])
    assert study("limits", data)["samples"][0]["lod"] == approx(3 * 1.5**0.5 / 4)
