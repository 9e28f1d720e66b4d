"""The loaders of access.py, each by itself."""

import pytest
from django.http import Http404
from django.utils import timezone

from ptcore.studies.kinds import KINDS
from tests.support.loaders import reached
from validation import access, editing


def test_studies_and_authorisations_are_private_to_the_laboratory(provider):
    managers = [laboratory.users.get() for laboratory in provider.register(2)]
    details = {"method": "Ash", "unit": "%", "purpose": "new-analyst"}
    studies = [editing.save_study(actor=each, details=details) for each in managers]
    authorisations = [
        study.authorisations.create(analyst="An Analyst", valid_from=timezone.localdate(), by=by)
        for study, by in zip(studies, managers, strict=True)
    ]
    for loader, both in {
        access.load_study: studies,
        access.load_authorisation: authorisations,
    }.items():
        assert reached(loader, managers[0], *both) == both[:1]
        assert reached(loader, provider.coordinator, *both) == []


def test_an_approach_is_found_under_its_kind():
    kind, approach = access.load_approach("repeatability", "replicates")
    assert kind is KINDS["repeatability"]
    assert approach is kind.approach("replicates")


@pytest.mark.parametrize("keys", [("guessing", "replicates"), ("repeatability", "guessing")])
def test_an_unknown_kind_or_approach_is_not_found(keys):
    with pytest.raises(Http404):
        access.load_approach(*keys)
