"""Lists that are searched and shown a page at a time."""

import re
from typing import TypeVar

from django.core.paginator import Page, Paginator
from django.db.models import Model, Q, QuerySet
from django.http import HttpRequest

from ptcore.quantities.numbers import tidy_text

PAGE_SIZE = 50
_M = TypeVar("_M", bound=Model)


def _either_case(character: str) -> str:
    if character in "iıİI":
        return "[iıİI]"
    cases = {each for each in (character, character.lower(), character.upper()) if len(each) == 1}
    return f"[{''.join(sorted(cases))}]" if len(cases) > 1 else re.escape(character)


def matching(text: str, *fields: str) -> Q:
    """In either letter case. SQLite's own search knows the cases of English letters only."""
    pattern = "".join(map(_either_case, text[:200]))
    return Q(*(Q(**{f"{field}__regex": pattern}) for field in fields), _connector=Q.OR)


def paged(
    request: HttpRequest, rows: QuerySet[_M], *search_fields: str, size: int = PAGE_SIZE
) -> Page[_M]:
    """The page named by ``?page=``, of the rows that match ``?q=``."""
    if search_fields and (text := tidy_text(request.GET.get("q", ""))):
        rows = rows.filter(matching(text, *search_fields))
    return Paginator(rows, size).get_page(request.GET.get("page"))
