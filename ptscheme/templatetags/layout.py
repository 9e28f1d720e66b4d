"""Template tags for navigation and forms."""

import html
from collections.abc import Iterable

from django import forms, template
from django.template.base import Parser, Token
from django.template.defaulttags import CsrfTokenNode
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString

from web import unsaved
from web.models import UnsavedForm

register = template.Library()


@register.simple_tag(takes_context=True)
def nav_link(
    context: template.RequestContext,
    label: str,
    url_name: str,
    *args: object,
    within: str = "",
    below: bool = False,
) -> SafeString:
    """A link that is marked as current on its page, ``below`` it, or ``within`` other paths."""
    url, path = reverse(url_name, args=args), context.request.path
    prefixes = (*within.split(), url) if below else tuple(within.split())
    if path == url or path.startswith(prefixes):
        return format_html('<a href="{}" aria-current="page">{}</a>', url, label)
    return format_html('<a href="{}">{}</a>', url, label)


@register.inclusion_tag("forms/error_summary.html")
def error_summary(
    subject: forms.BaseForm | Iterable[forms.BaseForm], refusal: object = None
) -> dict[str, object]:
    """Every problem of a form, or of several, each linked to its field."""
    several = not isinstance(subject, forms.BaseForm)
    problems = [("", "", str(refusal))] if refusal else []
    for form in [subject] if isinstance(subject, forms.BaseForm) else subject or []:
        problems += [("", "", str(error)) for error in form.non_field_errors()]
        for field in form:
            target = field.id_for_label or f"{field.auto_id}_group"
            label = "" if field.widget_type == "checkbox" else str(field.label)
            if several:
                label = f"{getattr(form, 'heading', '')}, {label}"
            problems += [(target, label, str(error)) for error in field.errors]
    return {"problems": problems}


@register.filter
def is_marked_optional(field: forms.BoundField) -> bool:
    """A form can name fields that are needed only sometimes, or that it explains as a whole."""
    return not field.field.required and field.name not in getattr(field.form, "unmarked", ())


@register.inclusion_tag("parts/downloads.html")
def downloads(
    label: str, url_name: str, *args: object, formats: str = "xlsx csv"
) -> dict[str, object]:
    links = [(each, reverse(url_name, args=[*args, each])) for each in formats.split()]
    return {"label": label, "links": links}


class _PageTitle(template.Node):
    def __init__(self, nodelist: template.NodeList) -> None:
        self.nodelist = nodelist

    def render(self, context: template.Context) -> str:
        shown = self.nodelist.render(context)
        if request := getattr(context, "request", None):
            title = " ".join(html.unescape(shown).split())
            subjects = [context.get(name) for name in ("study", "round", "enrolment")]
            subjects.append(getattr(context.get("form"), "edited", None))
            subject = str(next(filter(None, subjects), ""))
            vars(request)["page_title"] = title if subject in title else f"{title} · {subject}"
        return shown


@register.tag
def page_title(parser: Parser, token: Token) -> template.Node:
    """Notes the title that it encloses, with what the page is about, to name a kept form."""
    nodelist = parser.parse(("endpage_title",))
    parser.delete_first_token()
    return _PageTitle(nodelist)


@register.simple_tag(takes_context=True)
def csrf_token(context: template.RequestContext) -> str:
    """Replaces Django's, so that no form can lack the field which says whose it is."""
    token, request = CsrfTokenNode().render(context), getattr(context, "request", None)
    if request is None or not request.user.is_authenticated:
        return token
    field = '{}<input type="hidden" name="{}" value="{}">'
    return format_html(field, token, unsaved.OWNER, unsaved.sign(request))


@register.simple_tag(takes_context=True)
def unsaved_forms(context: template.RequestContext, below: str) -> Iterable[UnsavedForm]:
    return unsaved.forms_of(context.request.user.pk).filter(page__startswith=below).defer("encoded")
