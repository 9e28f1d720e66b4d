"""A set of conventions put into words."""

from collections.abc import Mapping
from typing import Any

from ptcore.messages import Message, verbatim
from ptcore.messages import gettext_noop as _
from ptcore.model.definitions.assigned import ASSIGNED_RULES
from ptcore.model.definitions.keys import RULE_KEYS, parse_setting
from ptcore.model.definitions.parameters import Choice, Parameter
from ptcore.model.definitions.scores import SCORE_RULES
from ptcore.model.rules import Rules
from ptcore.quantities.numbers import format_number
from ptcore.wording.rule_words import outlier_rule, sigma_term

_SENTENCES = {
    "recalculated": _("x_pt and σ_pt come from the results, and were rounded only for printing"),
    "stated_u": _("En takes the stated U of the assigned value"),
}
_LABELS = {"sigma": "σ_pt", "score": _("Score")}


def _value(key: str, value: Any) -> Message:
    if key == "outliers":
        return outlier_rule(Rules(outliers=value or ""))
    if value is None:
        return Message(_("none"))
    if key == "sigma":
        return sigma_term(Rules.from_settings({key: value}))
    if key in ("assigned", "score"):
        return Message((ASSIGNED_RULES if key == "assigned" else SCORE_RULES).by_key[value].label)
    found, defined = parse_setting(key, value)[key], RULE_KEYS[key]
    if isinstance(defined, Parameter) and isinstance(defined.kind, Choice):
        return Message(defined.kind.words[found])
    return verbatim(found if isinstance(found, int) else format_number(found))


def convention_words(conventions: Mapping[str, Any]) -> list[Message]:
    """In the order of the rules, and by the labels that they have on the pages."""
    words = [Message(text) for key, text in _SENTENCES.items() if conventions.get(key)]
    if conventions.get("stated_u") is False:
        words.append(Message(_("En takes twice u_pt, and not the stated U")))
    for key in (key for key in RULE_KEYS if key in conventions):
        label = Message(_LABELS.get(key, RULE_KEYS[key].label))
        values = {"label": label, "value": _value(key, conventions[key])}
        words.append(Message("%(label)s: %(value)s", values))
    return words
