"""The columns that a kind of table can have, in English and in Turkish."""

import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from ptcore.messages import InputError, Message, joined, verbatim
from ptcore.messages import gettext_noop as _
from ptcore.model.results import RESULT_SYNONYMS
from ptcore.quantities.numbers import spelling_key

WIDE = "wide"  # the role of a column that is headed by its measurand
STANDARD_U = "standard-uncertainty"
DETAILS = ("sd", "U", STANDARD_U, "k", "n", "method", "instrument", "date", "remarks")
# The roles that say whose result it is, and of what.
KEYS = ("lab", "item", "measurand", "sample", "series", "x")


@lru_cache(maxsize=4096)
def heading_key(text: str) -> str:
    """Without letter case, accents, spaces or punctuation, so that Ölçüm matches OLCUM."""
    decomposed = unicodedata.normalize("NFKD", spelling_key(text))
    return "".join(character for character in decomposed if character.isalnum())


@dataclass(frozen=True)
class Field:
    label: str  # untranslated
    synonyms: str = ""  # separated by commas
    is_number: bool = False
    goes_by_heading: bool = True  # or else only by its cells, or by the user's word
    exactly: Sequence[str] = ()  # headings that only their letter case tells from another field's


@dataclass(frozen=True)
class Schema:
    fields: Mapping[str, Field]
    required: Sequence[str]
    can_be_wide: bool = False
    known_names: Collection[str] = field(default_factory=tuple)  # of measurands, where they are
    shown_as: Mapping[str, str] = field(default_factory=dict)  # fields that go by another heading
    wide_label: str = _("Results of the measurand in its heading")
    uses_labels: bool = False  # in messages, where headings such as “x” would say too little
    # The roles that hold measurements. Only beside those are other columns asked about.
    measured: Sequence[str] = ()
    only_names: Collection[str] = ()  # keys that name a row, and keep nothing apart
    compares_series: bool = False  # which may therefore differ widely
    expected_names: Collection[str] = ()  # of measurands, which are not asked about

    def names_of(self, roles: Iterable[str]) -> Message:
        if self.uses_labels:
            return joined([Message(self.fields[role].label) for role in roles], ", ")
        return verbatim(", ".join(map(self.heading_of, roles)))

    def heading_of(self, name: str) -> str:
        return self.shown_as.get(name, name)

    def label_of(self, role: str) -> Message:
        return Message(self.wide_label if role == WIDE else self.fields[role].label)

    @property
    def wide_role(self) -> str:
        """What the heading of a wide column is."""
        return "measurand" if "measurand" in self.fields else "series"

    @property
    def keys(self) -> list[str]:
        return [role for role in KEYS if role in self.fields and role not in self.only_names]

    @property
    def can_be_turned(self) -> bool:
        return bool(self.keys) and "result" in self.fields

    @cached_property
    def _by_key(self) -> dict[str, str]:
        return {
            heading_key(synonym): name
            for name, each in self.fields.items()
            for synonym in (
                self.heading_of(name),
                each.label,
                *filter(None, each.synonyms.split(",")),
            )
            if each.goes_by_heading
        }

    @cached_property
    def _exact(self) -> dict[str, str]:
        return {text: name for name, each in self.fields.items() for text in each.exactly}

    @cached_property
    def _known(self) -> set[str]:
        return {spelling_key(name) for name in self.known_names}

    @cached_property
    def _expected(self) -> set[str]:
        return self._known | {spelling_key(name) for name in self.expected_names}

    def field_named(self, text: str) -> str:
        return self._exact.get(text) or self._by_key.get(heading_key(text), "")

    def knows(self, name: str) -> bool:
        return spelling_key(name) in self._known

    def expects(self, name: str) -> bool:
        return spelling_key(name) in self._expected

    def role_named(self, text: str) -> str:
        """The role that a user means by a documented name. Empty for “ignore”."""
        roles = {self.heading_of(name): name for name in self.fields}
        roles |= {WIDE: WIDE} if self.can_be_wide else {}
        others = {"ignore": ""} | ({"u": STANDARD_U} if STANDARD_U in roles else {})
        others |= {"result": "result"} if "result" in self.fields else {}
        for spelling in (text, text.lower()):
            if (role := (others | roles).get(spelling)) is not None:
                return role
        if role := self.field_named(text):
            return role
        template = _("“%(text)s” is not a role here. The roles are: %(names)s.")
        raise InputError(template, text=text[:40], names=", ".join([*roles, "ignore"]))

    def key_named(self, text: str) -> str:
        """The same, for what the headings can be."""
        if not self.can_be_turned:
            raise InputError(_("In this table, a heading or a name cannot stand for a column."))
        if (role := self.role_named(text)) not in self.keys:
            template = _("“%(text)s” is not a role here. The roles are: %(names)s.")
            raise InputError(template, text=text, names=", ".join(map(self.heading_of, self.keys)))
        return role


COMMON = {
    "item": Field(_("Test item"), "sample, material, numune, örnek, test örneği, deney numunesi"),
    "measurand": Field(
        _("Measurand"),
        "analyte, parameter, determinand, test, property, ölçülen, ölçülen büyüklük, analit, "
        "parametre, analiz, ölçüm",
    ),
    "unit": Field(_("Unit"), "units, birim, birimi"),
    "replicate": Field(_("Replicate number"), "rep, rep no, repeat, tekrar, tekrar no, paralel"),
    "result": Field(_("Result"), RESULT_SYNONYMS, is_number=True),
}
# Columns that become a part of the result beside them.
OF_THE_RESULT = {
    "qualifier": Field(_("Sign before the result, such as <"), goes_by_heading=False),
    "sign": Field(_("Plus or minus"), goes_by_heading=False),
    "less-than": Field(_("Marks results below their limit"), goes_by_heading=False),
    "detected": Field(_("Says whether a result is detected"), goes_by_heading=False),
    "dilution": Field(_("Dilution, to multiply the result by"), "", True, goes_by_heading=False),
    "exponent": Field(_("Power of ten of the result"), "", True, goes_by_heading=False),
}
