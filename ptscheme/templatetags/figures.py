"""Template filters for numbers, symbols, times and the core's messages."""

import re
from datetime import date
from decimal import Decimal

from django import template
from django.utils.html import conditional_escape
from django.utils.safestring import SafeString, mark_safe

from ptcore import explanations
from ptcore.messages import Message
from ptcore.numbers import typeset
from ptcore.scores import SCORE_LIMITS, VERDICT_WORDS, Verdict
from records.wording import format_date, format_instant, translate
from rounds.progress import Progress

register = template.Library()
register.filter("figure", typeset)
register.filter("instant", format_instant)
register.filter("acceptable_range", explanations.acceptable_range)
register.filter("summary_rows", explanations.summary_rows)
register.filter("remarks_for_laboratory", explanations.remarks_for_laboratory)
register.filter("assigned_rule", explanations.assigned_rule)
register.filter("sigma_rule", explanations.sigma_rule)
register.filter("result_text", explanations.result_text)
register.filter("handling", explanations.handling)
register.filter("advice", explanations.advice)
register.filter("worked_sum", explanations.worked_sum)


@register.filter
def day(value: date | None) -> str:
    return format_date(value) if value else "–"


@register.filter
def progress_label(value: str) -> str:
    return str(Progress(value).label)


@register.filter
def score_limits(value: Verdict) -> str:
    return SCORE_LIMITS[value]


@register.filter
def words(text: Message | str | None) -> SafeString:
    """Translate a message, and set the "pt" of x_pt, σ_pt and u_pt as a subscript."""
    escaped = conditional_escape(translate(text) if isinstance(text, Message) else text or "")
    return mark_safe(re.sub(r"(?<![^\W\d])([xσu])_pt\b", r"\1<sub>pt</sub>", escaped))


@register.inclusion_tag("parts/verdict.html")
def verdict(value: Verdict) -> dict[str, object]:
    return {"verdict": value, "word": Message(VERDICT_WORDS[value])}


@register.filter
def scale_position(score: Decimal) -> str:
    """Where a score sits on the 0–100 wide scale that runs from z = −5 to 5."""
    return f"{50 + 10 * max(-4.8, min(4.8, float(score))):.1f}"
