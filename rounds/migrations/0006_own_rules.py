"""Every round so far keeps the rules that it has, whatever rules its scheme is given later.

A measurand's own settings are those that differ from the defaults, which are stored with them.
"""

from django.db import migrations

DEFAULTS = {
    "assigned": "median",
    "sigma": "made",
    "score": "z",
    "min_results": 5,
    "censored": "omit",
    "transform": "none",
    "min_agreement": 50,
}


def keep_rules(apps, schema_editor):
    apps.get_model("rounds", "Round")._base_manager.update(follows_scheme=False)
    measurands = apps.get_model("rounds", "ItemMeasurand")._base_manager
    rows = list(measurands.only("rule_settings"))
    for row in rows:
        row.own_settings = {k: v for k, v in row.rule_settings.items() if v != DEFAULTS.get(k)}
    measurands.bulk_update(rows, ["own_settings"], batch_size=200)


class Migration(migrations.Migration):
    dependencies = [("rounds", "0005_inherited_rules")]

    operations = [migrations.RunPython(keep_rules, migrations.RunPython.noop)]
