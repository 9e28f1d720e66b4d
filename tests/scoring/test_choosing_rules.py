"""The statistics as a coordinator reaches them from the pages, and as the reports give them."""

from decimal import Decimal

import pytest

from ptcore.model.rules import Rules
from rounds.results.entries import Entry
from tests.support.data import WHEAT_FLOUR, rows_of

PRINTED = {"assigned": "1.24", "sigma": "0.15"}
PROTOCOL = {"assigned": "median", "sigma": "12%"}


def wheat_flour_fat(provider, rules):
    trial = provider.plan(19, {"Fat": rules}).open()
    for row in rows_of(WHEAT_FLOUR / "results.csv"):
        if row["measurand"] == "Fat":
            trial.submit(int(row["lab"]) - 1, Fat=row["result"])
    trial.evaluate()
    return trial


def compare(trial):
    return trial.coordinator_tab("evaluation").follow("Compare rules")


def test_laboratory_18_s_fat_is_1_9_as_printed_and_2_3_by_protocol_and_adopting_takes_a_reason(
    provider,
):
    trial = wheat_flour_fat(provider, PRINTED)
    tab = compare(trial)
    assert tab.cells("Median of the results")[1:4] == ["1.195", "0.041", "0.15"]
    tab.fill({"Assigned value": "Median", "σpt": "Percentage", "Percentage or value": "12"})
    change = "18 Willow17 Laboratory 1.9 Satisfactory → 2.3 Questionable"
    assert tab.press("Compare").cells("As you chose")[4] == change
    assert change in tab.follow("Adopt", "As you chose").text
    assert tab.press("Adopt").problems == ["Reason: This field is required."]
    tab.fill({"Reason": "As the protocol says"}).press("Adopt")
    assert "2.3 Questionable → 1.9 Satisfactory" in tab.cells("As it was earlier")[4]
    assert trial.round.status == "evaluated"
    assert "As the protocol says" in trial.publish().report_text()
    assert "(1.53 − 1.195) / 0.1434 = 2.3" in trial.report_text(17)


def test_the_rules_of_the_scheme_s_other_rounds_are_compared_unasked(provider):
    printed, protocol = (wheat_flour_fat(provider, rules) for rules in (PRINTED, PROTOCOL))
    assert "1.9 Satisfactory → 2.3 Questionable" in compare(printed).cells("As in round")[4]
    assert "2.3 Questionable → 1.9 Satisfactory" in compare(protocol).cells("As in round")[4]


def test_rules_that_changed_meanwhile_are_not_silently_replaced(provider):
    trial = provider.collect(*"12345")
    trial.evaluate()
    first, second = (compare(trial).follow("Adopt", rule) for rule in ("Hampel", "Qn"))
    first.fill({"Reason": "Outliers"}).press("Adopt")
    assert "were changed after" in second.fill({"Reason": "Why not"}).press("Adopt").problems[0]
    assert trial.round.item_measurands()[0].rules.assigned == "hampel"


def add_measurand(trial, ticks=(), **typed):
    tab = (
        trial.coordinator_tab("items").follow("Add a measurand").fill({"Measurand": "New", **typed})
    )
    for label in ticks:
        tab.tick(label)
    tab.press("Save measurand")
    trial.rows |= {row.name: row for row in trial.round.item_measurands()}
    return tab


