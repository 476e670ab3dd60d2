from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from teams.projects.models import Factor, Member, Project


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


class AgreedValue(models.Model):
    """The team's decision for a cell. It replaces the ratings until a later round rates the cell again."""

    mode = models.ForeignKey(FailureMode, models.CASCADE, related_name="agreed_values")
    factor = models.ForeignKey(Factor, models.CASCADE, related_name="agreed_values")
    level = models.FloatField()
    rationale = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["mode", "factor"], name="one_agreed_value_per_cell")]

    def __str__(self) -> str:
        return f"{self.level:g}"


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
