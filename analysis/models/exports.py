from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis.exports.formats import FORMATS
from analysis.runs.models import Run
from teams.models import Job, Member, Project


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
    # Written by analysis.exports.frozen. It needs no other row, and holds the experts' names.
    content = models.BinaryField()

    objects = RevisionManager()

    class Meta:
        ordering = ["-number"]
        constraints = [models.UniqueConstraint(fields=["project", "number"], name="one_revision_per_number")]

    def __str__(self) -> str:
        return gettext("Revision %(number)d") % {"number": self.number}


class ExportManager(models.Manager["Export"]):
    def get_queryset(self) -> models.QuerySet["Export"]:
        return super().get_queryset().defer("content")


class Export(Job):
    """One file for one member: of a revision, of an earlier run, or else of the project as it stands."""

    by = models.ForeignKey(Member, models.CASCADE, related_name="exports")
    format = models.CharField(max_length=20)
    run = models.ForeignKey(Run, models.CASCADE, null=True, related_name="+")
    revision = models.ForeignKey(Revision, models.CASCADE, null=True, related_name="+")
    filename = models.TextField(blank=True)
    size = models.PositiveBigIntegerField(default=0)
    warnings = models.JSONField(default=list)
    # Whether the file may tie ratings to names, which bars it once the project is anonymous.
    names_experts = models.BooleanField(default=False)
    content = models.BinaryField(null=True)

    objects = ExportManager()

    class Meta(Job.Meta):
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Export {self.pk}"

    @property
    def name(self) -> str:
        return FORMATS[self.format].name

    @property
    def extension(self) -> str:
        return FORMATS[self.format].extension

    def perform(self) -> None:
        from analysis.services.exports import perform_export

        perform_export(self)
