from typing import Any

from django.db import models

from analysis.engine.result import Table
from analysis.results.ranking_results import Report
from analysis.results.snapshot import Snapshot
from analysis.results.working import unpack_working
from teams.models import Job


class RunManager(models.Manager["Run"]):
    def get_queryset(self) -> models.QuerySet["Run"]:
        # The large parts load only when they are read.
        return super().get_queryset().defer("snapshot", "results", "working")


class Run(Job):
    """One ranking of a project by every method. Once done, its figures never change."""

    number = models.PositiveIntegerField()
    # The project's revision when the input was frozen, which is when a worker first took the run.
    revision = models.PositiveIntegerField(null=True)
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
        return f"Run {self.number}"

    def perform(self) -> None:
        from analysis.services.runs import perform_run

        perform_run(self)

    @property
    def is_stale(self) -> bool:
        return self.revision is not None and self.revision < self.project.inputs_revision

    def frozen_input(self, *, with_ratings: bool = True) -> Snapshot:
        assert self.snapshot is not None
        return Snapshot.from_bytes(self.snapshot, with_ratings=with_ratings)

    def as_report(self, *, with_ratings: bool = False) -> Report:
        assert self.results is not None
        study = self.study_or_none
        snapshot = self.frozen_input(with_ratings=with_ratings)
        report = Report.from_bytes(self.results, snapshot, stability=study.stability if study else None)
        return report.without_split_classes() if self.project.anonymous else report

    def tables(self, method: str | None = None) -> dict[str, list[Table]]:
        assert self.working is not None
        return unpack_working(self.working, method)

    @property
    def study_or_none(self) -> "Study | None":
        return getattr(self, "study", None)


class Study(Job):
    """The slower questions about a run, answered after its rankings appear. Each is stored as it is ready."""

    run = models.OneToOneField(Run, models.CASCADE, related_name="study")
    # Someone asked for it, so it runs to the end whatever its size, and even if a newer run arrives.
    requested = models.BooleanField(default=False)
    agenda: Any = models.JSONField(null=True)
    thresholds: Any = models.JSONField(null=True)
    stability: Any = models.JSONField(null=True)

    def __str__(self) -> str:
        return f"Study of run {self.run_id}"

    def perform(self) -> None:
        from analysis.services.studies import perform_study

        perform_study(self)