@pytest.mark.parametrize(
    ("ticks", "typed", "settings"),
    [
        (
            ["Reference value", "Horwitz"],
            {
                "Unit": "mg/kg",
                "Given assigned value": "5,1",
                "Its standard uncertainty": "0.06",
                "Traceability": "To the SI",
                "Score that": "ζ",
            },
            {"assigned": "5.1", "u_assigned": "0.06", "traceability": "To the SI"}
            | {"sigma": "horwitz", "score": "zeta"},
        ),
        (
            ["Robust mean by", "From a method", "Widen"],
            {
                "Repeatability": "0.5",
                "Reproducibility": "1.2",
                "Score that": "D%",
                "Largest": "10 %",
            },
            {"assigned": "algorithm-a", "sigma": "precision", "widen_sigma": True}
            | {"repeatability_limit": "0.5", "reproducibility_limit": "1.2"}
            | {"score": "d-percent", "max_deviation": 10},
        ),
        (
            ["A count", "Mode of", "Qn"],
            {"Floor": "0.2", "Ceiling": "0.5", "Results are scored": "Within each method"},
            {"transform": "log10", "assigned": "mode", "sigma": "qn", "group_by": "method"}
            | {"sigma_min": "0.2", "sigma_max": "0.5"},
        ),
        (
            ["One of a list"],
            {"Possible answers": "Oat\r\nRye\r\n", "Known answer": "rye"},
            {"categories": ["Oat", "Rye"], "answer": "Rye"},
        ),
    ],
)
def test_the_form_sets_every_rule_and_keeps_it_when_saved_again(provider, ticks, typed, settings):
    trial = provider.plan(measurands={})
    tab = add_measurand(trial, ticks, **typed)
    assert tab.problems == []
    assert tab.follow("Edit", "New").press("Save measurand").problems == []
    assert trial.round.item_measurands()[0].rules == Rules.from_settings(settings)


@pytest.mark.parametrize(
    ("ticks", "typed", "problem"),
    [
        (["Horwitz"], {"Unit": "mL"}, "needs a mass fraction"),
        (
            ["Reference value"],
            {"Given assigned value": "1", "Traceability": "SI"},
            "its uncertainty",
        ),
        (["Detected or"], {"Known answer": "Oat"}, "Known answer: “Oat” is not one of"),
        (["A count", "Value given"], {"Given assigned value": "5000"}, "Give it as log10"),
        (["One of a list"], {"Possible answers": "Oat"}, "from 2 to 100 answers"),
    ],
)
def test_the_form_refuses_rules_that_cannot_work(provider, ticks, typed, problem):
    (found,) = add_measurand(provider.plan(measurands={}), ticks, **typed).problems
    assert problem in found


def test_a_qualitative_measurand_runs_from_the_form_to_the_reports(provider):
    trial = provider.plan(measurands={})
    add_measurand(trial, ["Detected or"], **{"Known answer": "detected"})
    trial.open()
    for lab, answer in enumerate(["Detected", "Not detected"]):
        tab = trial.lab_tab(lab)
        assert not tab.page.select("option[selected]:not([value=''])")
        tab.fill({"Result": answer}).press("Save and review").press("Submit results")
    tab = trial.coordinator_tab("items").follow("Edit", "New").tick("A number")
    assert "of the present kind" in tab.fill({"Reason": "Oops"}).press("Save").problems[0]
    trial.publish()
    assert "Unsatisfactory" in trial.coordinator_tab("evaluation").cells("Birch")
    for text in (trial.lab_tab(1, "my_scores").text, trial.report_text(1)):
        assert "Your answer differs from the assigned one" in text
    assert "“Detected”; 50 % of laboratories gave it" in trial.report_text()


def test_counts_are_asked_for_with_their_uncertainty_in_log10_units(provider):
    rules = {"transform": "log10", "assigned": "3", "u_assigned": "0.15", "sigma": "0.5"}
    trial = provider.plan(1, {"Plate count": rules}).open()
    tab = trial.lab_tab(0).fill({"Result": "10000", "Uncertainty U (log10)": "0.4"})
    tab.press("Save and review").press("Submit results")
    report = trial.publish().report_text(0)
    assert "z = (4 − 3) / 0.5 = 2.0" in report
    assert "For information only: ζ = 4.0" in report  # 1/√(0.2² + 0.15²)
    assert "No action is needed" in report


@pytest.fixture
def two_methods(provider):
    rules = {"sigma": "1", "group_by": "method", "min_results": 3}
    methods = ["Alder way", "Alder way", "Aldr way", "NIR", "NIR", "NIR"]
    trial = provider.plan(6, {"Lead": rules}).open()
    for lab, (value, method) in enumerate(zip([9, 10, 11, 19, 20, 21], methods, strict=True)):
        trial.submit(lab, Lead=Entry((f"{value}.1", f"{value - 1}.9"), method=method))
    return trial


