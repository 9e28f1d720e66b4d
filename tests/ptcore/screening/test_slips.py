import pytest

from ptcore.model.outcomes import Measurand
from rounds.models import ItemMeasurand
from rounds.results.entries import Entry, find_slips


def questions(*entries, **rules):
    row = ItemMeasurand(rule_settings=rules)
    return [str(s.question) for s in find_slips([(row, Measurand("Fat"), e) for e in entries])]


@pytest.mark.parametrize(
    ("entry", "question"),
    [
        (Entry(("0",)), "Did you measure zero?"),
        (Entry(("10.1",), uncertainty="8.6"), "8.6 % would be 0.87"),
        (Entry(("1.21", "12.0")), "a power of ten apart"),
        (Entry(("1,250",)), "is read as 1.25, with a decimal mark. If you meant 1250"),
        (Entry(("0.6", "<0.5")), "mix numbers and limits"),
    ],
)
def test_a_likely_slip_is_asked_about(entry, question):
    (asked,) = questions(entry)
    assert question in asked


@pytest.mark.parametrize(
    "entry",
    [
        Entry(("10.1", "10.3"), sd="0.14", uncertainty="0.86"),
        Entry(("13.109",)),
        Entry(("0,250",)),
        Entry(("not tested",)),
    ],
)
def test_an_ordinary_entry_is_not(entry):
    assert questions(entry) == []


def test_a_point_is_in_doubt_from_someone_who_writes_commas():
    assert len(questions(Entry(("1.250",)), Entry(("3,5",)))) == 1


@pytest.mark.parametrize(
    ("entry", "question"),
    [
        (Entry(("0",)), "has no logarithm"),
        (Entry(("3.72",)), "a logarithm already"),
        (Entry(("5200",), uncertainty="900"), "in log10 units"),
    ],
)
def test_counts_have_questions_of_their_own(entry, question):
    (asked,) = questions(entry, transform="log10")
    assert question in asked


def about(name, unit, typed, rules=None, **more):
    entry = Entry(tuple(typed.split(";")), **more)
    checked = [(ItemMeasurand(rule_settings=rules or {}), Measurand(name, unit=unit), entry)]
    return [str(slip.question) for slip in find_slips(checked)]


@pytest.mark.parametrize(
    ("name", "unit", "typed", "question"),
    [
        ("Ash", "%", "152", "Is 152 % right? It cannot be more than 100 %."),
        ("Ash", "%", "−1.5", "It cannot be less than 0 %."),
        ("Ash", "% (m/m)", "-0.54", "less than 0"),
        ("Kül", "% KM", "152", "more than 100"),
        ("Ash", "%", ">152", "more than 100"),
        ("Fat", "g/100 g", "101", "more than 100 g/100 g"),
        ("Saturated fat", "%", "152", "more than 100"),
        ("Protein (factor 6.25)", "%", "152", "more than 100"),
        ("Loss on ignition", "%", "152", "more than 100"),
        ("Protein", "g/kg DM", "1250", "more than 1000 g/kg"),
        ("Iron", "mg/kg", "2000000", "more than 1000000 mg/kg"),
        ("Ethanol", "% vol", "400", "more than 100"),
        ("Relative humidity", "%", "120", "more than 100"),
        ("Soluble solids", "°Brix", "650", "more than 100"),
        ("Nitrate", "mg/L", "-12", "less than 0 mg/L"),
        ("Nitrate", "mg/L", "<-5", "less than 0"),
        ("Glucose", "mmol/L", "-5.4", "less than 0"),
        ("Conductivity", "µS/cm", "-450", "less than 0"),
        ("Turbidity", "NTU", "-4", "less than 0"),
        ("Coliforms", "kob/g", "-200", "less than 0"),
        ("Recovery", "%", "-98", "less than 0"),
        ("pH", "", "72", "more than 14"),
        ("pH at 25 °C", "-", "-7.2", "less than 0"),
        ("Acidity", "pH units", "15.2", "more than 14"),
        ("Water activity", "", "85", "more than 1."),
        ("Freezing point", "°C", "-520", "273.15"),
    ],
)
def test_a_value_that_its_unit_rules_out_is_asked_about(name, unit, typed, question):
    (asked,) = about(name, unit, typed)
    assert question in asked


