"""Rules go from scheme to round to measurand."""

from datetime import timedelta

from django.utils import timezone

from participants.models import User
from ptcore.model.rules import Rules
from rounds import planning
from rounds.models import ItemMeasurand, Round, RuleChange, Scheme
from rounds.rules import changing, layers


def set_scheme(provider, **settings):
    changing.save_scheme_rules(
        actor=provider.coordinator, scheme=provider.scheme, settings=settings
    )


def set_round(trial, reason="", take_scheme=False, **settings):
    return changing.save_round_rules(
        actor=trial.actor,
        round=trial.round,
        settings=settings,
        reason=reason,
        take_scheme=take_scheme,
    )


def values(round, key):
    return {row.name: row.rule_settings.get(key) for row in round.item_measurands()}


def copy(trial):
    details = {"title": "Next", "deadline": timezone.now() + timedelta(days=9)}
    return planning.create_round(
        actor=trial.actor, scheme=trial.round.scheme, details=details, copy_of=trial.round
    )


def test_the_nearest_layer_decides_and_a_measurand_keeps_its_own(provider):
    trial = provider.plan(0, {"Lead": {}, "Zinc": {"sigma": "5%"}})
    set_scheme(provider, sigma="10%", sigma_min="0.1")
    assert values(trial.round, "sigma") == {"Lead": "10%", "Zinc": "5%"}
    assert set_round(trial, sigma="5%") == 1
    set_round(trial, sigma="20%", sigma_min=None)
    assert values(trial.round, "sigma") == {"Lead": "20%", "Zinc": "5%"}
    assert values(trial.round, "sigma_min") == {"Lead": None, "Zinc": None}
    set_round(trial)
    assert values(trial.round, "sigma_min") == {"Lead": "0.1", "Zinc": "0.1"}
    assert not RuleChange.objects.exists()


def test_a_measurand_switches_off_what_it_would_inherit_and_can_take_it_again(provider):
    set_scheme(provider, sigma="10%", sigma_min="0.1")
    trial = provider.plan(0, {"Lead": {"sigma": "10%"}, "Listeria": {"categories": ["a", "b"]}})
    row = trial.rows["Lead"]
    assert row.own_settings == {"sigma_min": None}
    assert trial.rows["Listeria"].own_settings == {"categories": ["a", "b"]}
    set_scheme(provider, sigma="10%", sigma_min="0.2")
    assert values(trial.round, "sigma_min")["Lead"] is None
    rules = Rules.from_settings({"sigma": "10%", "sigma_min": "0.2"})
    saved = planning.save_measurand(
        actor=trial.actor, item=row.item, row=row, details={"name": "Lead"}, rules=rules
    )
    assert saved.own_settings == {}


def test_an_opened_round_changes_only_when_asked_and_with_a_record(provider):
    trial = provider.collect("11", rules={"assigned": "10"})
    trial.evaluate()
    set_scheme(provider, sigma="5%")
    assert (trial.round.status, values(trial.round, "sigma")) == ("evaluated", {"Lead": "made"})
    set_round(trial, reason="Advice", take_scheme=True)
    change = RuleChange.objects.get()
    assert (change.before["sigma"], change.after["sigma"]) == ("made", "5%")
    assert (trial.round.status, change.reason) == ("closed", "Advice")
    assert trial.evaluate()["Lead"].results[0].score == 2


def test_a_copy_keeps_the_layers_and_follows_the_scheme(provider):
    trial = provider.plan(1, {"Lead": {}, "Zinc": {"sigma": "5%"}})
    set_round(trial, min_results=8)
    trial.open()
    set_scheme(provider, sigma="10%", min_results=6)
    made = copy(trial)
    assert values(made, "sigma") == {"Lead": "10%", "Zinc": "5%"}
    assert values(made, "min_results") == {"Lead": 8, "Zinc": 8}
    assert (made.own_settings, made.follows_scheme) == ({"min_results": 8}, True)


def test_a_copy_that_cannot_have_the_new_rules_of_its_scheme_keeps_the_old(provider):
    trial = provider.plan(1, {"Lead": {}})
    trial.add("pH", {}, unit="")
    trial.open()
    set_scheme(provider, sigma="horwitz")
    made = copy(trial)
    assert values(made, "sigma") == {"Lead": "made", "pH": "made"}
    assert (made.is_behind_scheme, made.follows_scheme) == (True, False)


def test_many_rows_change_in_a_few_queries(provider, django_assert_max_num_queries):
    trial = provider.plan(1, {f"Substance {n}": {} for n in range(40)}).open()
    with django_assert_max_num_queries(16):
        assert set_round(trial, reason="Advice", sigma="25%") == 40


def test_earlier_rounds_keep_their_rules_when_their_scheme_gets_some(upgraded):
    stored = {row.pk: row.rule_settings for row in ItemMeasurand.objects.all()}
    assert stored
    for row in ItemMeasurand.objects.all():
        assert layers.resolve({}, row.own_settings) == row.rules
        assert row.own_settings.get("censored") != "omit"
    Round.objects.filter(released_at=None).update(status="draft")
    assert not Round.objects.filter(follows_scheme=True).exists()
    actor = User.objects.filter(role="coordinator").first()
    for scheme in Scheme.objects.all():
        changing.save_scheme_rules(actor=actor, scheme=scheme, settings={"min_results": 17})
    assert {row.pk: row.rule_settings for row in ItemMeasurand.objects.all()} == stored
