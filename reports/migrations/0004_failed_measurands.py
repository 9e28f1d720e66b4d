import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("reports", "0003_result_sets"),
        ("rounds", "0009_scope"),
        ("scoring", "0003_result_sets"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="correctiveaction",
            name="failure",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="scoring.storedlaboratory",
            ),
        ),
        migrations.AlterField(
            model_name="correctiveaction",
            name="signal",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="scoring.storedscore",
            ),
        ),
        migrations.AddConstraint(
            model_name="correctiveaction",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("signal__isnull", False), ("failure__isnull", False), _connector="OR"
                ),
                name="corrective_action_has_cause",
            ),
        ),
    ]
