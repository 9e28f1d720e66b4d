"""The last step of an import. Its plan is made by the page, so these tests go through that."""

from django.urls import reverse

from imports import saved
from participants.models import Laboratory
from ptcore.tables.opening import open_table
from ptcore.tables.result_columns import RESULTS
from records.refusal import Refusal
from tests.support.pages import Tab
from tests.support.refusals import cancelled, refused


def press_import(tab, button="Import"):
    """Raises what the page reports as a refusal."""
    if problems := tab.press(button).problems:
        raise Refusal(" ".join(problems))


def test_only_the_plan_that_was_previewed_is_imported(provider):
    tab = Tab(provider.coordinator).open(reverse("import_laboratories"))
    tab.preview("name,address\nAlder Laboratory,Leeds\nMill,York\n")
    provider.register(1)
    with refused("the preview has changed"):
        press_import(tab)
    press_import(tab)
    assert [*Laboratory.objects.values_list("address", flat=True)] == ["Leeds", "York"]


def test_nothing_is_imported_into_a_round_that_was_cancelled_since_the_preview(provider):
    trial = provider.plan(labs=1).open()
    tab = trial.lab_tab(0, "upload_results").preview("measurand,result\nLead,10\n")
    cancelled(trial)
    with refused("This round is cancelled"):
        press_import(tab, "Save as draft")


def test_a_mapping_needs_a_name_and_headings(provider):
    details = {"actor": provider.coordinator, "kind": "results", "flags": [], "matches": {}}
    with refused("Give the mapping a name", "mapping_name"):
        saved.save_mapping(name="", table=open_table(b"lab,Lead\n01,1", RESULTS), **details)
    with refused("found again by its headings"):
        saved.save_mapping(name="Ours", table=open_table(b"1,2\n3,4", RESULTS), **details)
