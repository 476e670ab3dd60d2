import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("teams", "0004_job_language"),
    ]

    operations = [
        migrations.CreateModel(
            name="Effect",
            fields=[],
            options={
                "ordering": ["pk"],
                "proxy": True,
                "indexes": [],
                "constraints": [],
            },
            bases=("teams.failuremode",),
        ),
        migrations.AddField(
            model_name="failuremode",
            name="is_effect",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="failuremode",
            name="viewpoint",
            field=models.CharField(
                blank=True,
                choices=[("own_plant", "Own plant"), ("ship_to", "Ship-to plant"), ("end_user", "End user")],
                max_length=10,
                verbose_name="Viewpoint",
            ),
        ),
        migrations.AddField(
            model_name="project",
            name="is_linked",
            field=models.BooleanField(default=False),
        ),
        migrations.CreateModel(
            name="Element",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("position", models.IntegerField(default=0)),
                ("number", models.TextField(blank=True, verbose_name="Number")),
                ("name", models.TextField(verbose_name="Name")),
                (
                    "symbol",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("make", "Make"),
                            ("move", "Move"),
                            ("store", "Store"),
                            ("inspect", "Inspect"),
                        ],
                        max_length=10,
                        verbose_name="Flow symbol",
                    ),
                ),
                ("category", models.TextField(blank=True, verbose_name="Category")),
                ("archived_at", models.DateTimeField(blank=True, null=True)),
                (
                    "parent",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="children",
                        to="teams.element",
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="elements",
                        to="teams.project",
                    ),
                ),
            ],
            options={
                "ordering": ["position", "pk"],
            },
        ),
        migrations.AddField(
            model_name="failuremode",
            name="work_element",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="teams.element",
            ),
        ),
        migrations.CreateModel(
            name="Failure",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.TextField(blank=True, verbose_name="Failure mode")),
                ("archived_at", models.DateTimeField(blank=True, null=True)),
                (
                    "element",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="failures",
                        to="teams.element",
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="failures",
                        to="teams.project",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.AddField(
            model_name="failuremode",
            name="failure",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="rows",
                to="teams.failure",
            ),
        ),
        migrations.AddField(
            model_name="failuremode",
            name="lower_failure",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="upper_rows",
                to="teams.failure",
            ),
        ),
        migrations.CreateModel(
            name="Function",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("text", models.TextField(blank=True, verbose_name="Function")),
                ("requirement", models.TextField(blank=True, verbose_name="Requirement")),
                ("characteristic_number", models.TextField(blank=True, verbose_name="Characteristic number")),
                ("characteristic", models.TextField(blank=True, verbose_name="Characteristic")),
                ("specification", models.TextField(blank=True, verbose_name="Specification")),
                ("special_class", models.TextField(blank=True, verbose_name="Special characteristic")),
                ("archived_at", models.DateTimeField(blank=True, null=True)),
                (
                    "element",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="functions",
                        to="teams.element",
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="functions",
                        to="teams.project",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.AddField(
            model_name="failure",
            name="function",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="failures",
                to="teams.function",
            ),
        ),
        migrations.CreateModel(
            name="RowBeforeLinking",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("effect", models.TextField(blank=True)),
                ("linked_effect", models.TextField(blank=True)),
                ("rationale", models.TextField(blank=True)),
                (
                    "mode",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="teams.failuremode"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="FailureEffect",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "effect",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="failure_links",
                        to="teams.failuremode",
                    ),
                ),
                (
                    "failure",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="effect_links",
                        to="teams.failure",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "constraints": [
                    models.UniqueConstraint(fields=("failure", "effect"), name="one_link_per_effect")
                ],
            },
        ),
    ]
