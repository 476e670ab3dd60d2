from typing import Any

from django.conf import settings
from django.db import models

from teams.jobs.models import Job
from teams.projects.models import Project


class ImportManager(models.Manager["Import"]):
    def get_queryset(self) -> models.QuerySet["Import"]:
        return super().get_queryset().defer("content", "journal")


class Import(Job):
    """An uploaded worksheet, from its preview to its undoing. The job's status is that of its `step`."""

    class Step(models.TextChoices):
        READ = "read"
        APPLY = "apply"
        UNDO = "undo"

    # A file that starts a project has none until it is applied, so an abandoned preview leaves nothing.
    project = models.ForeignKey(Project, models.CASCADE, null=True, related_name="imports")  # type: ignore[assignment]
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    undone_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    step = models.CharField(max_length=10, choices=Step, default=Step.READ)
    filename = models.TextField()
    size = models.PositiveIntegerField()
    # Dropped once applied, since it may tie names to ratings.
    content = models.BinaryField(null=True)
    # The user's corrections and choices. With `recall`, reading looks for remembered ones first.
    options = models.JSONField(default=dict)
    recall = models.BooleanField(default=False)
    preview: Any = models.JSONField(null=True)
    # What undoing needs: see teams.importing.journal.
    journal: Any = models.JSONField(null=True)
    applied_at = models.DateTimeField(null=True)
    undone_at = models.DateTimeField(null=True)

    objects = ImportManager()

    class Meta(Job.Meta):
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.filename

    @property
    def state(self) -> str:
        if self.is_pending:
            return {"read": "reading", "apply": "importing", "undo": "undoing"}[self.step]
        if self.applied_at:
            return "undone" if self.undone_at else "imported"
        unread = self.step == self.Step.READ and self.status == self.Status.FAILED
        return "blocked" if unread or not self.preview or self.preview["errors"] else "ready"


class RememberedReading(models.Model):
    """A user's corrections, for their next file with the same headers."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    # The headers as the reader finds them by itself, and as it finds them with the corrections.
    fingerprint = models.CharField(max_length=64)
    corrected_fingerprint = models.CharField(max_length=64)
    options = models.JSONField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["user", "fingerprint"], name="one_reading_per_headers")
        ]

    def __str__(self) -> str:
        return f"Remembered reading {self.pk}"
