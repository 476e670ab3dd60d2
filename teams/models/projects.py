from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class Project(models.Model):
    class Kind(models.TextChoices):
        DESIGN = "design", _("Design FMEA")
        PROCESS = "process", _("Process FMEA")
        EQUIPMENT = "equipment", _("Equipment FMEA")

    name = models.CharField(_("name"), max_length=200)
    number = models.CharField(_("FMEA number"), max_length=100, blank=True)
    kind = models.CharField(_("kind"), max_length=20, choices=Kind, default=Kind.DESIGN)
    scope = models.TextField(_("scope"), blank=True)
    started_on = models.DateField(_("start date"), null=True, blank=True)
    due_on = models.DateField(_("key date"), null=True, blank=True)
    # Further lines of the title block, as [label, text] pairs.
    header = models.JSONField(default=list, blank=True)
    credit = models.TextField(_("source"), blank=True)
    anonymous = models.BooleanField(_("anonymous ratings"), default=False)
    tolerance = models.PositiveSmallIntegerField(_("tolerated spread"), default=1)
    created_at = models.DateTimeField(default=timezone.now)
    archived_at = models.DateTimeField(null=True, blank=True)

    # Moves with every change that others can see. The two below remember its value
    # at the last change to what rankings read, and to what raters read.
    revision = models.PositiveIntegerField(default=0)
    inputs_revision = models.PositiveIntegerField(default=0)
    worksheet_revision = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return self.name


class Factor(models.Model):
    project = models.ForeignKey(Project, models.CASCADE, related_name="factors")
    key = models.CharField(max_length=40)
    name = models.CharField(_("name"), max_length=200)
    position = models.PositiveSmallIntegerField()
    # One {"term", "criterion"} a level, from the least risky to the most.
    scale = models.JSONField()
    weight = models.FloatField(_("typed weight"), default=1)

    class Meta:
        ordering = ["position"]
        constraints = [models.UniqueConstraint(fields=["project", "key"], name="one_factor_per_key")]

    def __str__(self) -> str:
        return self.name

    @property
    def levels(self) -> int:
        return len(self.scale)

    def as_json(self) -> dict[str, Any]:
        return {"key": self.key, "name": self.name, "scale": self.scale}
