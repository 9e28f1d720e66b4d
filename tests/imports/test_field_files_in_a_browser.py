"""The real files, through the mapping page, as far as the figures that they then give."""

import json

import pytest
from django.urls import reverse

from ptcore.studies.inputs import Row, Setting
from ptcore.studies.kinds import KINDS
from ptcore.studies.layout import figures_of
from ptcore.tables.output import as_json, item_check_data, json_of
from rounds import enrolling
from scoring.item_checks import item_data_of
from tests.support.browser import needs_browser
from tests.support.data import needs_shared, rows_of
from tests.support.field_files import FOLDER, case, check
from tests.support.in_process import signed_in, site
from validation import editing

pytestmark = [needs_browser, needs_shared, pytest.mark.xdist_group("field-files")]
ELEMENTS = "Arsenic Cadmium Chromium Copper Lead Manganese Nickel Zinc".split()


class Mapper:
    def __init__(self, person, address):
        self.person, self.page, self.address = person, person.page, address

    def upload(self, path, name):
        self.page.goto(self.address + path)
        self.page.set_input_files("[name=file]", FOLDER / name)
        return self.press("Preview")

    def press(self, *names):
        for name in names:
            with self.page.expect_navigation():
                self.page.get_by_role("button", name=name).first.click()
        return self

    def choose(self, choices):
        for label, choice in choices.items():
            box = self.page.get_by_label(label, exact=True)
            if box.evaluate("box => box.tagName") == "SELECT":
                box.select_option(label=choice)
            else:
                box.fill(choice)
        return self

    def roles(self, **roles):
        """By the columns' letters."""
        for letter, role in roles.items():
            box = self.page.locator(f"#column-{ord(letter) - ord('A')}")
            box.select_option(
                box.locator("optgroup option", has_text=role).first.get_attribute("value")
            )
        return self.update()

    def update(self):
        return self.press("Update the preview")

    def only(self, column, value):
        self.page.get_by_text("More choices").evaluate("summary => summary.parentNode.open = true")
        self.page.get_by_label("Pick rows by the column").last.select_option(label=column)
        self.page.get_by_label("Where it has the value").last.fill(value)
        return self.update()

    def say_of_row(self, number, words):
        self.page.locator(".sheet summary").filter(has_text=f"{number} ").first.click()
        return self.press(words)

    def finish(self):
        self.person.check()
        self.press("Import")
        assert "upload=" not in self.page.url, self.person.text


@pytest.fixture
def mapper(browser, db):
    with site() as address:
        yield lambda user: Mapper(signed_in(browser, address, user), address)
        for context in browser.contexts:
            context.close()


def unnamed(page):
    page.choose({"The results in the file": "Lead"}).update()


def nist(page):
    page.press("Take “StdUnc” as: Standard uncertainty u", "Leave out “DegreesOfFreedom”")
    page.choose({"MeasuredValues": "Lead"}).update()


def gases(page):
    page.press("Take “participant_id” as: Laboratory code", "Take “mean_value” as: Result")
    page.press("Take “pollutant” as: Measurand").only("pollutant", "co").only("level", "2-μmol/mol")
    page.press("They are replicates")


def forms(page):
    page.press("The cell B2 has: Laboratory code", "Take “Einzelwerte 1")
    page.press("Take “Element” as: Measurand")


def codes_in(name, heading):
    return list(dict.fromkeys(row[heading] for row in rows_of(FOLDER / name)))


