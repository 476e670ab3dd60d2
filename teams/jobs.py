"""Runs jobs: on Celery workers where Redis is configured, and otherwise on background threads.

The broker only says "look at this row". A message may be lost or come twice: the claim is a
conditional update, and the sweeper sends again whatever has waited or gone silent.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from celery import shared_task
from django.apps import apps
from django.conf import settings
from django.db import (
    DatabaseError,
    IntegrityError,
    InterfaceError,
    OperationalError,
    connections,
    transaction,
)
from django.db.models import F
from django.utils import timezone
from django.utils.translation import gettext as _

from teams.errors import RefusedError
from teams.models.jobs import ClaimLostError, Job

logger = logging.getLogger(__name__)

MAX_ATTEMPTS = 3
HEARTBEAT_SECONDS = 0.5
SWEEP_SECONDS = 3


def enqueue(job: Job) -> None:
    """Start a saved job once the current transaction commits."""
    transaction.on_commit(lambda: _dispatch(type(job), job.pk))


def retry(job: Job) -> None:
    failed = type(job)._default_manager.filter(pk=job.pk, status=Job.Status.FAILED)
    now = timezone.now()
    if failed.update(status=Job.Status.QUEUED, error="", progress=0, created_at=now, seen_at=now):
        enqueue(job)


@shared_task(name="fmeaweb.run_job")
def run_job(label: str, pk: int) -> None:
    model = apps.get_model(label)
    if job := _claim(model, pk):
        _perform(job)
        waiting = model._default_manager.filter(project_id=job.project_id, status=Job.Status.QUEUED)
        if following := waiting.only("pk").order_by("pk").first():
            enqueue(following)


def run_waiting() -> None:
    """Run every queued job here and now, and the jobs that they queue."""
    for _pass in job_models():
        for model in job_models():
            queued = model._default_manager.filter(status=Job.Status.QUEUED).order_by("pk")
            for pk in list(queued.values_list("pk", flat=True)):
                if job := _claim(model, pk):
                    _perform(job)


def job_models() -> list[type[Job]]:
    return [model for model in apps.get_models() if issubclass(model, Job)]


def sweep() -> None:
    """Requeue jobs whose worker died, and send again those that no worker has taken."""
    now = timezone.now()
    for model in job_models():
        jobs = model._default_manager
        silent = jobs.filter(
            status=Job.Status.RUNNING, seen_at__lt=now - timedelta(seconds=settings.JOB_SILENCE_SECONDS)
        )
        if silent.exists():
            error = _("The worker stopped before it finished, several times over.")
            silent.filter(attempts__gte=MAX_ATTEMPTS).update(status=Job.Status.FAILED, error=error)
            silent.update(status=Job.Status.QUEUED, progress=0)
        waiting = jobs.filter(status=Job.Status.QUEUED, seen_at__lt=now - timedelta(seconds=SWEEP_SECONDS))
        for pk in list(waiting.values_list("pk", flat=True)):
            if waiting.filter(pk=pk).update(seen_at=now):
                _dispatch(model, pk)


def start_sweeper() -> None:
    def keep_sweeping() -> None:
        while True:
            time.sleep(SWEEP_SECONDS)
            _guarded(sweep)

    threading.Thread(target=keep_sweeping, name="sweeper", daemon=True).start()


def _dispatch(model: type[Job], pk: int) -> None:
    # Even publishing gets a thread, so that a broker that is down never holds up a request.
    def start() -> None:
        if settings.REDIS_URL:
            run_job.apply_async((model._meta.label, pk), expires=60)
        else:
            run_job.run(model._meta.label, pk)

    threading.Thread(target=_guarded, args=[start], daemon=True).start()


def _guarded(work: Callable[[], None]) -> None:
    try:
        work()
    except Exception as error:
        logger.warning("Background work is delayed: %s", type(error).__name__)
    finally:
        connections.close_all()


def _claim(model: type[Job], pk: int) -> Job | None:
    # The constraint refuses the claim while another job of this kind runs for the project.
    with suppress(IntegrityError), transaction.atomic():
        queued = model._default_manager.filter(pk=pk, status=Job.Status.QUEUED)
        if queued.update(status=Job.Status.RUNNING, attempts=F("attempts") + 1, seen_at=timezone.now()):
            return model._default_manager.get(pk=pk)
    return None


def _perform(job: Job) -> None:
    try:
        with _heartbeat(job):
            job.perform()
    except ClaimLostError:
        logger.info("%s %s went to another worker", job._meta.label, job.pk)
    except (OperationalError, InterfaceError):
        raise  # The database is away. The sweeper will requeue the job.
    except RefusedError as refusal:
        job.claimed().update(status=Job.Status.FAILED, error=refusal.message)
    except Exception:
        logger.exception("%s %s failed", job._meta.label, job.pk)
        error = _("An unexpected error stopped the work. The server's log has the details.")
        job.claimed().update(status=Job.Status.FAILED, error=error)


@contextmanager
def _heartbeat(job: Job) -> Iterator[None]:
    stopped = threading.Event()

    def beat() -> None:
        while not stopped.wait(HEARTBEAT_SECONDS):
            with suppress(DatabaseError, InterfaceError):
                job.claimed().update(seen_at=timezone.now(), progress=job.progress)
            connections.close_all()

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        stopped.set()
