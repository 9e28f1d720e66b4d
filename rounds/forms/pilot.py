"""Forms for the pilot's measurements: typed for one measurand, or pasted for any."""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from ptcore.model.definitions.compound import Reference
from ptcore.model.outcomes import Measurand
from ptcore.quantities.numbers import parse_non_negative, parse_number, spelling_key, tidy_text
from ptcore.tables.cells import parse_date
from rounds import lifecycle
from rounds.forms.circulation import RowsForm
from rounds.models import ItemMeasurand, Round
from web.dates import DateField
from web.fields import ExactNumberField, parsed, reason_field, refuse_ambiguous

_EMPTY_ROWS = 3
_LINE = re.compile(r"(.{0,200}?)(\d{1,4}[-/.]\d\d?[-/.]\d{1,4})([\s,;])(.*)")


def _cells(line: str) -> list[str]:
    """A comma may be a decimal mark, so what follows the date says what parts the cells."""
    if not (found := _LINE.fullmatch(line.strip())):
        return []
    name, day, mark, figures = found.groups()
    cells = figures.split(",") if mark == "," else figures.replace(";", " ").split()
    name = name.strip('\t ,;"')
    return [tidy_text(cell) for cell in (*[name] * bool(name), day, *cells)]


def _read_line(
    cells: list[str], rows: Mapping[str, ItemMeasurand]
) -> tuple[ItemMeasurand, Reference]:
    if len(cells) not in ({3, 4} if len(rows) == 1 else {4}):
        raise forms.ValidationError(
            gettext("It needs a measurand, a date, a value and a standard uncertainty.")
        )
    *name, day, value, u = cells
    if name and spelling_key(name[0]) not in rows:
        message = gettext("“%(name)s” is not one of the measurands above.")
        raise forms.ValidationError(message % {"name": name[0]})
    for text in (value, u):
        refuse_ambiguous(text)
    found = Reference(
        parsed(parse_date, day), parsed(parse_number, value), parsed(parse_non_negative, u)
    )
    return rows[spelling_key(name[0])] if name else next(iter(rows.values())), found


class PasteForm(forms.Form):
    added = forms.CharField(
        label=_("Measurements"),
        help_text=_(
            "A line for each: the measurand, the date, the value and its standard uncertainty u "
            "(not U). Where there is one measurand, its name can be left out."
        ),
        max_length=100_000,
        widget=forms.Textarea({"placeholder": "Mass 100 g; 2027-01-12; 100.00020; 0.00001"}),
    )
    reason = reason_field(_("The general report prints it."))

    def __init__(
        self, data: QueryDict | None, round: Round, dated: Mapping[ItemMeasurand, Measurand]
    ) -> None:
        super().__init__(data)
        self.rows = {spelling_key(measurand.label): row for row, measurand in dated.items()}
        if round.is_under_way:
            del self.fields["reason"]

    def clean_added(self) -> dict[ItemMeasurand, list[Reference]]:
        added, problems = defaultdict(list), []
        for number, line in enumerate(self.cleaned_data["added"].splitlines(), start=1):
            if not line.strip() or (number == 1 and not re.search(r"\d{4}|\d[.,]\d", line)):
                continue  # empty, or the headings
            try:
                row, measurement = _read_line(_cells(line), self.rows)
                added[row].append(measurement)
            except forms.ValidationError as error:
                words = {"n": number, "problem": error.messages[0]}
                problems.append(gettext("Line %(n)s: %(problem)s") % words)
        if problems or not added:
            raise forms.ValidationError(problems[:10] or gettext("There is no measurement in it."))
        return dict(added)


class MeasurementsForm(RowsForm):
    u_drift = ExactNumberField(
        parse_non_negative,
        label=_("Further standard uncertainty, u_drift"),
        help_text=_("For changes that a straight line between two measurements would miss."),
        required=False,
    )
    reason = reason_field(
        _("Needed only to change or remove what was saved before. The general report prints it."),
        required=False,
    )
    unmarked = {"reason"}

    def __init__(self, data: QueryDict | None, row: ItemMeasurand) -> None:
        rules = row.rules
        super().__init__(data, initial={"u_drift": rules.u_drift})
        self.row, self.rows = row, []
        stored: dict[str, Reference | None] = {f"on{m.date:%Y%m%d}": m for m in rules.references}
        empty = dict.fromkeys(f"new{n}" for n in range(_EMPTY_ROWS))
        for place, (key, measurement) in enumerate((stored | empty).items(), start=1):
            boxes = {
                "date": DateField(label=gettext("Date"), required=False),
                "value": ExactNumberField(label=gettext("Value"), required=False),
                "u": ExactNumberField(
                    parse_non_negative, label=gettext("Standard uncertainty u"), required=False
                ),
            }
            for name, box in boxes.items():
                box.initial = getattr(measurement, name, None)
                box.label = box.widget.attrs["aria-label"] = f"{box.label} {place}"
                self.fields[f"{key}-{name}"] = box
            self.rows.append([f"{key}-{name}" for name in boxes])
            self.keep_unseen(self.rows[-1])
        if row.item.round.is_draft:
            del self.fields["reason"]

    def table(self) -> list[list[forms.BoundField]]:
        return [[self[name] for name in names] for names in self.rows]

    def is_current(self) -> bool:
        lifecycle.hold(self.row.item.round_id)
        stored = ItemMeasurand.objects.filter(pk=self.row.pk).first()
        return stored is not None and stored.rule_settings == self.row.rule_settings

    def clean(self) -> dict[str, Any]:
        message = gettext("Give the date, the value and u, or empty all three.")
        typed = [self.whole_row(names, message) for names in self.rows]
        return {
            "measurements": [Reference(*values) for values in typed if values],
            "u_drift": self.cleaned_data.get("u_drift"),
            "reason": self.cleaned_data.get("reason", ""),
        }
