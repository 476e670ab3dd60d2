from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from teams.projects.models import Member, Project


class FailureModeQuerySet(models.QuerySet["FailureMode"]):
    def active(self) -> "FailureModeQuerySet":
        return self.filter(archived_at=None)


class FailureMode(models.Model):
    """One effect–mode–cause chain."""

    TEXT_FIELDS = (
        "code",
        "system",
        "item",
        "function",
        "requirement",
        "name",
        "effect",
        "cause",
        "prevention_control",
        "detection_control",
        "classification",
    )

    project = models.ForeignKey(Project, models.CASCADE, related_name="modes")
    position = models.IntegerField()
    code = models.TextField(_("ID"), blank=True)
    system = models.TextField(_("System"), blank=True)
    item = models.TextField(_("Item"), blank=True)
    function = models.TextField(_("Function"), blank=True)
    requirement = models.TextField(_("Requirement"), blank=True)
    name = models.TextField(_("Failure mode"), blank=True)
    effect = models.TextField(_("Effect"), blank=True)
    cause = models.TextField(_("Cause"), blank=True)
    prevention_control = models.TextField(_("Prevention control"), blank=True)
    detection_control = models.TextField(_("Detection control"), blank=True)
    classification = models.TextField(_("Classification"), blank=True)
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
