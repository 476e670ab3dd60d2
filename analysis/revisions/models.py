from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from teams.models import Project


class RevisionManager(models.Manager["Revision"]):
    def get_queryset(self) -> models.QuerySet["Revision"]:
        return super().get_queryset().defer("content")


class Revision(models.Model):
    """A numbered issue of the whole FMEA. It never changes, except that an erased person's name goes."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="revisions")
    number = models.PositiveIntegerField()
    note = models.TextField(_("note"))
    issued_by = models.CharField(max_length=150)
    issued_at = models.DateTimeField(default=timezone.now)
    mode_count = models.PositiveIntegerField()
    rating_count = models.PositiveIntegerField()
    # Written by analysis.revisions.storage. It needs no other row, and holds the experts' names.
    content = models.BinaryField()

    objects = RevisionManager()

    class Meta:
        ordering = ["-number"]
        constraints = [models.UniqueConstraint(fields=["project", "number"], name="one_revision_per_number")]

    def __str__(self) -> str:
        return gettext("Revision %(number)d") % {"number": self.number}
