"""Version 0.1.0 stored one decimal for every score, whether or not anybody had chosen it.

That is the default of every score but En, so leaving it out changes En alone: it gets its own
default, now or when a measurand is changed to it later. Evaluations keep the rules that they used.
"""

from django.db import migrations

FIELDS = {"ItemMeasurand": ["rule_settings"], "RuleChange": ["before", "after"]}


def rewrite(apps, change):
    for name, fields in FIELDS.items():
        model = apps.get_model("rounds", name)
        rows = list(model._base_manager.only(*fields))
        for row in rows:
            for field in fields:
                setattr(row, field, change(getattr(row, field)))
        model._base_manager.bulk_update(rows, fields, batch_size=200)


def unstate(apps, schema_editor):
    rewrite(apps, lambda rules: {k: v for k, v in rules.items() if (k, v) != ("decimals", 1)})


def state(apps, schema_editor):
    rewrite(apps, lambda rules: rules if "categories" in rules else {"decimals": 1} | rules)


class Migration(migrations.Migration):
    dependencies = [("rounds", "0001_initial")]

    operations = [migrations.RunPython(unstate, state)]
