"""Settings that choose one definition, with the figures that it needs."""

_NOT_BY_NUMBER = {
    "references": {
        "references": [
            {"date": "2026-01-01", "value": "3", "u": "0.1"},
            {"date": "2026-02-01", "value": "4", "u": "0.2"},
        ]
    },
    "absent": {"required_limit": 2},
    "limit": {"limit_percent": 2, "limit_absolute": 3, "limit_sigma": 4},
}


def figures_for(definition):
    """They are 2, 3 and so on, where that makes sense."""
    numbered = {each.key: n for n, each in enumerate(definition.all_parameters, start=2)}
    return _NOT_BY_NUMBER.get(definition.key, numbered)


def settings_for(family, definition):
    return {family.key: definition.key, **figures_for(definition)}