@pytest.mark.parametrize(
    ("name", "heading", "measurands", "steps"),
    [
        ("ISO13528_Results.csv", "labcode", ["Lead"], unnamed),
        ("example_dataset.csv", "Laboratory", ["Lead"], nist),
        ("Pb.csv", "lab", ["Lead"], lambda page: unnamed(page.press("All of them"))),
        ("RMstudy.csv", "Lab", ELEMENTS, lambda page: page.press("They are replicates")),
        ("summary_n4.csv", "participant_id", ["co"], gases),
        ("result-forms-sheet-per-lab.xlsx", "", ["Si", "Fe", "Cu", "Mn"], forms),
    ],
)
def test_results(mapper, provider, name, heading, measurands, steps):
    codes = codes_in(name, heading) if heading else [f"L0{n}" for n in range(1, 7)]
    trial = provider.plan(len(codes), {})
    for measurand in measurands:
        trial.add(measurand, {}, replicates=6)
    for enrolment, code in zip(trial.enrolments, codes, strict=True):
        enrolling.set_code(
            actor=trial.actor, enrolment=enrolment, code=code.replace(" ", "").replace("_", "-")
        )
    page = mapper(trial.open().actor).upload(reverse("import_results", args=[trial.round.pk]), name)
    steps(page)
    if "Accept the suggestions" in page.person.text:
        page.press("Accept the suggestions")
    page.choose({"Reason": "Sent by e-mail"}).finish()
    expected = {key: value for key, value in case(name)["expected"].items() if key != "item"}
    check(json.loads(as_json([*trial.evaluate().values()])), expected)


def containers(page):
    page.press("Take “sample_id” as: Container", "Take “pollutant” as: Measurand")
    page.only("pollutant", "co").only("level", "8-μmol/mol")


def template(page):
    page.press("Take “Sample t” as: Container").roles(B="Result", C="Result")
    page.press("Read only rows 3 to 22").choose({"The results in the file": "co"}).update()


@pytest.mark.parametrize(
    ("names", "steps"),
    [(["homogeneity.csv", "stability.csv"], containers), (["homogeneity-template.xlsx"], template)],
)
def test_item_data(mapper, provider, names, steps):
    trial = provider.plan(0, {"co": {}})
    page, path = mapper(trial.actor), reverse("import_item_data", args=[trial.round.pk])
    for name, series in zip(names, ("homogeneity", "after"), strict=False):
        steps(page.upload(f"{path}?series={series}", name))
        page.finish()
    data = item_data_of(trial.round)[trial.rows["co"].pk]
    found = {
        "name": "co",
        "material": "8-μmol/mol",
        **item_check_data(data.check_homogeneity(None)),
        "stability": item_check_data(data.check_stability(None)),
    }
    for name in names:
        check(json.loads(json_of({"measurands": [found]})), case(name)["expected"])


def series(page):
    page.press("Take “valore” as: Result", "Take “gruppo” as: Series")
    page.press("Take “analita” as: Sample or level")


def duplicates(page):
    page.roles(A="Sample or level", B="First result", C="Second result")


def export(page):
    page.roles(G="Sample or level", K="Result").only("Sample Type", "QC")
    page.page.get_by_label("Leave out the columns that are not recognised").check()
    page.update()


def calibration(page):
    page.choose({"Sheet": "BDE-47"}).roles(B="Concentration", G="Response")
    page.say_of_row(3, "The data start here").say_of_row(10, "The data end here")


@pytest.mark.parametrize(
    ("name", "key", "steps"),
    [
        ("raw_2samples_semicolonfield_commadecimal.csv", "comparison/series", series),
        ("raw_sample_rip_deccomma.csv", "duplicates/within", duplicates),
        ("D3.csv", "repeatability/replicates", export),
        ("calibration-sheet-per-analyte.xlsx", "linearity/calibration", calibration),
    ],
)
def test_studies(mapper, provider, name, key, steps):
    manager, (kind, approach) = provider.register(1)[0].users.get(), key.split("/")
    study = editing.save_study(actor=manager, details={"method": "Own", "purpose": "validation"})
    page = mapper(manager).upload(
        reverse("import_study_data", args=[study.pk, kind, approach]), name
    )
    if steps is duplicates:
        page.page.get_by_text("More choices").click()
        page.choose({"Decimal mark": "Comma: 1,25"})
    steps(page)
    page.finish()
    rows = [Row(cells, n) for n, cells in enumerate(editing.entered(study, key).rows, start=1)]
    analysis = KINDS[kind].approach(approach).analyse(rows, {}, Setting())
    check(json.loads(json_of(figures_of(analysis))), case(name)["expected"])
