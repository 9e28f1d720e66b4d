from django.http import HttpRequest, HttpResponse
from django.shortcuts import render


def expired_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Show what was typed, so that a form left open across a sign-in is not simply lost."""
    typed = [
        value
        for name, value in request.POST.items()
        if value and not any(word in name for word in ("csrf", "password", "seen"))
    ]
    return render(request, "expired_form.html", {"typed": typed}, status=403)
