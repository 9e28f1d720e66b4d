"""Clean the text of a request before anything reads it. The API's parser cleans its JSON."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse, QueryDict

from ptcore.quantities.text import clean_text


def _as_typed(value: str) -> str:
    """A browser counts a line break as one character against ``maxlength``, and sends two."""
    return clean_text(value.replace("\r\n", "\n"))


def _cleaned(sent: QueryDict) -> QueryDict:
    cleaned = QueryDict(mutable=True)
    for name, values in sent.lists():
        for value in values:
            # A password is only hashed, and must stay the one that was chosen.
            cleaned.appendlist(clean_text(name), value if "password" in name else _as_typed(value))
    if cleaned == sent:
        return sent
    cleaned._mutable = False
    return cleaned


def clean_request(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """Middleware. Django itself takes such characters out of the name of an uploaded file."""

    def handle(request: HttpRequest) -> HttpResponse:
        request.GET = _cleaned(request.GET)  # type: ignore[assignment]
        request.COOKIES = {name: clean_text(value) for name, value in request.COOKIES.items()}
        if request.method == "POST" and not request.path_info.startswith("/api/"):
            request.POST = _cleaned(request.POST)  # type: ignore[assignment]
        return get_response(request)

    return handle
