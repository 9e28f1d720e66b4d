"""A round's measurands with their rules, as a table that imports back unchanged."""

from typing import Any

from ptcore.model.definitions.keys import RULE_KEYS
from ptcore.tables.writing import Export, Value
from rounds.models import Round


def _cell(key: str, setting: Any) -> Value:
    if isinstance(setting, bool):
        return str(setting).lower()
    if isinstance(setting, dict):
        return "; ".join(f"{unit} = {factor}" for unit, factor in setting.items())
    if key == "references" and setting:
        return "; ".join("{date} {value} {u}".format(**each) for each in setting)
    if isinstance(setting, list):
        return ("; " if key == "categories" else ", ").join(setting)
    return None if setting is None else str(setting)


def measurands_table(round: Round) -> Export:
    """It has a column for each key that some measurand uses."""
    rows = round.item_measurands()
    keys = [key for key in RULE_KEYS if any(key in row.rule_settings for row in rows)]
    header = ("item", "measurand", "unit", "decimals", "replicates", "instruction")
    cells = [
        [
            *(row.item.label, row.name, row.unit, row.decimals, row.replicates, row.instruction),
            *(_cell(key, row.rule_settings.get(key)) for key in keys),
        ]
        for row in rows
    ]
    names = ("score_decimals" if key == "decimals" else key for key in keys)
    return Export("measurands", (*header, *names), cells)
