import uuid

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("rounds", "0007_result_sets"),
    ]

    operations = [
        migrations.AddField(
            model_name="enrolment",
            name="turn_deadline",
            field=models.DateTimeField(null=True),
        ),
        migrations.CreateModel(
            name="Turn",
            fields=[
                (
                    "id",
                    models.UUIDField(
                        default=uuid.uuid4, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("number", models.PositiveSmallIntegerField()),
                ("arrives_on", models.DateField(verbose_name="Arrives")),
                ("return_by", models.DateField(verbose_name="Send back by")),
                ("results_due", models.DateField(verbose_name="Results due")),
                ("sent_back_on", models.DateField(null=True, verbose_name="Sent back on")),
                (
                    "return_carrier",
                    models.CharField(blank=True, max_length=100, verbose_name="Carrier"),
                ),
                (
                    "return_tracking_number",
                    models.CharField(blank=True, max_length=100, verbose_name="Tracking number"),
                ),
                (
                    "returned_on",
                    models.DateField(null=True, verbose_name="Back with the provider on"),
                ),
                (
                    "enrolment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="turns",
                        to="rounds.enrolment",
                    ),
                ),
                (
                    "parcel",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="turn",
                        to="rounds.parcel",
                    ),
                ),
            ],
            options={
                "ordering": ["arrives_on", "number"],
                "constraints": [
                    models.UniqueConstraint(fields=("enrolment", "number"), name="turn_once"),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("arrives_on__lte", models.F("return_by")),
                            ("return_by__lte", models.F("results_due")),
                        ),
                        name="turn_dates_in_order",
                    ),
                ],
            },
        ),
    ]
