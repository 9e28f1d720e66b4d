"""Every date that a user gives is from 1990 to 2200. A new field that takes any fails here."""

import re
from importlib import import_module

import pytest
from django import forms
from django.conf import settings
from django.urls import reverse
from rest_framework import serializers

from ptscheme.api.fields import Strict
from tests.support.api import Api
from tests.support.data import ROOT
from tests.support.pages import Tab

RANGE = "must be from 1990 to 2200"
OUTSIDE = ["0001-01-01", "0027-03-01", "1989-12-31", "2201-01-01", "9999-12-31"]
PACKAGES = "ptscheme validation reports scoring rounds imports participants web ptcore".split()


def descendants(base):
    import_module(settings.ROOT_URLCONF)
    for each in base.__subclasses__():
        yield each
        yield from descendants(each)


def form_fields():
    kinds = forms.DateField, forms.DateTimeField, forms.SplitDateTimeField
    return {
        f"{form.__name__}.{name}": field
        for form in descendants(forms.BaseForm)
        for name, field in getattr(form, "base_fields", {}).items()
        if isinstance(field, kinds) and form.__module__.partition(".")[0] in PACKAGES
    }


def api_fields():
    """Every body is a Strict."""
    return {
        f"{body.__name__}.{name}": field
        for body in descendants(Strict)
        for name, outer in body().fields.items()
        for field in [getattr(outer, "child", outer)]
        if isinstance(field, serializers.DateField | serializers.DateTimeField)
        and not outer.read_only
    }


def error(check, text):
    try:
        check(text)
    except (forms.ValidationError, serializers.ValidationError) as refusal:
        return str(refusal)
    return ""


def test_the_search_finds_declared_fields_and_those_of_models():
    assert form_fields().keys() >= {"EntryForm.analysed_on", "StudyForm.started_on"}
    assert api_fields().keys() >= {"EntrySerializer.analysed_on", "ExtensionSerializer.deadline"}


@pytest.mark.parametrize("text", OUTSIDE)
def test_every_date_of_a_form_has_the_range(text):
    assert [name for name, f in form_fields().items() if RANGE not in error(f.clean, text)] == []


@pytest.mark.parametrize("text", OUTSIDE)
def test_every_date_of_the_api_has_the_range(text):
    fields = api_fields().items()
    assert [name for name, f in fields if RANGE not in error(f.run_validation, text)] == []


@pytest.mark.parametrize("text", ["1990-01-01", "2099-12-31", "2200-12-31"])
def test_every_date_takes_the_whole_range(text):
    checks = [f.clean for f in form_fields().values()]
    checks += [f.run_validation for f in api_fields().values()]
    assert [found for check in checks if RANGE in (found := error(check, text))] == []


def test_no_date_is_read_in_another_way():
    """Such as by a field that a form adds when it is made."""
    reading = re.compile(
        r"forms\.(Split)?Date(Time)?Field|from django\.forms.* import .*Date|fromisoformat"
        r"|strptime|dateparse|type=.date"
    )
    paths = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    paths += (ROOT / "templates").rglob("*.html")
    found = {p.relative_to(ROOT).as_posix() for p in paths if reading.search(p.read_text("utf-8"))}
    assert found == {"web/dates.py", "ptscheme/trail/words.py"}  # the second shows stored ones


@pytest.mark.parametrize("zone", ["Europe/Istanbul", "Pacific/Kiritimati", "Pacific/Pago_Pago"])
def test_a_deadline_at_either_end_of_time_is_refused_in_any_zone(provider, zone):
    provider.set(time_zone=zone)
    api, path = Api(provider.coordinator), f"rounds/{provider.plan(0).round.pk}/"
    for instant in ("0001-01-01T00:00", "9999-12-31T23:59"):
        for offset in ("", "Z", "+14:00", "-12:00"):
            refused = api.send("patch", path, {"deadline": instant + offset}).json()
            assert RANGE in refused["error"]["fields"][0]["message"]
    for instant in ("1990-01-01T00:00:00", "2099-12-31T23:59:00", "2200-12-31T23:59:00"):
        assert api("patch", path, {"deadline": instant})["deadline"].startswith(instant)


def test_a_period_in_an_address_has_the_range(provider):
    tab = Tab(provider.register(1)[0].users.get())
    assert RANGE in tab.open(reverse("for_assessor") + "?start=0001-01-01").text


@pytest.mark.parametrize(("day", "cause"), [("01.01.0001", RANGE), ("2199-01-01", "in the future")])
def test_an_imported_date_is_checked_as_a_typed_one_is(provider, day, cause):
    tab = provider.plan().open().lab_tab(0).preview(f"measurand,result,date\nLead,10,{day}\n")
    [[_row, column, problem]] = tab.table("#problems")
    assert column == "date"
    assert cause in problem


def test_a_command_names_the_row_of_a_date_outside_the_range(ptscheme, tmp_path):
    (path := tmp_path / "results.csv").write_text("lab,measurand,result,date\n1,Tin,2,0001-01-01\n")
    assert "row 2, column “date”: Check the year of 0001-01-01" in ptscheme("score", path)[2]
