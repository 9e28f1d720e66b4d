"""The form of a parameter: a grid of cells and some options, built from its definition."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.conf import settings
from django.http import QueryDict
from django.utils.translation import gettext as _
from django.utils.translation import override

from ptcore.quantities.numbers import (
    ambiguous_mark,
    certain_mark,
    reader_mark,
    spelling_key,
    tidy_text,
)
from ptcore.studies import layout
from ptcore.studies.assessment import Entered
from ptcore.studies.definition import LEFT_OUT, Approach
from ptcore.studies.inputs import MOST_ROWS, Input
from ptcore.tables.studies import summaries_among
from records.translation import translate
from web.fields import LineField, parsed, refuse_ambiguous
from web.merging_grid import MergingGrid

_FEWEST_ROWS, _SPARE_ROWS, _MORE_ROWS = 12, 3, 20


def _check_reason(text: str) -> None:
    parsed(LEFT_OUT.read, text)


def _doubtful_mark(text: str) -> str | None:
    return ambiguous_mark(text.strip("% "))


def _shown(column: Input, stored: str) -> str:
    if stored and column.choices:
        return _(column.choices[stored])
    return stored.replace(".", reader_mark()) if column.parse else stored


def _choices_by_word(column: Input) -> dict[str, str]:
    """In every language, since the language can be changed with a grid half filled."""
    found: dict[str, str] = {}
    for language, _name in settings.LANGUAGES if column.choices else ():
        with override(language):
            found |= {spelling_key(_(word)): key for key, word in column.choices.items()}
    return found


class _Cell(forms.CharField):
    """Takes the reader's words and decimal mark, and gives the stored form."""

    def __init__(self, column: Input, stored: str, **options: Any) -> None:
        self.column = column
        self.mark = ""  # the decimal mark, where the grid has settled it
        super().__init__(required=False, initial=_shown(column, stored), **options)
        self.widget.attrs |= {"autocomplete": "off"} | ({"class": "number"} if column.parse else {})

    def unambiguous(self, text: str) -> str:
        if _doubtful_mark(text) != self.mark:
            refuse_ambiguous(text.strip("% "))
        return text

    def to_python(self, value: Any) -> str:
        text = tidy_text(super().to_python(value) or "")
        if self.column.parse:
            text = self.unambiguous(text)
        named = _choices_by_word(self.column) if text else {}
        return parsed(self.column.read, named.get(spelling_key(text), text))


class _GridCell(_Cell):
    is_mark_chosen = False  # so that the other mark separates thousands

    def unambiguous(self, text: str) -> str:
        mark = _doubtful_mark(text)
        if mark is None or mark == self.mark:
            return text
        if self.is_mark_chosen:
            return text.replace(mark, "")
        raise forms.ValidationError(
            _(
                "“%(text)s” can be read two ways, with a decimal mark or a thousands separator. "
                "Choose the decimal mark above the table."
            )
            % {"text": text}
        )


