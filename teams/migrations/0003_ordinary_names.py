"""New names in Python. No table or column changes."""

import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("teams", "0002_submissions")]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.RenameField("project", "revision", "change_number"),
                migrations.AlterField(
                    "project", "change_number", models.PositiveIntegerField(db_column="revision", default=0)
                ),
                migrations.RenameField("project", "inputs_revision", "inputs_change_number"),
                migrations.AlterField(
                    "project",
                    "inputs_change_number",
                    models.PositiveIntegerField(db_column="inputs_revision", default=0),
                ),
                migrations.RenameField("project", "worksheet_revision", "worksheet_change_number"),
                migrations.AlterField(
                    "project",
                    "worksheet_change_number",
                    models.PositiveIntegerField(db_column="worksheet_revision", default=0),
                ),
                migrations.RenameField("member", "seated_at", "joined_at"),
                migrations.AlterField(
                    "member",
                    "joined_at",
                    models.DateTimeField(db_column="seated_at", default=django.utils.timezone.now),
                ),
                migrations.RenameField("invitation", "seat", "member"),
                migrations.AlterField(
                    "invitation",
                    "member",
                    models.ForeignKey(
                        "teams.member", models.CASCADE, db_column="seat_id", null=True, related_name="+"
                    ),
                ),
                migrations.RenameField("event", "by", "actor"),
                migrations.AlterField(
                    "event",
                    "actor",
                    models.ForeignKey(
                        "teams.member", models.CASCADE, db_column="by_id", null=True, related_name="+"
                    ),
                ),
            ]
        )
    ]
