"""The settings that a new scheme starts with. Each is in the style of its kind, and no more."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from rounds.models import Preset

SETTINGS: dict[str, dict[str, Any]] = {
    Preset.SIMPLE: {},
    Preset.RESIDUES: {
        "assigned": "absent",
        "assigned_if_present": "algorithm-a",
        "sigma": "25%",
        "required_limit": "0.01",
        "false_negative_score": "-4",
        "cap": "5",
        "scope_percent": "90",
    },
    Preset.CLINICAL: {
        "assigned": "algorithm-a",  # one blunder moves a mean, and 3s removes none from ten
        "score": "limit",
        "group_by": ["instrument", "method"],
        "min_group": 10,
        "pass_percent": "80",
    },
    Preset.CALIBRATION: {"assigned": "references", "score": "en", "min_results": 3},
    Preset.MICROBIOLOGY: {"transform": "log10", "reported_as": "counts", "sigma": "0.35"},
}
DESCRIPTIONS = {
    Preset.SIMPLE: _("a few measurands, each with one score"),
    Preset.RESIDUES: _(
        "a long list of substances of which few are present, in the style of pesticide schemes"
    ),
    Preset.CLINICAL: _(
        "several samples and analysers, with peer groups and acceptance limits, in the style of "
        "external quality assessment"
    ),
    Preset.CALIBRATION: _(
        "one artefact that travels, scored by En, in the style of calibration comparisons"
    ),
    Preset.MICROBIOLOGY: _("counts scored as log10, in the style of food microbiology schemes"),
}
