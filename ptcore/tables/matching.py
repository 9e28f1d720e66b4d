"""Which of a caller's measurands a name in a file stands for."""

from collections.abc import Collection

from ptcore.model.outcomes import Measurand
from ptcore.quantities.numbers import spelling_key

Name = tuple[str, str]  # a test item and a measurand, as the file has them


def match(name: Name, measurands: Collection[Measurand]) -> Measurand | None:
    """The one measurand that a name in a file can stand for. A part left out matches any."""
    item, text = map(spelling_key, name)
    for found in (
        [m for m in measurands if name == (m.item or "", m.name)],
        [m for m in measurands if not item and text == spelling_key(m.label)],
        [
            m
            for m in measurands
            if text in {"", spelling_key(m.name)}
            and (not item or m.item is None or item == spelling_key(m.item))
        ],
    ):
        if len(found) == 1:
            return found[0]
    return None
