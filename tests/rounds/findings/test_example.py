"""The example residue round gives its answers when it is run through the pages."""

import csv
import json
import tomllib
from datetime import date

from django.urls import reverse

from ptcore.tables.output import as_json
from rounds import enrolling
from rounds.models import Round
from scoring.evaluations import current_evaluation, read_as_a_whole, read_evaluation
from tests.support.examples import EXAMPLES, check_example
from tests.support.pages import Tab

FOLDER = EXAMPLES / "residues"


def test_the_example_planned_imported_and_evaluated_on_the_pages(provider):
    results = (FOLDER / "results.csv").read_text("utf-8")
    names = dict.fromkeys(line["measurand"] for line in csv.DictReader(results.splitlines()))
    tab = Tab(provider.coordinator).open(reverse("new_scheme")).tick("Residues")
    tab.fill({"Name": "Pesticides", "Short code": "PES"}).press("Save scheme")
    tab.follow("Create the first round")
    tab.fill({"Title": "Tomato", "Results due on": date(2099, 3, 10)}).press("Create round")
    tab.follow("Items and rules").follow("Paste the list of substances")
    tab.page.find("textarea", {"name": "substances"}).string = "".join(
        f"{n}; 0.01\n" for n in names
    )
    tab.press("Save the list")
    for name in tomllib.loads((FOLDER / "rules.toml").read_text("utf-8"))["measurand"]:
        tab.tick(name)
    tab.press("Save the marks")
    round, by = Round.objects.get(), {"actor": provider.coordinator}
    for n, each in enumerate(
        enrolling.enrol(**by, round=round, laboratories=provider.register(24))
    ):
        enrolling.set_code(**by, enrolment=each, code=f"{n + 1:02}")
    tab.open(reverse("open_round", args=[round.pk])).press("Open the round")
    tab.open(reverse("import_results", args=[round.pk])).preview(results)
    tab.fill({"Reason": "Sent by e-mail"}).press("Import")
    tab.open(reverse("close_round", args=[round.pk])).press("Close the round").press("Evaluate")
    evaluation = current_evaluation(Round.objects.get())
    output = as_json(read_evaluation(evaluation), read_as_a_whole(evaluation).laboratories)
    check_example("residues", json.loads(output))
