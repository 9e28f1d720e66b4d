from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("participants", "0002_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="provider",
            name="edition_reviewed",
            field=models.PositiveSmallIntegerField(default=1),
        ),
    ]
