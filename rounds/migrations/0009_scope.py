import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("participants", "0004_agreement"),
        ("rounds", "0008_turns"),
    ]

    operations = [
        migrations.AddField(
            model_name="result",
            name="from_scope",
            field=models.BooleanField(default=False),
        ),
        migrations.CreateModel(
            name="Scope",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("statements", models.JSONField(default=list)),
                ("method", models.CharField(blank=True, max_length=200)),
                ("instrument", models.CharField(blank=True, max_length=200)),
                (
                    "laboratory",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="scopes",
                        to="participants.laboratory",
                    ),
                ),
                (
                    "scheme",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="rounds.scheme",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("laboratory", "scheme"), name="scope_once")
                ],
            },
        ),
    ]
