import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("rounds", "0004_presets"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="itemmeasurand",
            name="own_settings",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="round",
            name="follows_scheme",
            field=models.BooleanField(default=True),
        ),
        migrations.AddField(
            model_name="round",
            name="own_settings",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="round",
            name="scheme_settings",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="scheme",
            name="settings",
            field=models.JSONField(default=dict),
        ),
        migrations.CreateModel(
            name="OverallChange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("before", models.JSONField()),
                ("after", models.JSONField()),
                ("reason", models.TextField()),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "round",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="overall_changes",
                        to="rounds.round",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
    ]
