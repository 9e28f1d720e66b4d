"""Template filters for numbers, symbols, times and the core's messages."""

import json
import re
from datetime import date
from decimal import Decimal

from django import template
from django.utils.html import conditional_escape
from django.utils.http import urlencode
from django.utils.safestring import SafeString, mark_safe

from ptcore.charts.keys import KEYS
from ptcore.evaluation.digits import shorten
from ptcore.evaluation.trends import Trend
from ptcore.messages import Message
from ptcore.model.notes import three_digits
from ptcore.model.outcomes import Outcome
from ptcore.model.overall import GRADE_WORDS, Grade, LaboratoryOutcome
from ptcore.model.rules import Rules
from ptcore.model.scores import VERDICT_WORDS, Verdict
from ptcore.quantities.numbers import format_number
from ptcore.wording import explanations, item_words, overall_words, rule_words, summaries
from ptcore.wording.deviations import reference_sums
from ptcore.wording.own_figures import own_figures
from records.translation import format_date, format_deadline, format_instant, translate
from rounds.progress import STATES

_SYMBOL = r"(?<![^\W\d])([xσus]|RSD|HorRat)_(pt|[bErRLswx])(?![^\W²])"
register = template.Library()
register.filter("figure", format_number)
register.filter("instant", format_instant)
register.filter("deadline", format_deadline)
for _function in (
    three_digits,
    explanations.acceptable_range,
    explanations.advice,
    explanations.assigned_text,
    explanations.provider_remarks,
    explanations.remarks_for_laboratory,
    explanations.result_text,
    explanations.verdict_text,
    explanations.worked_sum,
    item_words.is_inconclusive,
    item_words.item_finding,
    item_words.item_remarks,
    Outcome.group_of,
    Outcome.target_of,
    overall_words.conclusion,
    overall_words.in_brief,
    overall_words.passed_tone,
    overall_words.passed_word,
    overall_words.percent_text,
    own_figures,
    reference_sums,
    rule_words.assigned_rule,
    rule_words.assigned_term,
    rule_words.score_rule,
    rule_words.sigma_rule,
    rule_words.sigma_term,
    summaries.answers_table,
    summaries.consistency_facts,
    summaries.summary_facts,
):
    register.filter(_function.__name__, _function)


@register.filter
def day(value: date | None) -> str:
    return format_date(value) if value else "–"


@register.filter
def progress_label(value: str) -> str:
    return str(STATES[value].label)


@register.filter
def score_range(outcome: Outcome, value: Verdict) -> str:
    return outcome.score_ranges.get(value, "")


@register.filter
def beside(level: Decimal | None, sigma: Decimal | None) -> str:
    """To the places at which σ_pt has three digits, unless it is short anyway."""
    return format_number(shorten(level, max(0, 2 - sigma.adjusted())) if level and sigma else level)


@register.filter
def chart_key(name: str) -> Message:
    return Message(KEYS[name] if name else "")


@register.filter
def as_png(address: str) -> str:
    return address.replace(".svg", ".png", 1)


@register.filter
def as_query(rules: Rules) -> str:
    """Lists and tables are written as JSON."""
    return urlencode(
        {k: json.dumps(v) if isinstance(v, list | dict) else v for k, v in rules.settings().items()}
    )


@register.filter
def analyser_in_address(trend: Trend, number: int) -> int | None:
    """None for the one set of a laboratory that names no analyser."""
    return number if number != 1 or trend.points[-1].scored.result.analyser else None


@register.filter
def has_doubts(outcome: Outcome) -> bool:
    """Whether a note on it, or on one of its groups, asks something of the coordinator."""
    notes = [*outcome.notes, *(note for target in outcome.targets for note in target.notes)]
    return any(note.remedy for note in notes)


@register.filter
def grade_word(grade: Grade) -> Message:
    return Message(GRADE_WORDS[grade])


@register.filter
def overall_verdict(whole: LaboratoryOutcome) -> Verdict:
    """Whose shape and colour it takes."""
    if tone := overall_words.signal_tone(whole):
        return tone
    if whole.scope and whole.scope.category != "A":
        return Verdict.QUESTIONABLE
    is_judged = (whole.pass_rate and whole.pass_rate.passed) or (
        whole.combined and whole.combined.n
    )
    return Verdict.SATISFACTORY if is_judged or whole.scope else Verdict.NOT_SCORED


@register.filter
def entry(mapping: dict[str, str], key: str) -> str:
    return mapping.get(key, "")


@register.filter
def words(text: Message | str | None) -> SafeString:
    """Translate a message, and set the subscripts of symbols such as σ_pt and s_r."""
    escaped = conditional_escape(translate(text) if isinstance(text, Message) else text or "")
    return mark_safe(re.sub(_SYMBOL, r"\1<sub>\2</sub>", escaped))


@register.filter
def in_language(text: Message | str) -> str:
    return translate(text) if isinstance(text, Message) else text


@register.filter
def translated(template: str) -> SafeString:
    """For the core's untranslated labels."""
    return words(Message(template))


@register.inclusion_tag("parts/verdict.html")
def verdict(value: Verdict, word: Message | str | None = None) -> dict[str, object]:
    return {"verdict": value, "word": word or Message(VERDICT_WORDS[value])}


@register.filter
def scale_position(score: Decimal, satisfactory: Decimal) -> str:
    """Where a score sits on a scale 100 wide, on which it is satisfactory from 30 to 70."""
    return f"{50 + 20 * max(-2.4, min(2.4, float(score / satisfactory))):.1f}"
