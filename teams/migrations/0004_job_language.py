from django.db import migrations, models

import teams.jobs.models


class Migration(migrations.Migration):
    dependencies = [
        ("teams", "0003_ordinary_names"),
    ]

    operations = [
        migrations.AddField(
            model_name="import",
            name="language",
            field=models.CharField(default=teams.jobs.models.current_language, max_length=20),
        ),
    ]
