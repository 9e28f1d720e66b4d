"""The base of every form that edits something which two people can have open at once."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from typing import Any, Literal

import msgspec
from django import forms
from django.http import QueryDict
from django.utils.datastructures import MultiValueDict
from django.utils.formats import localize
from django.utils.translation import gettext as _

from records.merging import Changed, compare, mark

_LONGEST_QUOTED = 60  # within a sentence


class CellConflict(msgspec.Struct, array_like=True):
    row: int
    column: int
    kind: Literal["changed", "added", "removed", "relabelled"]
    detail: str = ""  # what its message quotes


class Opened(msgspec.Struct, omit_defaults=True):
    """The marks of what a page opened with, and the conflicts that it shows."""

    fields: dict[str, str] = {}
    rows: list[list[str]] = []  # of a grid
    changed_by_both: list[str] = []
    to_check: list[str] = []  # linked fields that someone else changed
    lost: list[str] = []  # texts whose boxes have gone
    cells: list[CellConflict] = []


def texts_of(box: forms.BoundField, value: Any) -> list[str]:
    """As a browser sends the value."""
    widget = box.field.widget
    if isinstance(widget, forms.CheckboxInput):
        return ["on"] if value else []
    shown = widget.format_value(box.field.prepare_value(value))
    return sorted(map(str, shown)) if isinstance(shown, list) else [str(shown or "")]


def _mark(box: forms.BoundField, value: Any) -> str:
    return mark("\n".join(texts_of(box, value)))


def _in_words(box: forms.BoundField, value: Any) -> str:
    if isinstance(box.field.widget, forms.CheckboxInput):
        return _("ticked") if value else _("not ticked")
    choices = {str(key): str(label) for key, label in getattr(box.field.widget, "choices", ())}
    if choices:
        return ", ".join(choices.get(text, text) for text in texts_of(box, value))
    return "" if value is None else str(localize(value))


def stored_mark(shown: str, opened: Collection[str]) -> str:
    """Of a stored number, which a page in the other language showed with the other decimal mark."""
    other = mark(shown.translate(str.maketrans(".,", ",.")))
    return other if other in opened and mark(shown) not in opened else mark(shown)


def conflict_words(theirs: str, mine: str) -> str:
    if not theirs:
        message = _(
            "Someone emptied this while you were typing, and you have “%(mine)s”. Leave yours or "
            "empty it, and save again."
        )
    elif not mine:
        message = _(
            "Someone saved “%(theirs)s” here while you were typing, and you have emptied it. "
            "Leave it empty or enter theirs, and save again."
        )
    else:
        message = _(
            "Someone saved “%(theirs)s” here while you were typing, and you have “%(mine)s”. "
            "Leave yours or enter theirs, and save again."
        )
    return message % {"theirs": theirs, "mine": mine}


class MergingForm(forms.Form):
    """Its initial values are what is stored. Its page must send ``as_opened`` back.

    Before validation, each box that its user left alone takes what is stored by now. A box that
    both changed gets an error with both values, and saving again is then a choice.
    """

    as_opened = forms.CharField(widget=forms.HiddenInput, required=False)
    # Fields that give each other their meaning, such as a figure and its unit. Where two people
    # changed different ones, the second sees the outcome before it is saved.
    linked: Sequence[Collection[str]] = ()
    settles = True  # only a save button settles the conflicts that its page showed

    def __init__(self, data: Any = None, *args: Any, **options: Any) -> None:
        super().__init__(data, *args, **options)
        self.fields["as_opened"].initial = self.opening_marks
        self.conflicts: dict[str | None, str] = {}
        self.changes: set[Changed] = set()
        self._read_marks()

    def _read_marks(self) -> None:
        self.opened: Opened | None = None
        if sent := self.data.get(self.add_prefix("as_opened")):
            self.data = MultiValueDict(dict(self.data.lists()))  # type: ignore[attr-defined]
            with suppress(msgspec.MsgspecError):  # from a page of an earlier release
                self.opened = msgspec.json.decode(sent, type=Opened)

    @property
    def has_merged(self) -> bool:
        """Someone else's changes with this user's."""
        return Changed.THEIRS in self.changes

    def merged_boxes(self) -> Iterator[forms.BoundField]:
        return (
            box for box in self if not box.is_hidden and not box.field.widget.needs_multipart_form
        )

    def stored_marks(self) -> Opened:
        return Opened({box.name: _mark(box, box.initial) for box in self.merged_boxes()})

    def opening_marks(self) -> str:
        return msgspec.json.encode(self.stored_marks()).decode()

    def is_current(self) -> bool:
        """Whether its initial values are still stored. Asked in the transaction that saves it."""
        return True

    def put(self, name: str, *texts: str) -> None:
        """As if they had been typed."""
        assert isinstance(self.data, MultiValueDict)
        self.data.setlist(self.add_prefix(name), [*texts])

    def _set_apart(self, box: forms.BoundField, theirs: str, mine: str) -> None:
        """The template of a text area shows the two versions as blocks."""
        if isinstance(box.field.widget, forms.Textarea):
            vars(box.field)["versions"] = {"theirs": theirs, "mine": mine}
            self.conflicts[box.name] = _(
                "Someone saved another text here while you were typing. Compare the two, put what "
                "should stand in the box, and save again."
            )

    def _merge_box(self, box: forms.BoundField, opened: Opened) -> Changed:
        was = opened.fields[box.name]
        stored = _mark(box, box.initial)
        if box.field.widget.attrs.get("class") == "number":
            stored = stored_mark(texts_of(box, box.initial)[0], [was])
        changed = compare(was, _mark(box, box.data), stored)
        if changed is Changed.MINE and box.name in opened.changed_by_both and not self.settles:
            changed = Changed.CONFLICT
        if changed in {Changed.NOBODY, Changed.THEIRS}:
            self.put(box.name, *texts_of(box, box.initial))
        elif changed is Changed.CONFLICT:
            theirs, mine = _in_words(box, box.initial), _in_words(box, box.data)
            self.conflicts[box.name] = conflict_words(theirs, mine)
            if any("\n" in text or len(text) > _LONGEST_QUOTED for text in (theirs, mine)):
                self._set_apart(box, theirs, mine)
        return changed

    def _merge(self, opened: Opened) -> Opened:
        """Gives what the page opens with if it is shown again."""
        marks, unsettled = self.stored_marks(), Opened() if self.settles else opened
        boxes = {box.name: box for box in self.merged_boxes() if box.name in opened.fields}
        changed = {name: self._merge_box(box, opened) for name, box in boxes.items()}
        theirs = [name for name in boxes if changed[name] is Changed.THEIRS]
        self.changes |= {*changed.values()}
        marks.changed_by_both = [name for name in boxes if changed[name] is Changed.CONFLICT]
        theirs += [n for n in unsettled.to_check if changed.get(n) is Changed.NOBODY]
        for group in self.linked:
            if any(changed.get(name) is Changed.MINE for name in group):
                marks.to_check += [name for name in theirs if name in group]
        for name in marks.to_check:
            self.conflicts[name] = _(
                "Someone changed this to “%(theirs)s” while you were typing. Check that "
                "your own changes still fit, and save again."
            ) % {"theirs": _in_words(boxes[name], boxes[name].initial) or "–"}
        gone = {
            name: self.data.get(self.add_prefix(name), "")
            for name in opened.fields
            if name not in self.fields
        }
        lost = [text for name, text in gone.items() if text and mark(text) != opened.fields[name]]
        marks.lost = unsettled.lost + lost
        if marks.lost:
            self.conflicts[None] = _(
                "This page has changed since you opened it, and has no place for “%(mine)s”. "
                "Save again to keep the rest."
            ) % {"mine": "”, “".join(marks.lost)}
        self.changes |= {Changed.CONFLICT} if self.conflicts else set()
        return marks

    def full_clean(self) -> None:
        if self.opened is not None:
            self.put("as_opened", msgspec.json.encode(self._merge(self.opened)).decode())
            self.opened = None
        super().full_clean()
        if self.is_bound:
            self.cleaned_data.pop("as_opened", None)
            for name, message in self.conflicts.items():
                self.add_error(name, message)


def bind(form: forms.BaseForm, data: QueryDict) -> None:
    """For a form that was made without data, and has not yet been shown."""
    form.data, form.is_bound = data, True
    if isinstance(form, MergingForm):
        form._read_marks()


def show_unchecked(form: forms.BaseForm) -> None:
    """Its user has not finished, so only what someone else has saved is pointed out."""
    if isinstance(form, MergingForm):
        form.settles = False
    form.errors.clear()
    if isinstance(form, MergingForm):
        for name, message in form.conflicts.items():
            form.add_error(name, message)
