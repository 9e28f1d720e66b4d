"""Ask a loader directly. Behind a view's guard, a fault in it would not show."""

from django.http import Http404


def reached(loader, user, *records):
    """Those of these that it hands to the user. For the others it must answer 404."""
    found = []
    for record in records:
        try:
            found.append(loader(user, record.pk))
        except Http404:
            continue
        assert found[-1] == record
    return found
