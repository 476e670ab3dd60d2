"""Components with uncertain failure rates, the systems built of them, and their links to failure modes."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from analysis.engine.reliability.life import Life
from teams.models import FailureMode, Project


class Mission(models.Model):
    """The period that a project's reliabilities refer to. A project without this row uses a year."""

    project = models.OneToOneField(Project, models.CASCADE, related_name="mission")
    hours = models.FloatField(_("mission time"), default=8760)

    def __str__(self) -> str:
        return f"{self.hours:g} h"

    @classmethod
    def of(cls, project: Project) -> "Mission":
        return cls.objects.filter(project=project).first() or cls(project=project)


class Component(models.Model):
    class Unit(models.TextChoices):
        PER_MILLION_HOURS = "per_million_hours", _("per million hours")
        PER_HOUR = "per_hour", _("per hour")
        PER_YEAR = "per_year", _("per year")
        FIT = "fit", _("FIT")
        MTBF = "mtbf_hours", _("hours MTBF")

    project = models.ForeignKey(Project, models.CASCADE, related_name="components")
    # Counts from 1 within the project and is never reused. Systems refer to it, so they survive a move.
    key = models.PositiveIntegerField()
    name = models.TextField(_("name"))
    # As typed, in `unit`, and always rising: a low MTBF is a high rate.
    low = models.FloatField(_("low"))
    likely = models.FloatField(_("likely"))
    high = models.FloatField(_("high"))
    unit = models.CharField(_("unit"), max_length=20, choices=Unit, default=Unit.PER_MILLION_HOURS)
    # 1 is exponential life.
    shape = models.FloatField(_("Weibull shape"), default=1)
    source = models.TextField(_("source"), blank=True)
    archived_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["key"]
        constraints = [models.UniqueConstraint(fields=["project", "key"], name="one_component_per_key")]

    def __str__(self) -> str:
        return self.name

    @property
    def life(self) -> Life:
        return Life.stated(self.low, self.likely, self.high, self.unit, self.shape)


class System(models.Model):
    project = models.ForeignKey(Project, models.CASCADE, related_name="systems")
    name = models.TextField(_("name"))
    # A block is {"kind": "series" | "parallel" | "k_of_n", "k", "name", "parts"};
    # each part is a block or {"component": key}.
    structure = models.JSONField()
    # Rises with each save, so that one editor cannot overwrite another unawares.
    version = models.PositiveIntegerField(default=1)
    archived_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name


class ModeLink(models.Model):
    """Says that a failure mode is a share of a component's failures."""

    class Severity(models.TextChoices):
        CATASTROPHIC = "I", _("I, catastrophic")
        CRITICAL = "II", _("II, critical")
        MARGINAL = "III", _("III, marginal")
        MINOR = "IV", _("IV, minor")

    mode = models.OneToOneField(FailureMode, models.CASCADE, related_name="component_link")
    component = models.ForeignKey(Component, models.CASCADE, related_name="links")
    ratio = models.FloatField(_("mode ratio"))
    effect_probability = models.FloatField(_("effect probability"), null=True, blank=True)
    severity_class = models.CharField(_("severity class"), max_length=3, choices=Severity, blank=True)
    archived_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.ratio:g} of component {self.component_id}"
