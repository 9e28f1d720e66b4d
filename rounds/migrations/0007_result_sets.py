import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("rounds", "0006_own_rules"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Analyser",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveSmallIntegerField()),
                ("name", models.CharField(max_length=60, verbose_name="Name")),
                ("is_nominated", models.BooleanField(default=False)),
                ("only_measurands", models.JSONField(null=True)),
            ],
            options={
                "ordering": ["-is_nominated", "number"],
            },
        ),
        migrations.RemoveConstraint(
            model_name="exclusion",
            name="excluded_once",
        ),
        migrations.RemoveConstraint(
            model_name="lateoffer",
            name="one_offer_waiting",
        ),
        migrations.AddField(
            model_name="draft",
            name="set_number",
            field=models.PositiveSmallIntegerField(default=1),
        ),
        migrations.AddField(
            model_name="enrolment",
            name="only_measurands",
            field=models.JSONField(null=True),
        ),
        migrations.AddField(
            model_name="exclusion",
            name="set_number",
            field=models.PositiveSmallIntegerField(default=1),
        ),
        migrations.AddField(
            model_name="lateoffer",
            name="set_number",
            field=models.PositiveSmallIntegerField(default=1),
        ),
        migrations.AddField(
            model_name="result",
            name="unit",
            field=models.CharField(blank=True, max_length=30),
        ),
        migrations.AddField(
            model_name="submission",
            name="set_number",
            field=models.PositiveSmallIntegerField(default=1),
        ),
        migrations.AlterField(
            model_name="draft",
            name="enrolment",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="drafts",
                to="rounds.enrolment",
            ),
        ),
        migrations.AddConstraint(
            model_name="draft",
            constraint=models.UniqueConstraint(
                fields=("enrolment", "set_number"), name="one_draft_for_a_set"
            ),
        ),
        migrations.AddConstraint(
            model_name="exclusion",
            constraint=models.UniqueConstraint(
                fields=("enrolment", "set_number", "item_measurand"), name="excluded_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="lateoffer",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "waiting")),
                fields=("enrolment", "set_number"),
                name="one_offer_waiting",
            ),
        ),
        migrations.AddField(
            model_name="analyser",
            name="enrolment",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="analysers",
                to="rounds.enrolment",
            ),
        ),
        migrations.AddConstraint(
            model_name="analyser",
            constraint=models.UniqueConstraint(
                fields=("enrolment", "number"), name="analyser_number_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="analyser",
            constraint=models.UniqueConstraint(
                fields=("enrolment", "name"), name="analyser_name_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="analyser",
            constraint=models.UniqueConstraint(
                condition=models.Q(("is_nominated", True)),
                fields=("enrolment",),
                name="one_analyser_nominated",
            ),
        ),
    ]
