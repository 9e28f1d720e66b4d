from django.db import migrations, models


def keep_the_tables_of_published_rounds(apps, schema_editor):
    """An amendment has the tables of the report that it replaces. Other rounds get counts."""
    texts = apps.get_model("reports", "ReportText").objects
    released = apps.get_model("reports", "Release").objects.values_list("report__round", flat=True)
    texts.filter(round__in=released).update(show_codes=True)


class Migration(migrations.Migration):
    dependencies = [("reports", "0001_initial")]

    operations = [
        migrations.AddField(
            model_name="reporttext",
            name="show_codes",
            field=models.BooleanField(
                default=False, verbose_name="Print them by laboratory code, in place of counts"
            ),
        ),
        migrations.RunPython(keep_the_tables_of_published_rounds, migrations.RunPython.noop),
    ]
