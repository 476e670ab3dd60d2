"""Asking for runs, carrying them out, and finding the one to show."""

from dataclasses import dataclass

from django.db import transaction
from django.db.models import Max

from analysis.engine import ENGINE_VERSION
from analysis.engine.ranking import rank_all
from analysis.models import Run, SensitivityAnalysis
from analysis.results.ranking_results import RankingResults
from analysis.results.working import pack_working, tables_of
from analysis.runs.snapshots import take_snapshot
from teams.jobs.runner import enqueue
from teams.models import AgreedValue, Project, Rating
from teams.projects.changes import lock_project


@dataclass(frozen=True)
class LatestRuns:
    """A project's newest finished run, and the run that is under way or failed since."""

    latest: Run | None
    following: Run | None


def latest_runs_of(project: Project) -> LatestRuns:
    newest = project.runs.first()
    if newest is None or newest.status == Run.Status.DONE:
        return LatestRuns(newest, None)
    return LatestRuns(project.runs.filter(status=Run.Status.DONE).first(), newest)


def request_run(project: Project) -> Run:
    """Queue a run, unless one is waiting already: that one will see this change too."""
    with lock_project(project.pk):
        if waiting := project.runs.filter(status=Run.Status.QUEUED, change_number=None).first():
            return waiting
        run = project.runs.create(number=(project.runs.aggregate(last=Max("number"))["last"] or 0) + 1)
        enqueue(run)
        return run


def has_anything_to_rank(project: Project) -> bool:
    return (
        project.runs.exists()
        or AgreedValue.objects.filter(factor__project=project).exists()
        or Rating.objects.counted(project).exists()
    )


def perform_run(run: Run) -> None:
    if run.change_number is None:
        snapshot, change_number = take_snapshot(run.project_id)
        run.store(snapshot=snapshot.to_bytes(), change_number=change_number)
    else:
        snapshot = run.frozen_input()
    rankings = rank_all(
        snapshot.panel,
        parameters=snapshot.parameters,
        on_progress=lambda done, total: run.report(done + 2, total + 4),
    )
    ranking = RankingResults.of(snapshot, rankings)
    results, working = ranking.to_bytes(), pack_working(tables_of(rankings))
    with transaction.atomic():
        run.finish(
            results=results, working=working, engine_version=ENGINE_VERSION, ranked_count=len(ranking.rated)
        )
        if ranking.rated:
            enqueue(SensitivityAnalysis.objects.create(project_id=run.project_id, run=run))
