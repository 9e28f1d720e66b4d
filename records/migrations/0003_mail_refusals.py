from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("records", "0002_job_setbacks"),
    ]

    operations = [
        migrations.AddField(
            model_name="mail",
            name="refusal",
            field=models.TextField(db_default="", default=""),
        ),
        migrations.AddField(
            model_name="mail",
            name="refused_at",
            field=models.DateTimeField(null=True),
        ),
    ]
