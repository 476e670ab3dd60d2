from django.db import migrations, models

import teams.jobs.models


class Migration(migrations.Migration):
    dependencies = [
        ("analysis", "0002_ordinary_names"),
    ]

    operations = [
        migrations.AddField(
            model_name="export",
            name="language",
            field=models.CharField(default=teams.jobs.models.current_language, max_length=20),
        ),
        migrations.AddField(
            model_name="projectfilejob",
            name="language",
            field=models.CharField(default=teams.jobs.models.current_language, max_length=20),
        ),
        migrations.AddField(
            model_name="run",
            name="language",
            field=models.CharField(default=teams.jobs.models.current_language, max_length=20),
        ),
        migrations.AddField(
            model_name="sensitivityanalysis",
            name="language",
            field=models.CharField(default=teams.jobs.models.current_language, max_length=20),
        ),
    ]
