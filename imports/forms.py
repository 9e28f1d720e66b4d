"""The file to import, and all that the command's flags can say about it."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from ptcore.messages import InputError
from ptcore.tables.grids import File
from ptcore.tables.options import ALL, MARKS, Flag, Options
from ptcore.tables.schema import WIDE, Schema
from ptcore.tables.sheets import MAX_BYTES
from ptcore.tables.table import Table
from records.translation import translate

NOT_USED = "-"
_MOST_LINES = 20  # of conditions, and of cells
_BETWEEN_SHEETS = "/"  # which no name of a sheet can have
_FLAGS = {
    "sheet": "sheet",
    "sheets": "sheets",
    "file_names": "files",
    "encoding": "encoding",
    "header_row": "header-row",
    "units_row": "units-row",
    "range": "range",
    "across": "across",
    "measurand_name": "measurand",
}


class _Files(forms.ClearableFileInput):
    allow_multiple_selected = True


class _FilesField(forms.FileField):
    widget = _Files

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        files = data if isinstance(data, list) else [data]
        return [each for file in files if (each := super(_FilesField, self).clean(file))]


class SourceForm(forms.Form):
    file = _FilesField(
        label=_("File"),
        required=False,
        allow_empty_file=True,
        help_text=_(
            "Excel (xlsx, xls), ods, CSV or TSV, up to 20 MB. Several files of one layout can be "
            "chosen together."
        ),
    )
    cells = forms.CharField(
        label=_("Or paste cells"), required=False, strip=False, widget=forms.Textarea
    )
    unmarked = {"file", "cells"}

    def clean(self) -> dict[str, Any]:
        files, cells = self.cleaned_data.get("file", []), self.cleaned_data.get("cells", "")
        if not self.errors and bool(files) == bool(cells.strip()):
            self.add_error("file", gettext("Either choose a file or paste cells."))
        if sum(file.size for file in files) + len(cells.encode()) > MAX_BYTES:
            self.add_error("file", gettext("The file is larger than 20 MB."))
            return {}
        found = [File(file.name, file.read()) for file in files]
        return {"files": found or [File(gettext("Pasted cells"), cells.encode())]}


def _text(label: Any) -> forms.CharField:
    widget = forms.TextInput({"autocomplete": "off"})
    return forms.CharField(label=label, required=False, widget=widget)


def _choice(label: Any, choices: Sequence[tuple[str, Any]] = ()) -> forms.CharField:
    """Not a ChoiceField, since what there is to choose from is known only once the file is read."""
    widget = forms.Select(choices=choices)
    return forms.CharField(label=label, required=False, strip=False, widget=widget)


def _condition() -> dict[str, forms.Field]:
    return {
        "": _choice(_("Pick rows by the column")),
        "-is_not": _choice(_("These rows are"), [("", _("Kept")), ("!", _("Left out"))]),
        "-value": _text(_("Where it has the value")),
    }


def _cell() -> dict[str, forms.Field]:
    return {
        "": _text(_("A cell above the table, such as B2")),
        "-role": _choice(_("What that cell has")),
    }


class MappingForm(forms.Form):
    sheet = _choice(_("Sheet"))
    sheets = _choice(_("Other sheets"))
    file_names = _choice(_("The files’ names"))
    header_row = _text(_("Header rows (0 for none)"))
    range = _text(_("Range, such as A3:G10"))
    across = _choice(_("The headings are"))
    units_row = _text(_("Row of units"))
    decimal_mark = _choice(
        _("Decimal mark"),
        [("", _("As the file shows")), (".", _("Point: 1.25")), (",", _("Comma: 1,25"))],
    )
    encoding = _choice(
        _("Encoding"),
        [
            ("", _("As the file shows")),
            ("windows-1252", _("Western European")),
            ("windows-1254", _("Turkish")),
            ("windows-1250", _("Central European")),
            ("windows-1251", _("Cyrillic")),
        ],
    )
    measurand_name = _text(_("Measurand, if none is named"))
    repeats = forms.BooleanField(label=_("Repeated rows are replicates"), required=False)
    fills_down = forms.BooleanField(
        label=_("An empty code or name repeats the one above"), required=False
    )
    ignore_others = forms.BooleanField(
        label=_("Leave out the columns that are not recognised"), required=False
    )
    ignored_sheets = forms.CharField(required=False, strip=False, widget=forms.HiddenInput)
    unpaired = forms.BooleanField(required=False, widget=forms.HiddenInput)
    reused = forms.CharField(required=False, widget=forms.HiddenInput)  # a saved mapping's range
    mapping_name = forms.CharField(label=_("Name of the mapping"), required=False, max_length=100)

    def __init__(self, data: Mapping[str, Any], schema: Schema) -> None:
        super().__init__(data)
        self.schema = schema
        self.where, self.cells = self._lines("where", _condition), self._lines("cell", _cell)
        self.unmarked = set(self.fields)

    def _lines(
        self, kind: str, fields: Callable[[], dict[str, forms.Field]]
    ) -> list[list[forms.BoundField]]:
        """Those that are filled in, and an empty one."""
        used = [n for n in range(_MOST_LINES) if self.data.get(f"{kind}-{n}")]
        lines = []
        for n in [*used, *[n for n in range(_MOST_LINES) if n not in used][:1]]:
            named = {f"{kind}-{n}{ending}": field for ending, field in fields().items()}
            self.fields |= named
            lines.append([self[name] for name in named])
        return lines

    def _flags(self) -> Iterator[tuple[str, Flag]]:
        """Each with the name of its box."""
        values = self.cleaned_data
        yield from ((box, (flag, values[box])) for box, flag in _FLAGS.items() if values.get(box))
        for column, is_not, value in ([box.name for box in line] for line in self.where):
            if values.get(column):
                sign = "!=" if values.get(is_not) else "="
                yield column, ("where", f"{values[column]}{sign}{values.get(value, '')}")
        for cell, role in ([box.name for box in line] for line in self.cells):
            if values.get(cell):
                yield cell, ("cell", f"{values[cell]}={values.get(role, '')}")

    def options(self) -> Options:
        """Without what is faulty, which is then among the form's errors."""
        self.is_valid()
        options, values = Options(), self.cleaned_data
        for box, flag in list(self._flags()):
            try:
                options = options.with_flags([flag])
            except InputError as error:
                self.add_error(box, translate(error.message))
        allowed = {*self.schema.fields, NOT_USED, *([WIDE] if self.schema.can_be_wide else [])}
        roles = {
            int(name[7:]): "" if role == NOT_USED else role
            for name, role in self.data.items()
            if re.fullmatch(r"column-[0-9]{1,4}", name) and role in allowed
        }
        mark = values.get("decimal_mark")
        return replace(
            options,
            roles=roles,
            ignored_sheets=[*filter(None, values.get("ignored_sheets", "").split(_BETWEEN_SHEETS))],
            decimal_mark=mark if mark in MARKS.values() else None,
            repeats_are_replicates=values["repeats"],
            fills_down=values["fills_down"],
            ignore_others=values["ignore_others"],
            is_unpaired=values["unpaired"],
            is_area_reused=bool(str(options.area)) and values.get("reused") == str(options.area),
        )

    @classmethod
    def showing(cls, options: Options, schema: Schema, name: str) -> "MappingForm":
        flags = dict(options.flags())
        data: dict[str, Any] = {box: flags.get(flag, "") for box, flag in _FLAGS.items()}
        data |= {
            "decimal_mark": options.decimal_mark or "",
            "repeats": options.repeats_are_replicates,
            "fills_down": options.fills_down,
            "ignore_others": options.ignore_others,
            "ignored_sheets": _BETWEEN_SHEETS.join(options.ignored_sheets),
            "unpaired": options.is_unpaired,
            "reused": str(options.area) * options.is_area_reused,
            "mapping_name": name,
        }
        for n, (heading, value, is_negated) in enumerate(options.where):
            data |= {f"where-{n}": heading, f"where-{n}-value": value}
            data[f"where-{n}-is_not"] = "!" * is_negated
        for n, label in enumerate(options.labels):
            data |= {f"cell-{n}": label.cell, f"cell-{n}-role": label.role}
        return cls(data, schema)

    def _offer(self, box: str, choices: Sequence[tuple[str, Any]]) -> None:
        """What was chosen stays chosen, even where this reading of the file does not have it."""
        chosen = self.data.get(box, "")
        extra = [] if not chosen or chosen in dict(choices) else [(chosen, chosen)]
        self.fields[box].widget = forms.Select(choices=[*choices, *extra])

    def offer_choices(self, table: Table | None) -> None:
        schema = self.schema

        def roles(template: str) -> list[tuple[str, str]]:
            labels = {schema.heading_of(k): translate(schema.label_of(k)) for k in schema.keys}
            return [(name, template % {"role": label}) for name, label in labels.items()]

        named = roles(gettext("Read all; each one’s name is: %(role)s"))
        sheets = [(name, name) for name in table.grid.sheets] if table else []
        self._offer("sheet", [("", table.sheet if table else ""), *sheets])
        self._offer("sheets", [("", _("Do not read them")), (ALL, _("Read all")), *named])
        self._offer("file_names", [("", _("Mean nothing")), *roles(gettext("Each is: %(role)s"))])
        self._offer("across", [("", _("As the file shows")), *roles(gettext("Each is: %(role)s"))])
        columns = [(c.name, c.label) for c in table.reading] if table else []
        for line in self.where:
            self._offer(line[0].name, [("", "–"), *columns])
        texts = [k for k, each in schema.fields.items() if each.goes_by_heading and k != "result"]
        for line in self.cells:
            self._offer(
                line[1].name, [(schema.heading_of(k), translate(schema.label_of(k))) for k in texts]
            )
        if table:
            location = table.grid.location
            rows = dict.fromkeys([location.first_row, location.last_row])
            self.fields["header_row"].widget.attrs["placeholder"] = "-".join(map(str, rows))
            self.fields["units_row"].widget.attrs["placeholder"] = location.units_row or ""

    @property
    def has_more(self) -> bool:
        """Whether anything is set among the choices that are folded away."""
        folded = ["decimal_mark", "encoding", "measurand_name", "repeats"]
        folded += ["fills_down", "ignore_others", self.where[0][0].name, self.cells[0][0].name]
        return any(self.data.get(name) for name in folded)
