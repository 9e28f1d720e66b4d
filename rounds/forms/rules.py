"""The form with all the rules of a scheme, a round or a measurand."""

from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from ptcore.messages import InputError
from ptcore.model.definitions.keys import DEPENDENT_KEYS, FAMILIES, RULE_KEYS
from ptcore.model.overall import OVERALL_KEYS
from ptcore.model.rules import settings_that_apply
from records import locks
from records.translation import translate
from rounds import guards
from rounds.forms.planning import change_reason
from rounds.forms.rule_boxes import RuleBoxes
from rounds.models import ItemMeasurand, Preset, Round, Scheme
from rounds.rules import layers, offered
from rounds.rules.sources import Layer
from web.merging import MergingForm

_Section = tuple[Any, tuple[str, ...]]
_HEADINGS: dict[str, Any] = {
    Preset.RESIDUES: _("False negatives and false positives"),
    Preset.CLINICAL: _("Peer groups and analysers"),
    Preset.CALIBRATION: _("The artefact"),
}
_PARTS = {each.key for family in FAMILIES for each in family.parameters}


def _sections(layer: Layer) -> list[_Section]:
    in_force, preset = layer.in_force(), layer.preset
    if in_force.get("categories"):
        analysers = ("analysers",) if preset == Preset.CLINICAL or "analysers" in in_force else ()
        return [(_("How results are scored"), ("min_agreement", "min_results", *analysers))]
    lists = not layer.is_measurand and in_force.get("assigned") == layers.ABSENT
    scored = (layers.IF_PRESENT if lists else "assigned", "sigma", "score", "min_results")
    counts = () if layer.is_measurand else ("transform", "reported_as")
    own = (*offered.EVERYDAY.get(preset, ()), *offered.FURTHER.get(preset, ()))
    more = (*(() if preset == Preset.MICROBIOLOGY else counts), *offered.MORE_RULES)
    sections: list[_Section] = [
        (_("What laboratories report"), counts if preset == Preset.MICROBIOLOGY else ()),
        (_("How results are scored"), scored),
        (_HEADINGS.get(preset), own),
        (_("A laboratory as a whole"), () if layer.is_measurand else offered.overall_keys(preset)),
        (_("Conventions"), offered.CONVENTIONS),
        (_("More rules"), tuple(key for key in more if key not in own)),
    ]
    elsewhere = {"assigned", "transform", "reported_as", layers.IF_PRESENT, *_PARTS}
    elsewhere |= {*OVERALL_KEYS} if layer.is_measurand else set()
    elsewhere |= {key for _heading, keys in sections for key in keys}
    others = tuple(k for k in layers.KEYS if k in {*in_force, *layer.own} and k not in elsewhere)
    sections.append((_("Other rules in force"), others))
    barred = _PARTS if layer.is_measurand else {*_PARTS, *layers.NOT_INHERITED}
    return [(heading, tuple(k for k in keys if k not in barred)) for heading, keys in sections]


class RulesForm(MergingForm):
    def __init__(self, data: Any, subject: Scheme | Round | ItemMeasurand) -> None:
        self.subject = subject
        round = subject.item.round if isinstance(subject, ItemMeasurand) else subject
        if isinstance(subject, ItemMeasurand):
            self.layer = Layer.of_measurand(subject.item.round, subject)
        else:
            self.layer = Layer.of(subject)
        self._sections = [each for each in _sections(self.layer) if each[1]]
        keys = [key for _heading, keys in self._sections for key in keys]
        self.boxes = RuleBoxes(self.layer, keys, is_whole=True)
        super().__init__(data, initial=self.boxes.initial)
        self.fields |= self.boxes.fields
        self.unmarked = {"reason", "reported_as", *self.boxes.conditional}
        if isinstance(subject, Round) and subject.is_behind_scheme:
            label = gettext("Take the scheme’s present rules")
            self.fields["take_scheme"] = forms.BooleanField(label=label, required=False)
        if isinstance(round, Round) and not round.is_draft:
            self.fields["reason"] = change_reason()
        if isinstance(round, Round) and round.is_frozen:
            for field in self.fields.values():
                field.disabled = True

    @property
    def sections(self) -> list[tuple[Any, list[forms.BoundField]]]:
        return [
            (heading, [self[name] for key in keys for name in self.boxes.names[key]])
            for heading, keys in self._sections
        ]

    def is_current(self) -> bool:
        model, pk = type(self.subject), self.subject.pk
        locks.hold(f"{model._meta.label} {pk}")
        stored = model.objects.filter(pk=pk).first()
        names = ("settings", "own_settings", "rule_settings")
        return stored is None or all(
            getattr(stored, name, None) == getattr(self.subject, name, None) for name in names
        )

    def _check_measurand(self, row: ItemMeasurand, own: layers.Settings) -> None:
        self.rules = layers.resolve(self.layer.inherited, own)
        guards.check_fit(self.rules, row.unit)
        used = settings_that_apply(layers.rule_settings(self.layer.inherited, own))
        for key, setting in self.boxes.changed(self.cleaned_data).items():
            if key in RULE_KEYS and key not in used and not layers.is_same(key, setting, None):
                message = gettext("This applies only where %(condition)s.")
                condition = translate(DEPENDENT_KEYS[key][1])
                self.add_error(self.boxes.field_for(key), message % {"condition": condition})

    def clean(self) -> dict[str, Any]:
        self.boxes.check_dependents(self)
        if not self.errors:
            self.own = self.boxes.own_settings(self)
        if not self.errors and isinstance(self.subject, ItemMeasurand):
            try:
                self._check_measurand(self.subject, self.own)
            except InputError as error:
                field = self.boxes.field_for(getattr(error, "key", ""))
                self.add_error(field, translate(error.message))
        return self.cleaned_data
