from typing import Any, Self

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone, translation
from django.utils.translation import gettext_lazy as _

from teams.projects.models import Project


class ClaimLostError(Exception):
    """The job was given to another worker, whose result is the one that counts."""


def current_language() -> str:
    return translation.get_language() or settings.LANGUAGE_CODE


def runs_alone(table: str) -> models.UniqueConstraint:
    """One running job of a kind for each project, so that no project, however busy, fills the workers."""
    return models.UniqueConstraint(
        fields=["project"], condition=Q(status="running"), name=f"{table}_runs_alone"
    )


class Job(models.Model):
    """Background work whose whole record is this row. Each subclass is in `teams.jobs.registry`."""

    class Status(models.TextChoices):
        QUEUED = "queued", _("Queued")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")

    project = models.ForeignKey(Project, models.CASCADE, related_name="%(class)ss")
    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED, db_index=True)
    progress = models.PositiveSmallIntegerField(default=0)
    error = models.TextField(blank=True)
    # That of whoever asked, so that files and errors come back in it.
    language = models.CharField(max_length=20, default=current_language)
    attempts = models.PositiveSmallIntegerField(default=0)
    created_at = models.DateTimeField(default=timezone.now)
    # When it was last sent to a worker or, while it runs, last heard from.
    seen_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True, blank=True)

    has_lost_claim = False

    class Meta:
        abstract = True
        constraints = [runs_alone("%(app_label)s_%(class)s")]

    def report(self, done: float, total: float) -> None:
        """Note progress. The heartbeat stores it, so it shows even from inside a transaction."""
        if self.has_lost_claim:
            raise ClaimLostError
        self.progress = int(100 * done / total) if total else 0

    def claimed(self) -> models.QuerySet[Self]:
        rows = type(self)._default_manager
        return rows.filter(pk=self.pk, status=self.Status.RUNNING, attempts=self.attempts)

    def store(self, **fields: Any) -> None:
        if not self.claimed().update(**fields):
            raise ClaimLostError

    def finish(self, **results: Any) -> None:
        """Store the results. Call it inside the transaction of any other writes, to make them happen once."""
        self.store(status=self.Status.DONE, progress=100, finished_at=timezone.now(), **results)

    @property
    def is_pending(self) -> bool:
        return self.status in (self.Status.QUEUED, self.Status.RUNNING)

    @property
    def is_delayed(self) -> bool:
        return self.status == self.Status.QUEUED and (timezone.now() - self.created_at).total_seconds() > 5
