import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("teams", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Submission",
            fields=[
                ("key", models.CharField(max_length=64, primary_key=True, serialize=False)),
                ("at", models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
                ("is_answered", models.BooleanField(default=False)),
                ("location", models.TextField(blank=True)),
                ("receipt", models.JSONField(null=True)),
                ("session_key", models.CharField(blank=True, max_length=40)),
            ],
        ),
    ]
