"""The paired t test, against SciPy's ttest_rel."""

import pytest

A = [5.0, 12.1, 20.3, 35.2, 48.0, 61.4]
B = [5.6, 13.2, 22.5, 38.6, 52.9, 67.3]
PAIRS = list(zip(A, B, strict=True))
WIDE = "Old,New | " + " | ".join(f"{a},{b}" for a, b in PAIRS)
LONG = "sample,method,result | " + " | ".join(
    f"S{n},Old,{a} | S{n},New,{b}" for n, (a, b) in enumerate(PAIRS)
)


def test_paired_samples_show_the_bias_that_two_series_would_hide(run):
    found = run.figures("study comparison", "paired-samples.csv", "--approach paired")
    assert round(found["tests"][0]["statistic"], 3) == 3.875
    assert found["judgement"] == "not-met"


@pytest.mark.parametrize("data", [WIDE, LONG, WIDE.replace("Old,New", "Method 1,Method 2")])
def test_data_that_look_paired_are_asked_about_in_every_layout(run, data):
    from scipy.stats import ttest_rel

    assert run.answers("study comparison", data) == ["--approach paired", "--approach series"]
    found, expected = run.figures("study comparison", data, "--approach paired"), ttest_rel(B, A)
    assert found["tests"][0]["statistic"] == pytest.approx(expected.statistic)
    limits = [found["summary"][f"difference_{end}"] for end in ("low", "high")]
    assert limits == pytest.approx(list(expected.confidence_interval()))
    assert any("changes with the level" in note for note in found["notes"])


def test_as_two_series_they_still_get_a_warning(run):
    found = run.figures("study comparison", WIDE, "--approach series")
    assert any("compare them in pairs" in note for note in found["notes"])


def test_an_own_limit_replaces_the_test(run):
    def judgement(limit):
        flags = f"--approach paired --set max_difference={limit}"
        return run.figures("study comparison", WIDE, flags)["judgement"]

    assert (judgement("3.02"), judgement("3.01")) == ("met", "not-met")  # the mean is 3.0167


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("a,b | 1,2", "at least two samples"),
        ("a,b | 1,2 | 5,6", "differs by the same amount"),
        ("a,b | 1,2 | 5, | 7,9", "Row 3 has nothing under “Method b”"),
    ],
)
def test_too_little_gives_a_reason(run, data, cause):
    assert cause in run.refusal("study comparison", data, "--approach paired")


def test_two_analytes_are_not_pooled_into_one_difference(run):
    rows = [f"S{n},Fat,{a},{b} | S{n},Ash,{b},{a}" for n, (a, b) in enumerate(PAIRS)]
    answers = run.answers(
        "study comparison", " | ".join(["Sample,Analyte,a,b", *rows]), "--approach paired"
    )
    assert answers == ["--where Analyte=Fat", "--where Analyte=Ash", "--ignore-column Analyte"]


def test_three_pairs_far_apart_are_enough_to_be_asked_about(run):
    assert "--approach paired" in run.answers(
        "study comparison", "a,b | 3.5,3.7 | 30.1,30.4 | 82,82.2"
    )