@pytest.mark.parametrize(
    ("name", "unit", "typed"),
    [
        ("Ash", "%", "12.4;22.9"),
        ("Ash", "%", "12.4;12.5;21.4"),
        ("Lead", "mg/kg", "12.4;22.9"),
        ("Lead", "µg/kg", "12.4;22.9"),
        ("Hardness", "", "12.4;22.9"),
        ("Flash point", "°C", "12.4;22.9"),
        ("δ13C", "‰", "-25.1;25.3"),
        ("pH", "", "7.12;8.12"),
        ("Plate count", "cfu/g", "1200;5200"),
    ],
)
def test_replicates_that_are_far_apart_are_asked_about(name, unit, typed):
    (asked,) = about(name, unit, typed)
    assert "are far apart" in asked


@pytest.mark.parametrize(
    ("name", "unit", "typed", "more"),
    [
        ("Dry matter", "%", "100", {}),
        ("Recovery", "%", "104;112", {}),
        ("GERİ KAZANIM", "%", "104", {}),
        ("Lead", "% recovery", "152", {}),
        ("Paracetamol", "% of label claim", "101.2", {}),
        ("Factor VIII", "%", "152", {}),
        ("Iodine value", "g/100 g", "130", {}),
        ("Loss on ignition", "%", "-1.5", {}),
        ("Sugar", "g/L", "1100", {}),
        ("Phosphate", "mg/L", "72", {}),
        ("δ13C", "‰", "-25.1;-25.3", {}),
        ("Oxygen-18", "‰", "-0.11;0.92", {"uncertainty": "0.4"}),
        ("Cloud point", "°C", "-12;-13", {}),
        ("Cloud point", "°C", "0.2;1.6", {}),
        ("Redox", "mV", "-210", {}),
        ("Base excess", "mmol/L", "-3.5;-2.1", {}),
        ("Langelier", "", "-1.5", {}),
        ("Lead", "mg/kg", "-0.02", {}),
        ("Lead", "mg/kg", "-0.0012;0.0095", {}),
        ("Lead", "µg/L", "-0.35", {"uncertainty": "0.5"}),
        ("Lead in the blank", "µg/L", "-0.35", {}),
        ("Lead", "mg/kg", "0.02;0.04", {}),
        ("Aflatoxin", "µg/kg", "2.1;2.9", {}),
        ("Plate count", "cfu/g", "2400;5200", {}),
        ("Plate count", "log cfu/g", "-0.3;-0.1", {}),
    ],
)
def test_an_honest_result_that_looks_odd_is_not_asked_about(name, unit, typed, more):
    assert about(name, unit, typed, **more) == []


def test_a_negative_count_is_not_taken_for_a_zero():
    (asked,) = about("Yeasts", "", "-200", {"transform": "log10"})
    assert "less than 0" in asked


def test_the_questions_are_the_same_whatever_the_answer():
    answers = [{"assigned": "12.4", "sigma": "0.1"}, {"assigned": "152", "sigma": "50"}]
    first, second = (about("Ash", "%", "12.4;152", rules) for rules in answers)
    assert first == second != []


@pytest.mark.parametrize(
    "name", ["delta-HCH", "δ-HCH", "Delta-9-THC", "Δ9-THC", "Deltamethrin", "δ-Tocopherol"]
)
def test_a_compound_with_delta_in_its_name_is_no_delta_value(name):
    assert about(name, "µg/kg", "-1.5")
    assert about(name, "%", "152")


@pytest.mark.parametrize("name", ["δ13C", "δ¹⁵N", "delta 18O", "Delta-13C", "δD", "delta C-13"])
def test_a_delta_value_may_be_negative_in_any_unit(name):
    assert not about(name, "%", "-2.5")
