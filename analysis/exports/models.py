from django.db import models

from analysis.exports.formats import FORMATS
from analysis.revisions.models import Revision
from analysis.runs.models import Run
from teams.models import Job, Member


class ExportManager(models.Manager["Export"]):
    def get_queryset(self) -> models.QuerySet["Export"]:
        return super().get_queryset().defer("content")


class Export(Job):
    """One file for one member: of a revision, of an earlier run, or else of the project as it stands."""

    actor = models.ForeignKey(Member, models.CASCADE, related_name="exports", db_column="by_id")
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
