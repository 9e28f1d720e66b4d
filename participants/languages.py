"""Which language a request is answered in: the user's choice, or else the browser's."""

from collections.abc import Callable

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.utils import translation
from django.views.decorators.http import require_POST
from django.views.i18n import set_language

from participants.models import User


def chosen_language(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """Middleware, after Django's own has followed the cookie or the browser."""

    def handle(request: HttpRequest) -> HttpResponse:
        if isinstance(request.user, User) and request.user.chosen_language:
            translation.activate(request.user.chosen_language)
        return get_response(request)

    return handle


def note_browser_language(request: HttpRequest, user: User, **_others: object) -> None:
    """At each sign-in, since an e-mail is written when no browser is there to ask."""
    if language := getattr(request, "LANGUAGE_CODE", ""):
        User.objects.filter(pk=user.pk).update(browser_language=language)


@login_not_required
@require_POST
def choose_language(request: HttpRequest) -> HttpResponse:
    language = request.POST.get("language", "")
    if isinstance(request.user, User) and language in dict(settings.LANGUAGES):
        User.objects.filter(pk=request.user.pk).update(chosen_language=language)
    return set_language(request)
