"""The demo's residue, clinical and calibration schemes."""

import json

import pytest
from django.urls import reverse

from participants.models import Laboratory, Role
from ptcore.tables.output import as_json
from ptscheme.demo import kinds
from rounds.models import Round, Scheme
from scoring.evaluations import current_evaluation, read_as_a_whole, read_evaluation
from tests.support.examples import check_example
from tests.support.pages import Tab


@pytest.fixture
def visitor(provider):
    provider.set(address="1 Example Road")
    email = "moonbeam@demo.example"
    laboratory = Laboratory.objects.create(
        name="Moonbeam Laboratory (fictional)", contact_email=email
    )
    return laboratory.users.create(email=email, name="Moonbeam Manager", role=Role.MANAGER)


@pytest.mark.parametrize(
    ("kind", "on_the_form"),
    [("residues", "What you found"), ("clinical", "Analyser 1"), ("calibration", "Mass 100 g")],
)
def test_each_gives_its_expected_answers_and_has_a_form_to_try(visitor, kind, on_the_form):
    kinds.load(kind)
    assert kind not in kinds.missing()
    published, running = Round.objects.filter(preset=kind).order_by("pk")
    assert published.is_published
    assert all("invented" in each.title for each in (published, running))
    evaluation = current_evaluation(published)
    whole = read_as_a_whole(evaluation).laboratories
    output = as_json(read_evaluation(evaluation), whole)
    if kind == "clinical":  # a laboratory with one analyser has not named it
        output = output.replace('"analyser": null', '"analyser": "1"').replace('"Analyser ', '"')
    check_example(kind, json.loads(output))
    own = running.enrolments.get(laboratory=visitor.laboratory)
    assert own.accepts_results
    assert on_the_form in Tab(visitor).open(reverse("enter_results", args=[own.pk])).text


def test_one_that_is_interrupted_leaves_nothing_and_is_still_to_load(visitor, monkeypatch):
    def stop(*_arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(kinds, "_next_circulation", stop)
    with pytest.raises(KeyboardInterrupt):
        kinds.load("calibration")
    assert "calibration" in kinds.missing()
    assert (Scheme.objects.count(), Round.objects.count(), Laboratory.objects.count()) == (1, 0, 1)
