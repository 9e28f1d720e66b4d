from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("rounds", "0003_late_offers"),
    ]

    operations = [
        migrations.AddField(
            model_name="round",
            name="preset",
            field=models.CharField(
                choices=[
                    ("simple", "Simple"),
                    ("residues", "Residues"),
                    ("clinical", "Clinical"),
                    ("calibration", "Calibration"),
                    ("microbiology", "Microbiology"),
                ],
                default="simple",
                max_length=16,
            ),
        ),
        migrations.AddField(
            model_name="scheme",
            name="preset",
            field=models.CharField(
                choices=[
                    ("simple", "Simple"),
                    ("residues", "Residues"),
                    ("clinical", "Clinical"),
                    ("calibration", "Calibration"),
                    ("microbiology", "Microbiology"),
                ],
                default="simple",
                max_length=16,
                verbose_name="Kind of scheme",
            ),
        ),
    ]
