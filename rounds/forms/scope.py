"""The form on which a laboratory says what it analyses, and its reporting limits."""

import re
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from difflib import get_close_matches
from typing import Any, NamedTuple

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext as _

from ptcore.quantities.numbers import parse_positive, spelling_key, tidy_text
from ptcore.quantities.units import shift_between
from rounds.findings.scope import Key, RoundScope, Substance
from rounds.models import Enrolment
from web.fields import ExactNumberField, name_for
from web.merging import MergingForm

_MOST_QUOTED, _MOST_LINES = 10, 5000
_LIMIT = re.compile(r"$|<? ?[\d.,]")
_GREEK = str.maketrans(
    {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ζ": "zeta", "λ": "lambda", "τ": "tau"}
)


class ScopeLine(NamedTuple):
    substance: Substance
    answer: forms.BoundField
    limit: forms.BoundField


def _names(substance: Substance) -> tuple[str, str]:
    """Of its two boxes. They hold no id, whose order could tell what is present."""
    stem = name_for(substance.name, substance.unit)
    return f"{stem}-answer", f"{stem}-limit"


def _usual_name(unit: str) -> str:
    return name_for("usual", unit)


def _readings_of(line: str) -> Iterator[tuple[str, str]]:
    """Each way to part a line into a name and a limit. A name can hold digits and commas."""
    yield line, ""
    for gap in reversed([*re.finditer(r"[\s;,]+", line[:300])]):
        yield line[: gap.start()], line[gap.end() :]


def _letters(name: str) -> str:
    """Its words in any order, so that “Cyhalothrin, lambda-” is like “λ-Cyhalothrin”."""
    words = re.findall(r"[^\W_]+", name.casefold().translate(_GREEK))
    return "".join(sorted(map(spelling_key, words)))


def _near_name(line: str, names: dict[str, str]) -> str:
    """Only ever suggested, since isomers and metabolites differ by a letter or two."""
    name = re.sub(r"[\s;,]+<? ?\d*[.,]\d.*|[\t;].*", "", line[:300])
    return next((names[key] for key in get_close_matches(_letters(name), names, 1, 0.8)), "")


def _without_unit(text: str, unit: str) -> str:
    """Such as “<0.01 mg/kg”. Any other unit stays, and so is refused in its box."""
    text = tidy_text(text).strip("; ").removeprefix("<").strip()
    number, _space, rest = text.partition(" ")
    return number if rest and shift_between(rest, unit) == 0 else text


class ScopeForm(MergingForm):
    """A tick for each substance. One that is new to a stated scope needs a yes or a no."""

    def __init__(self, data: QueryDict | None, enrolment: Enrolment) -> None:
        super().__init__(None if data is None else data.copy())
        self.enrolment, self.scope = enrolment, RoundScope(enrolment)
        self.fields["pasted"] = forms.CharField(
            label=_("Substances that you analyse"),
            help_text=_("One on each line. Its reporting limit can follow in a second column."),
            required=False,
            max_length=100_000,
            widget=forms.Textarea,
        )
        self.units = list(dict.fromkeys(each.unit for each in self.scope.substances))
        usual = {unit: self._add_usual(unit) for unit in self.units}
        for each in self.scope.substances:
            answer, limit = _names(each)
            self.fields[answer] = self._answer_box(each)
            self.fields[limit] = ExactNumberField(
                parse_positive,
                label=_("Reporting limit for %(name)s") % {"name": each.name},
                required=False,
                initial=None if each.limit == usual[each.unit] else each.limit,
            )
        self.unmarked = set(self.fields)

    def _add_usual(self, unit: str) -> Decimal | None:
        limits = Counter(each.limit for each in self.scope.analysed if each.unit == unit)
        usual = limits.most_common(1)[0][0] if limits else None
        label = _("Your usual reporting limit")
        self.fields[_usual_name(unit)] = ExactNumberField(
            parse_positive,
            label=f"{label} ({unit})" if unit else label,
            help_text=_("It holds for each substance that has no limit of its own below."),
            required=False,
            initial=usual,
        )
        return usual

    def _answer_box(self, substance: Substance) -> forms.Field:
        name = _names(substance)[0]
        # A box keeps the kind that its page showed, though a colleague has answered since.
        if self.opened and name in self.opened.fields:
            is_new = self.data.get(name) in {"", "yes", "no"}
        else:
            is_new = not substance.is_stated and (self.is_bound or not self.scope.is_new)
        is_in = substance.limit is not None
        if not is_new:
            return forms.BooleanField(label=substance.name, required=False, initial=is_in)
        return forms.ChoiceField(
            label=substance.name,
            choices=[("", _("Choose…")), ("yes", _("Analysed")), ("no", _("Not analysed"))],
            initial=("yes" if is_in else "no") if substance.is_stated else "",
            error_messages={"required": _("Say whether you analyse it.")},
        )

    def _lines(self, kind: type[forms.Field]) -> list[ScopeLine]:
        named = ((each, *_names(each)) for each in self.scope.substances)
        return [
            ScopeLine(each, self[answer], self[limit])
            for each, answer, limit in named
            if isinstance(self.fields[answer], kind)
        ]

    def new_lines(self) -> list[ScopeLine]:
        return self._lines(forms.ChoiceField)

    def ticked_lines(self) -> list[ScopeLine]:
        return self._lines(forms.BooleanField)

    def usual_boxes(self) -> list[forms.BoundField]:
        return [self[_usual_name(unit)] for unit in self.units]

    def _answer(self, substance: Substance, *, is_in: bool) -> None:
        name = _names(substance)[0]
        if isinstance(self.fields[name], forms.ChoiceField):
            self.put(name, "yes" if is_in else "no")
        else:
            self.put(name, *["on"] * is_in)

    def answer_all(self, *, is_in: bool) -> None:
        for each in self.scope.substances:
            self._answer(each, is_in=is_in)

    def take_pasted(self) -> int:
        """Tick those that the pasted lines name, and give their number. Other lines stay."""
        known = self.scope.by_spelling()
        lines = [line.strip() for line in self.data.get("pasted", "").splitlines() if line.strip()]
        if len(lines) > _MOST_LINES:
            return 0
        left = []
        for line in lines:
            ways = ((known.get(spelling_key(name)), rest) for name, rest in _readings_of(line))
            # “Endosulfan sulfate” is not Endosulfan with a limit.
            found, limit = next(((f, r) for f, r in ways if f and _LIMIT.match(r)), ([], ""))
            left += [] if found else [line]
            for each in found:
                self._answer(each, is_in=True)
                if limit:
                    self.put(_names(each)[1], _without_unit(limit, each.unit))
        self.put("pasted", "\n".join(left))
        return len(lines) - len(left)

    def unmatched(self) -> str:
        """What to tell about the pasted lines that are left in their box."""
        if not (lines := self.data.get("pasted", "").strip().splitlines()):
            return ""
        quoted = {line: tidy_text(line)[:60] for line in lines[:_MOST_QUOTED]}
        sentences = [
            _(
                "These are not on this round’s list: %(names)s. Correct their spelling, or "
                "empty the box. The others are ticked."
            )
            % {"names": "; ".join(quoted.values()) + "; …" * (len(lines) > _MOST_QUOTED)}
        ]
        names = {_letters(each.name): each.name for each in self.scope.substances}
        for line, text in quoted.items():
            if near := _near_name(line, names):
                question = _("For “%(text)s”, did you mean %(name)s?")
                sentences.append(question % {"text": text, "name": near})
        return " ".join(sentences)

    def clean_pasted(self) -> str:
        if problem := self.unmatched():
            raise forms.ValidationError(problem)
        return ""

    def clean(self) -> dict[str, Any]:
        limits: dict[Key, Decimal | None] = {}
        for each in self.scope.substances:
            answer, name = _names(each)
            usual, own = _usual_name(each.unit), self.cleaned_data.get(name)
            is_in = self.cleaned_data.get(answer) in {True, "yes"}
            limits[each.key] = (own or self.cleaned_data.get(usual)) if is_in else None
            if is_in and not limits[each.key] and not {usual, name} & self.errors.keys():
                self.add_error(usual, _("Give the lowest level that you would report."))
            elif own and not is_in and not each.limit and answer not in self.errors:
                self.add_error(name, _("Mark the substance as analysed, or empty this box."))
        return {"limits": limits}

    def is_current(self) -> bool:
        return RoundScope.held(self.enrolment).fingerprint == self.scope.fingerprint
