from django.conf import settings
from django.db import models

from teams.jobs.models import runs_alone
from teams.models import Job, Project


class ProjectFileJobManager(models.Manager["ProjectFileJob"]):
    def get_queryset(self) -> models.QuerySet["ProjectFileJob"]:
        return super().get_queryset().defer("content")


class ProjectFileJob(Job):
    """A project file on its way in or out, for one user."""

    # One on its way in has no project until it is done.
    project = models.ForeignKey(Project, models.CASCADE, null=True, related_name="project_file_jobs")  # type: ignore[assignment]
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    is_import = models.BooleanField()
    all_runs = models.BooleanField(default=True)
    # Whether the file ties ratings to names, which bars it once the project is anonymous.
    names_experts = models.BooleanField(default=True)
    filename = models.TextField(blank=True)
    size = models.PositiveBigIntegerField(default=0)
    content = models.BinaryField(null=True)

    objects = ProjectFileJobManager()

    class Meta:
        db_table = "analysis_transfer"
        ordering = ["-pk"]
        constraints = [runs_alone("analysis_transfer")]

    def __str__(self) -> str:
        return f"Project file job {self.pk}"
