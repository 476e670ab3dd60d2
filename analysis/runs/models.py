from typing import Any

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis.engine.result import Table
from analysis.engine.trust.agenda_items import Agenda
from analysis.engine.trust.consensus import CONSENSUS
from analysis.engine.trust.stability import Stability
from analysis.engine.trust.whatif import Threshold
from analysis.results.ranking_results import RankingResults
from analysis.results.snapshot import Snapshot
from analysis.results.trust_codecs import STORED_AGENDA, STORED_STABILITY, STORED_THRESHOLDS
from analysis.results.working import unpack_working
from teams.jobs.models import runs_alone
from teams.models import Job, Project


class RunManager(models.Manager["Run"]):
    def get_queryset(self) -> models.QuerySet["Run"]:
        # The large parts load only when they are read.
        return super().get_queryset().defer("snapshot", "results", "working")


class Run(Job):
    """One ranking of a project by every method. Once done, its figures never change."""

    number = models.PositiveIntegerField()
    # The project's change number when the input was frozen, which is when a worker first took the run.
    change_number = models.PositiveIntegerField(null=True, db_column="revision")
    engine_version = models.CharField(max_length=20, blank=True)
    ranked_count = models.PositiveIntegerField(default=0)
    snapshot = models.BinaryField(null=True)
    results = models.BinaryField(null=True)
    working = models.BinaryField(null=True)

    objects = RunManager()

    class Meta(Job.Meta):
        ordering = ["-number"]
        constraints = [
            *Job.Meta.constraints,
            models.UniqueConstraint(fields=["project", "number"], name="one_run_per_number"),
        ]

    def __str__(self) -> str:
        return gettext("Run %(number)d") % {"number": self.number}

    @property
    def is_stale(self) -> bool:
        return self.change_number is not None and self.change_number < self.project.inputs_change_number

    def frozen_input(self, *, with_ratings: bool = True) -> Snapshot:
        assert self.snapshot is not None
        return Snapshot.from_bytes(self.snapshot, with_ratings=with_ratings)

    def load_ranking(self, *, with_ratings: bool = False) -> RankingResults:
        assert self.results is not None
        snapshot = self.frozen_input(with_ratings=with_ratings)
        ranking = RankingResults.from_bytes(self.results, snapshot, stability=self.load_stability())
        return ranking.without_split_classes() if self.project.anonymous else ranking

    def tables(self, method: str | None = None) -> dict[str, list[Table]]:
        assert self.working is not None
        return unpack_working(self.working, method)

    def load_agenda(self) -> Agenda | None:
        return STORED_AGENDA.decode((found := self.sensitivity_or_none) and found.agenda)

    def load_thresholds(self) -> list[Threshold] | None:
        return STORED_THRESHOLDS.decode((found := self.sensitivity_or_none) and found.thresholds)

    def load_stability(self) -> Stability | None:
        return STORED_STABILITY.decode((found := self.sensitivity_or_none) and found.stability)

    @property
    def sensitivity_or_none(self) -> "SensitivityAnalysis | None":
        # The agenda is large, and few pages read it.
        light = SensitivityAnalysis.objects.defer("agenda")
        models.prefetch_related_objects([self], models.Prefetch("sensitivity", light))
        return getattr(self, "sensitivity", None)


class SensitivityAnalysis(Job):
    """The slower questions about a run, answered after its rankings appear. Each is stored as it is ready."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="sensitivity_analyses")
    run = models.OneToOneField(Run, models.CASCADE, related_name="sensitivity")
    # Someone asked for it, so it runs to the end whatever its size, and even if a newer run arrives.
    requested = models.BooleanField(default=False)
    # In their stored forms, which the run's `load_` methods decode.
    agenda: Any = models.JSONField(null=True)
    thresholds: Any = models.JSONField(null=True)
    stability: Any = models.JSONField(null=True)

    class Meta:
        db_table = "analysis_study"
        constraints = [runs_alone("analysis_study")]

    def __str__(self) -> str:
        return f"Sensitivity analysis of run {self.run_id}"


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
