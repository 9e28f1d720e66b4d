"""A scheme that is made from a preset, as on the page for a new one."""

from rounds import planning


def plan_from(provider, preset, labs=1):
    """An empty draft of a new scheme, which becomes the provider's."""
    details = {"name": f"The {preset} scheme", "prefix": preset[:3].upper(), "preset": preset}
    provider.scheme = planning.save_scheme(actor=provider.coordinator, details=details)
    return provider.plan(labs, {})


def settings_of(trial, name, item="A"):
    rows = trial.round.item_measurands()
    return next(row for row in rows if (row.name, row.item.label) == (name, item)).rule_settings
