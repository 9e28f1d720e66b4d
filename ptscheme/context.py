"""What every page is rendered with."""

from django.conf import settings
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest

from participants.models import Provider
from ptcore import __version__
from records.mail import mail_is_set_up
from reports.models import Appeal


class FormRenderer(TemplatesSetting):
    form_template_name = "forms/fields.html"
    field_template_name = "forms/field.html"


def installation(request: HttpRequest) -> dict[str, object]:
    return {
        "provider": Provider.current(),
        "demo": settings.DEMO,
        "mail_is_set_up": mail_is_set_up(),
        "version": __version__,
        "languages": settings.LANGUAGES,
        # Called only for a coordinator, whose menu has no such entry until it is needed.
        "has_appeals": Appeal.objects.exists,
    }
