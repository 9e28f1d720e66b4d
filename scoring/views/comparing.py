"""The coordinator's pages for comparing rules, and for adopting another."""

import json
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from participants.access import SignedInRequest, for_coordinators
from ptcore.comparing import alternatives
from ptcore.messages import InputError
from ptcore.model.definitions.keys import GROUPING_WORDS, Grouping
from ptcore.model.rules import Rules
from ptcore.quantities.text import clean_data
from ptcore.wording import rule_words
from records.cache import cached
from records.translation import translate
from rounds.access import load_item_measurand, load_round
from rounds.models import ItemMeasurand, Round
from scoring import evaluations
from scoring.forms import AdoptForm, TrialRulesForm
from web.pages import done, form_page, posted

_OTHER_ROUNDS = 3


@dataclass(frozen=True)
class Line:
    title: str
    alternative: alternatives.Alternative
    is_present: bool
    is_whole: bool  # whether its title does not say what the rule is


def _load(request: SignedInRequest, round_id: int, row_id: int) -> tuple[Round, ItemMeasurand]:
    round = load_round(request.user, round_id)
    row = load_item_measurand(request.user, row_id, round)
    if row.categories:
        raise Http404
    return round, row


class _Present:
    """A measurand as it stands. Its results are read only for what is not cached."""

    def __init__(self, round: Round, row: ItemMeasurand) -> None:
        current = evaluations.current_evaluation(round)
        if current and (stored := current.outcomes.filter(item_measurand=row).first()):
            self._read = cache(lambda: evaluations.read_measurand(stored))
            self.outcome, self._key = stored.outcome, f"{current.digest} {stored.position}"
        else:
            found = evaluations.evaluate_unsaved(round, row, scores_only=True)[row]
            self._read = cache(lambda: found)
            self.outcome = found.outcome
            self._key = evaluations.digest_of([found])

    def evaluate_under(self, rules: Rules) -> alternatives.Alternative:
        return cached(lambda: alternatives.evaluate_under(rules, self._read()), self._key, rules)

    def has_groups(self, rules: Rules) -> bool:
        return cached(
            lambda: alternatives.has_groups(self._read(), rules), self._key, "groups", rules
        )


def _names(round: Round) -> dict[str, str]:
    return dict(round.enrolments.values_list("code", "laboratory__name"))


def _rules_used_before(row: ItemMeasurand, present: _Present) -> dict[Rules, str]:
    """This measurand's earlier rules, and those that the scheme's other rounds have for it."""
    found = {
        Rules.from_settings(change.before): _("As it was earlier in this round")
        for change in row.rule_changes.all()
    }
    summary = present.outcome.summary
    others = row.measurand.uses.exclude(item__round=row.item.round_id).filter(unit=row.unit)
    for other in others.select_related("item__round").order_by("-id")[:_OTHER_ROUNDS]:
        rules, low, high = other.rules, summary.minimum, summary.maximum
        value = rules.assigned_value
        if rules.is_dated or rules.is_absent:  # which are facts of that round's item
            continue
        # A value given for a plainly different material says nothing about this one.
        if value is None or (low is not None and high is not None and low <= value <= high):
            found.setdefault(rules, _("As in round %(code)s") % {"code": other.item.round})
    return {
        rules: title
        for rules, title in found.items()
        if rules != row.rules and not rules.categories and rules.transform == row.rules.transform
    }


def _sections(row: ItemMeasurand, present: _Present) -> dict[str, dict[Rules, str]]:
    rules, outcome = row.rules, present.outcome
    groupings = {
        replace(rules, group_by=grouping): _(GROUPING_WORDS[grouping])
        for grouping in Grouping
        if not rules.is_dated
    }
    return {
        _("Other assigned values"): {
            each: translate(rule_words.assigned_rule(each))
            for each in alternatives.other_assigned_values(rules)
        },
        _("Other ways to set σ_pt"): {
            each: translate(rule_words.sigma_rule(each))
            for each in alternatives.other_sigmas(rules, outcome.unit)
            if outcome.shows_sigma
        },
        _("Scoring within groups"): {
            each: title
            for each, title in groupings.items()
            if each == rules or each.group_by == Grouping.NONE or present.has_groups(each)
        },
    }


@for_coordinators
@require_safe
def compare(request: SignedInRequest, round_id: int, row_id: int) -> HttpResponse:
    round, row = _load(request, round_id, row_id)
    if not round.has_closed:
        return redirect("evaluation", round.pk)
    if row.is_absent:  # it has no scores to compare
        return redirect("edit_measurand", row.pk)
    present = _Present(round, row)
    form = TrialRulesForm(request.GET or None, row.rules)
    whole = {
        _("Your trial"): {form.rules: _("As you chose below")} if form.is_valid() else {},
        _("Rules used before"): _rules_used_before(row, present),
    }
    sections = whole | _sections(row, present)

    def line(heading: str, rules: Rules, title: str) -> Line:
        return Line(title, present.evaluate_under(rules), rules == row.rules, heading in whole)

    context = {
        "round": round,
        "row": row,
        "outcome": present.outcome,
        "form": form,
        "names": _names(round),
        "sections": [
            (heading, [line(heading, rules, title) for rules, title in each.items()])
            for heading, each in sections.items()
            if each.keys() - {row.rules}
        ],
    }
    return render(request, "scoring/compare.html", context)


def _settings_in(query: QueryDict) -> dict[str, object]:
    settings: dict[str, object] = {**query.dict()}
    for key in settings.keys() & {"group_by", "units", "references"}:
        with suppress(ValueError, RecursionError):
            settings[key] = clean_data(json.loads(str(settings[key])))
    return settings


@for_coordinators
def adopt(request: SignedInRequest, round_id: int, row_id: int) -> HttpResponse:
    """The query string holds the new rules, under the keys of a rules file."""
    round, row = _load(request, round_id, row_id)
    if round.has_closed:
        back = reverse("compare_rules", args=[round.pk, row.pk])
    else:
        back = reverse("item_check", args=[round.pk, row.pk])
    try:
        rules = Rules.from_settings(_settings_in(request.GET))
    except InputError:
        return redirect(back)
    if not request.GET or rules == row.rules:
        return redirect(back)
    form = AdoptForm(posted(request), initial={"replacing": row.rule_settings})
    if round.is_draft:
        del form.fields["reason"]

    def change(details: dict[str, Any]) -> HttpResponse:
        details.setdefault("reason", "")
        evaluations.adopt_rules(actor=request.user, row=row, rules=rules, **details)
        return done(request, _("The new rules are in force for %(name)s.") % {"name": row}, back)

    present = _Present(round, row)
    return form_page(
        request,
        form,
        change,
        "scoring/adopt.html",
        round=round,
        title=_("Adopt other rules for %(name)s") % {"name": present.outcome.measurand.label},
        differences=rule_words.rule_differences(row.rules, rules),
        alternative=present.evaluate_under(rules) if round.has_closed else None,
        outcome=present.outcome,
        names=_names(round),
        button=_("Adopt these rules"),
        back=back,
    )