class ParameterForm(MergingGrid):
    def __init__(
        self,
        data: QueryDict | None,
        approach: Approach,
        stored: Entered,
        unit: str,
        *,
        has_grid: bool = True,
        rounds: Sequence[Mapping[str, str]] = (),
    ) -> None:
        super().__init__(data)
        self.approach, self.rounds = approach, rounds
        self.columns = approach.columns if has_grid else ()
        self.headings = [translate(layout.label_of(column, unit)) for column in self.columns]
        sent = [int(m[1]) for name in data or () if (m := re.match(r"r(\d{1,3})-", name))]
        rows = stored.rows or [{"run": line[0]} for line in approach.guide[1:]]
        self._choices = [*map(_choices_by_word, self.columns)]
        self.label_columns = [n for n, column in enumerate(self.columns) if column.groups_rows]
        shown = [[_shown(c, row.get(c.name, "")) for c in self.columns] for row in rows]
        typed = self.merge_rows(shown, min(max(sent, default=0), MOST_ROWS), len(self.columns))
        self.length = max([typed, len(rows) + _SPARE_ROWS, _FEWEST_ROWS])
        self.length += _MORE_ROWS if data and "more" in data else 0
        self.length = (
            max(len(approach.guide) - 1, len(rows))
            if approach.guide
            else max(min(self.length, MOST_ROWS), typed)  # two people's rows can be too many
        )
        for n in range(1, self.length + 1):
            cells = rows[n - 1] if n <= len(rows) else {}
            for column, heading in zip(self.columns, self.headings, strict=True):
                label = _("Row %(n)s, %(column)s") % {"n": n, "column": heading}
                field = _GridCell(column, cells.get(column.name, ""), label=label)
                field.widget.attrs["aria-label"] = label
                field.widget.attrs |= {"list": f"choices-{column.name}"} if column.choices else {}
                self.fields[f"r{n}-{column.name}"] = field
        for option in approach.options:
            self.fields[option.name] = self._option(option, stored.options.get(option.name), unit)
        for row in rounds:
            label = f"{row['round']}, {_(LEFT_OUT.label)}"
            box = LineField(
                label=label, initial=row["left_out"], required=False, validators=[_check_reason]
            )
            box.widget.attrs["aria-label"] = label
            self.fields[f"round-{row['id']}"] = box
        self._settle_decimal_mark()
        self.unmarked = set(self.fields)

    def cell_name(self, row: int, column: int) -> str:
        return f"r{row + 1}-{self.columns[column].name}"

    def in_any_language(self, column: int, text: str) -> str:
        choices = self._choices[column] if column < len(self._choices) else {}
        return choices.get(spelling_key(text), text) if choices else text

    def _typed(self, column: Input) -> dict[str, str]:
        names = (f"r{n}-{column.name}" for n in range(1, self.length + 1))
        return {name: tidy_text(self.data.get(name, "")) for name in names}

    def _settle_decimal_mark(self) -> None:
        """From the new cells only: stored ones are shown in the reader's mark, however typed."""
        new: dict[str, str] = {}
        for typed in (self._typed(column) for column in self.columns if column.parse):
            stored = {self.fields[name].initial for name in typed}
            new |= {name: text for name, text in typed.items() if text not in stored}
        seen = {mark for text in new.values() if (mark := certain_mark(text))}
        marks = {".": _("Point: 1.25"), ",": _("Comma: 1,25")}
        chosen = self.data.get("decimal_mark", "")
        mark = chosen if chosen in marks else seen.pop() if len(seen) == 1 else reader_mark()
        for name, field in self.fields.items():
            if isinstance(field, _GridCell):
                field.mark = mark if name in new else reader_mark()
                field.is_mark_chosen = chosen in marks
            elif isinstance(field, _Cell):
                field.mark = mark
        if chosen or any(_doubtful_mark(text) not in {None, mark} for text in new.values()):
            self.fields["decimal_mark"] = forms.ChoiceField(
                label=_("Decimal mark"), choices=[("", "–"), *marks.items()], required=False
            )

    def clean(self) -> None:
        if self.length > MOST_ROWS and not self.errors and len(self.entered().rows) > MOST_ROWS:
            self.add_error(None, _("A table can have up to %(n)s rows.") % {"n": MOST_ROWS})
        message = _(
            "“%(text)s” looks like a summary row, which is no result. Empty the row. If it is a "
            "name, put a word before it, such as Analyst or Level."
        )
        for column in self.columns:
            typed = self._typed(column)
            summaries = summaries_among(column.name, [*typed.values()])
            for name in (name for name, text in typed.items() if text in summaries):
                self.add_error(name, message % {"text": typed[name]})

    @staticmethod
    def _option(option: Input, stored: str | None, unit: str) -> forms.Field:
        words: dict[str, Any] = {"label": translate(layout.label_of(option, unit))}
        words["help_text"] = _(option.hint) if option.hint else ""
        if not option.choices:
            return _Cell(option, stored or option.default, **words)
        choices = [(name, _(label).replace("_", "")) for name, label in option.offered.items()]
        return forms.ChoiceField(choices=choices, initial=stored or option.default, **words)

    def grid(self) -> list[list[forms.BoundField]]:
        numbers = range(1, self.length + 1) if self.columns else ()
        return [[self[f"r{n}-{column.name}"] for column in self.columns] for n in numbers]

    def choice_lists(self) -> dict[str, list[str]]:
        return {c.name: [*map(_, c.choices.values())] for c in self.columns if c.choices}

    def own_limits(self) -> list[forms.BoundField]:
        return [self[o.name] for o in self.approach.options if o.is_own_limit or o.name == "source"]

    def settings(self) -> list[forms.BoundField]:
        own = {field.name for field in self.own_limits()}
        return [self[option.name] for option in self.approach.options if option.name not in own]

    @property
    def has_own_limit(self) -> bool:
        return any(field.value() for field in self.own_limits())

    def published(self) -> list[tuple[Mapping[str, str], forms.BoundField]]:
        return [(row, self[f"round-{row['id']}"]) for row in self.rounds]

    def rounds_left_out(self) -> dict[str, str]:
        shown = [(row, box) for row, box in self.published() if box.name in self.data]
        return {row["id"]: self.cleaned_data[box.name] for row, box in shown}

    def entered(self) -> Entered:
        """Without empty cells and empty rows."""
        rows = [
            {f.name.partition("-")[2]: text for f in line if (text := self.cleaned_data[f.name])}
            for line in self.grid()
        ]
        options = {option.name: self.cleaned_data[option.name] for option in self.approach.options}
        return Entered([row for row in rows if row], {k: v for k, v in options.items() if v})
