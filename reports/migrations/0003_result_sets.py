from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("reports", "0002_show_codes"),
        ("rounds", "0008_turns"),
        ("scoring", "0002_edition"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="correctiveaction",
            name="corrected_once",
        ),
        migrations.AddField(
            model_name="correctiveaction",
            name="set_number",
            field=models.PositiveSmallIntegerField(default=1),
        ),
        migrations.AddConstraint(
            model_name="correctiveaction",
            constraint=models.UniqueConstraint(
                fields=("enrolment", "set_number", "item_measurand"), name="corrected_once"
            ),
        ),
    ]