def test_merged_spellings_form_one_group_and_are_offered_next_round(provider, two_methods):
    assert two_methods.evaluate()["Lead"].results[0].score == -6
    assert "Aldr way" in two_methods.coordinator_tab("report_checks").text
    tab = two_methods.coordinator_tab("evaluation").follow("Merge spellings")
    tab.fill({"Aldr way": "Alder way"}).press("Save spellings")
    assert two_methods.round.status == "closed"
    assert two_methods.evaluate()["Lead"].results[0].score == -1
    assert "one or two laboratories" not in two_methods.coordinator_tab("report_checks").text
    assert two_methods.enrolments[2].current_results().popitem()[1].method == "Aldr way"
    later = provider.collect(Entry(("1",), method="Aldr way")).close()
    assert later.coordinator_tab("merge_spellings").field("Aldr way")["value"] == "Alder way"


@pytest.mark.parametrize("withheld", [True, False])
def test_a_group_s_name_reaches_other_laboratories_only_as_reviewed(two_methods, withheld):
    tab = two_methods.close().coordinator_tab("merge_spellings")
    tab.fill({"Aldr way": "Alder way"}).press("Save spellings")
    tab = two_methods.coordinator_tab("report_wording").fill({"Alder way": "Gravimetry"})
    tab.tick("Print the table of methods", on=not withheld).press("Save as reviewed")
    general = two_methods.publish().report_text()
    assert ("Gravimetry" in general) != withheld
    assert ("Method 1" in general) == withheld
    for text in (general, two_methods.report_text(2), two_methods.lab_tab(2, "my_scores").text):
        assert "Alder" not in text


def test_more_statistics_shows_every_chart_and_the_report_has_them_too(two_methods):
    trial = two_methods
    trial.coordinator_tab("items").follow("Add another").fill({"Label": "B"}).press("Save")
    trial.add("Lead", {"sigma": "1"}, item=trial.round.items.get(label="B"))
    for lab, enrolment in enumerate(trial.enrolments):
        first = Entry.of(enrolment.current_results()[trial.rows["Lead"].pk])
        trial.submit(lab, Lead=first, Lead_B=Entry((str(lab),), uncertainty="0.5"))
    trial.coordinator_tab("report_wording").tick("Print them by").press("Save as reviewed")
    tab = (
        trial.publish(names_are_meant=True).coordinator_tab("evaluation").follow("More statistics")
    )
    assert tab.cells("Repeatability SD")[1] == str(round(Decimal("0.02").sqrt(), 3))
    charts = {image["alt"]: image["src"] for image in tab.page.select("main img")}
    assert [*charts] == [
        "Ordered results",
        "Kernel density",
        "Box plots",
        "Mandel’s h",
        "Mandel’s k",
        "Youden plot",
    ]
    assert {tab.open(source).status for source in charts.values()} == {200}
    report = trial.report_text()
    for caption in (
        "Ordered results",
        "Kernel density",
        "Results by method",
        "Mandel’s k",
        "Youden plot",
    ):
        assert f"{caption}: Lead" in report


def test_the_blunder_finder_suggests_after_closing_and_changes_nothing(provider):
    trial = provider.collect("10.1", "9900", "10.2")
    assert "can be evaluated once it has closed" in trial.coordinator_tab("blunders").text
    tab = trial.close().coordinator_tab("evaluation").follow("Blunder finder")
    assert "9900 would fit as 9.900, a factor of 1000 away" in tab.cells("Birch")[2]
    assert trial.evaluate()["Lead"].results[1].in_consensus
    tab.follow("Exclude", "Birch").fill({"Reason": "In µg/kg"}).press("Exclude")
    assert "excluded" in trial.coordinator_tab("blunders").cells("Birch")[1]


def test_the_checks_stand_on_the_page_that_publishes(provider):
    trial = provider.collect(*"12345", rules={"assigned": "mean", "sigma": "sd"})
    trial.evaluate()
    for page in ("report_checks", "publish"):
        text = trial.coordinator_tab(page).text
        for finding in ("no result can fail", "only 5 results", "no homogeneity check"):
            assert finding in text
        assert "reaches down to zero" in text  # 3 − 2 × 1.58
        assert text.count("What you can do") == 5
