import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("rounds", "0008_turns"),
        ("scoring", "0002_edition"),
    ]

    operations = [
        migrations.CreateModel(
            name="StoredLaboratory",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("set_number", models.PositiveSmallIntegerField()),
                ("position", models.PositiveIntegerField()),
                ("data", models.JSONField()),
            ],
            options={
                "ordering": ["position"],
            },
        ),
        migrations.RemoveConstraint(
            model_name="storedscore",
            name="score_once",
        ),
        migrations.AddField(
            model_name="evaluation",
            name="overall_data",
            field=models.JSONField(null=True),
        ),
        migrations.AddField(
            model_name="storedscore",
            name="set_number",
            field=models.PositiveSmallIntegerField(default=1),
        ),
        migrations.AddConstraint(
            model_name="storedscore",
            constraint=models.UniqueConstraint(
                fields=("outcome", "enrolment", "set_number"), name="score_once"
            ),
        ),
        migrations.AddField(
            model_name="storedlaboratory",
            name="enrolment",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="overall_outcomes",
                to="rounds.enrolment",
            ),
        ),
        migrations.AddField(
            model_name="storedlaboratory",
            name="evaluation",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="laboratories",
                to="scoring.evaluation",
            ),
        ),
        migrations.AddConstraint(
            model_name="storedlaboratory",
            constraint=models.UniqueConstraint(
                fields=("evaluation", "enrolment", "set_number"), name="judged_once"
            ),
        ),
    ]
