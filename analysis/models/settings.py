from django.db import models
from django.utils.translation import gettext_lazy as _

from analysis.engine.trust.consensus import CONSENSUS
from teams.models import Project


class RankingSettings(models.Model):
    """A project's choices about its rankings. A project without this row uses the defaults."""

    class Combine(models.TextChoices):
        ROUNDED_MEAN = "rounded_mean", _("Mean, rounded to a level")
        MEAN = "mean", _("Mean")
        MEDIAN = "median", _("Median")
        MAX = "max", _("Highest rating")

    class FactorSource(models.TextChoices):
        EQUAL = "equal", _("Equal")
        TYPED = "typed", _("Typed")
        IMPORTANCE = "importance", _("Importance ratings")
        PAIRWISE = "pairwise", _("Comparisons in pairs")

    class ExpertSource(models.TextChoices):
        EQUAL = "equal", _("Equal")
        TYPED = "typed", _("Typed")
        POINTS = "points", _("Points table")

    project = models.OneToOneField(Project, models.CASCADE, related_name="ranking_settings")
    combine = models.CharField(_("team value"), max_length=20, choices=Combine, default=Combine.ROUNDED_MEAN)
    factor_source = models.CharField(
        _("factor weights"), max_length=20, choices=FactorSource, default=FactorSource.EQUAL
    )
    expert_source = models.CharField(
        _("expert weights"), max_length=20, choices=ExpertSource, default=ExpertSource.EQUAL
    )
    # "consensus" or a method's key.
    decide_by = models.CharField(_("decide by"), max_length=40, default=CONSENSUS)
    # Empty means DEFAULT_CONSENSUS, which a new method does not join.
    consensus_methods = models.JSONField(default=list, blank=True)
    # {"dea": {"ratio": 9}}. What is missing takes the paper's value.
    parameters = models.JSONField(default=dict, blank=True)

    def __str__(self) -> str:
        return f"Ranking settings of project {self.project_id}"

    @classmethod
    def of(cls, project: Project) -> "RankingSettings":
        """The settings in force."""
        settings = cls.objects.filter(project=project).first() or cls(project=project)
        if project.anonymous:
            # With all the weight on one expert, the team values would be that person's ratings.
            settings.expert_source = cls.ExpertSource.EQUAL.value
        return settings
