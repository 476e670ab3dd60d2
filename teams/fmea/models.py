from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from teams.projects.models import Member, Project
from teams.worksheets.records import ROW_FIELDS


class FailureModeQuerySet(models.QuerySet["FailureMode"]):
    def active(self) -> "FailureModeQuerySet":
        return self.filter(archived_at=None)


class FailureMode(models.Model):
    """One effect–mode–cause chain."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="modes")
    position = models.IntegerField()
    # A column for each of ROW_FIELDS is added below. Those that code reads by name are typed here.
    code: str
    item: str
    name: str
    # Imported columns of no known meaning, as [header, text] pairs: jsonb would reorder an object's keys.
    extra = models.JSONField(default=list, blank=True)
    no_action_reason = models.TextField(_("Reason for no action"), blank=True)
    archived_at = models.DateTimeField(null=True, blank=True)

    objects = FailureModeQuerySet.as_manager()

    class Meta:
        ordering = ["position", "pk"]
        indexes = [models.Index(fields=["project", "position"])]

    def __str__(self) -> str:
        return f"{self.code} {self.name}".strip()


for _name, _field in ROW_FIELDS.items():
    FailureMode.add_to_class(_name, models.TextField(_(_field.label), blank=True))


class Suggestion(models.Model):
    """A failure mode that an expert thinks is missing."""

    class Status(models.TextChoices):
        WAITING = "waiting", _("Waiting")
        ACCEPTED = "accepted", _("Accepted")
        DECLINED = "declined", _("Declined")

    project = models.ForeignKey(Project, models.CASCADE, related_name="suggestions")
    member = models.ForeignKey(Member, models.CASCADE, related_name="+")
    item = models.TextField(_("Item"), blank=True)
    name = models.TextField(_("Failure mode"))
    effect = models.TextField(_("Effect"), blank=True)
    cause = models.TextField(_("Cause"), blank=True)
    status = models.CharField(max_length=20, choices=Status, default=Status.WAITING)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]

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
