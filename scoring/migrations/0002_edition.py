from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("scoring", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="evaluation",
            name="edition",
            field=models.PositiveSmallIntegerField(default=1),
        ),
    ]
