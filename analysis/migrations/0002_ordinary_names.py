"""New names in Python. No table or column changes."""

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("analysis", "0001_initial")]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.RenameField("run", "revision", "change_number"),
                migrations.AlterField(
                    "run", "change_number", models.PositiveIntegerField(db_column="revision", null=True)
                ),
                migrations.RenameField("export", "by", "actor"),
                migrations.AlterField(
                    "export",
                    "actor",
                    models.ForeignKey(
                        "teams.member", models.CASCADE, db_column="by_id", related_name="exports"
                    ),
                ),
                migrations.RenameModel("Study", "SensitivityAnalysis"),
                migrations.AlterModelTable("sensitivityanalysis", "analysis_study"),
                migrations.AlterField(
                    "sensitivityanalysis",
                    "project",
                    models.ForeignKey("teams.project", models.CASCADE, related_name="sensitivity_analyses"),
                ),
                migrations.AlterField(
                    "sensitivityanalysis",
                    "run",
                    models.OneToOneField("analysis.run", models.CASCADE, related_name="sensitivity"),
                ),
                migrations.RenameModel("Transfer", "ProjectFileJob"),
                migrations.AlterModelTable("projectfilejob", "analysis_transfer"),
                migrations.AlterField(
                    "projectfilejob",
                    "project",
                    models.ForeignKey(
                        "teams.project", models.CASCADE, null=True, related_name="project_file_jobs"
                    ),
                ),
            ]
        )
    ]
