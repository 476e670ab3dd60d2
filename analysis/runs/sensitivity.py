"""The job that follows a run: the agenda, the weights' thresholds and the stability."""

import time

from django.conf import settings
from django.utils import timezone

from analysis.engine.trust.agenda import agenda, confirm_first
from analysis.engine.trust.stability import stability
from analysis.engine.trust.whatif import weight_thresholds
from analysis.models import Run, SensitivityAnalysis
from analysis.results.trust_codecs import STORED_AGENDA, STORED_STABILITY, STORED_THRESHOLDS
from teams.jobs.runner import enqueue

# Above this, 500 rankings take minutes, so they wait until someone asks.
MOST_MODES_UNASKED = 2000


class OutdatedError(Exception):
    """A newer run exists, and its study should have the worker."""


def request_sensitivity(run: Run) -> None:
    """Complete a study that was cut short or has failed."""
    now = timezone.now()
    analyses = SensitivityAnalysis.objects.filter(run=run, stability__isnull=True)
    analyses.update(requested=True)
    ended = analyses.filter(status__in=[SensitivityAnalysis.Status.DONE, SensitivityAnalysis.Status.FAILED])
    if ended.update(
        status=SensitivityAnalysis.Status.QUEUED, error="", progress=0, created_at=now, seen_at=now
    ):
        enqueue(SensitivityAnalysis.objects.get(run=run))


def perform_sensitivity(sensitivity: SensitivityAnalysis) -> None:
    run = sensitivity.run
    newer = Run.objects.filter(project_id=run.project_id, number__gt=run.number)
    checked_at = 0.0

    def carry_on(done: int, total: int) -> None:
        nonlocal checked_at
        sensitivity.report(done, total)
        if not sensitivity.requested and time.monotonic() - checked_at > 0.3:
            checked_at = time.monotonic()
            if newer.exists():
                raise OutdatedError

    try:
        carry_on(0, 1)
        snapshot = run.frozen_input()
        if run.project.anonymous and snapshot.has_equal_experts:
            # An earlier run's input may still say who gave what.
            snapshot = snapshot.with_stand_ins()
        panel, decision = snapshot.panel, snapshot.decision
        plan = agenda(
            panel,
            tolerance=snapshot.tolerance,
            on_progress=lambda *_: carry_on(0, 1),
            safeguarded=True,
            replaced=snapshot.replaced,
            **decision,
        )
        in_full = sensitivity.requested or run.ranked_count <= MOST_MODES_UNASKED
        plan = confirm_first(panel, plan, **decision) if in_full else plan
        sensitivity.store(agenda=STORED_AGENDA.encode(plan))
        if in_full:
            ranges = stability(panel, draws=settings.STABILITY_DRAWS, on_progress=carry_on, **decision)
            sensitivity.store(stability=STORED_STABILITY.encode(ranges))
            sensitivity.store(thresholds=STORED_THRESHOLDS.encode(weight_thresholds(panel, **decision)))
    except OutdatedError:
        pass
    sensitivity.finish()
