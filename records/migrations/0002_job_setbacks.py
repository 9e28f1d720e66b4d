from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("records", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="job",
            name="postponements",
            field=models.PositiveIntegerField(db_default=0, default=0),
        ),
        migrations.AddField(
            model_name="job",
            name="setback",
            field=models.CharField(
                choices=[
                    ("postponed", "Postponed"),
                    ("held", "Held"),
                    ("interrupted", "Interrupted"),
                ],
                db_default="",
                default="",
                max_length=12,
            ),
        ),
        migrations.AlterField(
            model_name="job",
            name="subject_id",
            field=models.TextField(),
        ),
    ]
