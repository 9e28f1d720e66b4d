"""The tables of schemes, rounds, parcels and results."""

from rounds.models.logistics import Application, Parcel
from rounds.models.planning import (
    Item,
    ItemMeasurand,
    Measurand,
    OverallChange,
    Preset,
    Round,
    RuleChange,
    Scheme,
    code_characters,
)
from rounds.models.results import (
    Analyser,
    Draft,
    Enrolment,
    Exclusion,
    LateOffer,
    Result,
    ResultQuerySet,
    Submission,
)
from rounds.models.scope import Scope
from rounds.models.turns import Turn

__all__ = [
    "Analyser",
    "Application",
    "Draft",
    "Enrolment",
    "Exclusion",
    "Item",
    "ItemMeasurand",
    "LateOffer",
    "Measurand",
    "OverallChange",
    "Parcel",
    "Preset",
    "Result",
    "ResultQuerySet",
    "Round",
    "RuleChange",
    "Scheme",
    "Scope",
    "Submission",
    "Turn",
    "code_characters",
]
