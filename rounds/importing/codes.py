"""Match the laboratory codes in a file to a round's."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from imports.importer import Questions
from ptcore.model.results import code_order
from ptcore.tables.results import ResultsReader
from ptcore.tables.suggestions import likely_codes
from rounds.importing.matching import LEAVE_OUT, unanswered
from rounds.models import Enrolment
from web.fields import name_for

_MOST_ASKED = 2000
_MOST_OPTIONS = 20_000  # on one page; beyond that, each list has only its suggestion


class CodeMap:
    def __init__(self, codes: Mapping[str, Enrolment], reader: ResultsReader) -> None:
        found = {code for _block, labs in reader.groups.values() for code in labs}
        self._unknown = sorted(found - codes.keys(), key=code_order)[:_MOST_ASKED]
        self._names = {code: codes[code].laboratory.name for code in sorted(codes, key=code_order)}
        self._free = {code: name for code, name in self._names.items() if code not in found}

    def questions(self) -> Questions:
        likely = likely_codes(self._unknown, self._free or self._names)
        labels = {code: f"{code} · {name}" for code, name in self._names.items()}
        is_crowded = len(self._unknown) * len(labels) > _MOST_OPTIONS
        fields: dict[str, forms.Field] = {}
        for code in self._unknown:
            offered = filter(None, [likely.get(code)]) if is_crowded else labels
            listed = [(f"={each}", labels[each]) for each in offered]
            first = unanswered(labels[likely[code]] if code in likely else "")
            fields[name_for("code", code)] = forms.ChoiceField(
                label=code,
                choices=[first, *listed, (LEAVE_OUT, _("Leave it out"))],
            )
        suggested = {name_for("code", code): f"={meant}" for code, meant in likely.items()}
        lead = _("Each code that this round does not have, and the laboratory that it stands for.")
        return Questions(_("Laboratories"), fields, lead, is_grid=True, suggested=suggested)

    @staticmethod
    def chosen(code: str, answers: Mapping[str, Any]) -> str | None:
        """The round's code, or else the file's own. None where it is left out."""
        answer = answers.get(name_for("code", code), "")
        return None if answer == LEAVE_OUT else answer[1:] or code
