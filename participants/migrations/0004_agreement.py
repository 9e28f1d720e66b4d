import uuid

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

DOTTED_I = "i\u0307"  # what lower-casing makes of İ


def mend_addresses(apps, _editor):
    """No mail reaches these. Other odd letters stay, since the plain address may be a stranger's."""
    for model, field in (
        ("User", "email"),
        ("Invitation", "email"),
        ("Laboratory", "contact_email"),
    ):
        rows = apps.get_model("participants", model).objects
        for pk, stored in list(rows.values_list("pk", field)):
            name, at, domain = stored.rpartition("@")
            plain = name.replace(DOTTED_I, "i") + at + domain
            if plain != stored and not (model == "User" and rows.filter(email__iexact=plain)):
                rows.filter(pk=pk).update(**{field: plain})


class Migration(migrations.Migration):
    dependencies = [
        ("participants", "0003_edition_reviewed"),
    ]

    operations = [
        migrations.AddField(
            model_name="user",
            name="waiting_since",
            field=models.DateTimeField(null=True),
        ),
        migrations.CreateModel(
            name="AccountNotice",
            fields=[
                (
                    "id",
                    models.UUIDField(
                        default=uuid.uuid4, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("invited", "Invited"),
                            ("cancelled", "Cancelled"),
                            ("joined", "Joined"),
                            ("link-made", "Link Made"),
                            ("link-used", "Link Used"),
                            ("two-factor-reset", "Two Factor Reset"),
                            ("tokens-revoked", "Tokens Revoked"),
                            ("role-changed", "Role Changed"),
                            ("removed", "Removed"),
                            ("left-waiting", "Left Waiting"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "outcome",
                    models.CharField(
                        blank=True,
                        choices=[("waits", "Waits"), ("let-in", "Let In")],
                        max_length=10,
                    ),
                ),
                ("by", models.CharField(blank=True, max_length=200)),
                ("email", models.EmailField(max_length=254)),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("coordinator", "Coordinator"),
                            ("manager", "Manager"),
                            ("analyst", "Analyst"),
                        ],
                        max_length=12,
                    ),
                ),
                ("link_digest", models.CharField(blank=True, max_length=64)),
                (
                    "laboratory",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="account_notices",
                        to="participants.laboratory",
                    ),
                ),
                (
                    "read_by",
                    models.ManyToManyField(
                        related_name="read_notices", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "ordering": ["at"],
            },
        ),
        migrations.RunPython(mend_addresses, migrations.RunPython.noop),
    ]
