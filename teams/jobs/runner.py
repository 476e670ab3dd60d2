"""Runs jobs: on Celery workers where Redis is configured, and otherwise on background threads.

A job's row goes from queued to running, and then to done or failed:

- `enqueue` tells a worker "look at this row". That message may be lost or come twice.
- `_claim` is a conditional update that also counts the attempt. Every later write names that attempt, so a
  worker that was given up for dead cannot overwrite its successor's result.
- `_heartbeat` stamps the row from a second thread while the handler works.
- `sweep`, in every web process, queues again what has gone silent, and sends again what has waited.
"""

import logging
import mmap
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from datetime import timedelta

from celery import current_app
from django.conf import settings
from django.db import (
    DatabaseError,
    IntegrityError,
    InterfaceError,
    OperationalError,
    connection,
    connections,
    transaction,
)
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from teams.common.errors import RefusedError
from teams.jobs import broker
from teams.jobs.models import ClaimLostError, Job
from teams.jobs.registry import job_models, kind_of

logger = logging.getLogger(__name__)

TASK = "fmeaweb.run_job"
MAX_ATTEMPTS = 3
HEARTBEAT_SECONDS = 0.5
SWEEP_SECONDS = 3
# Without Redis, in each web process. It is more than the kinds of job, so one project cannot take them all.
JOBS_AT_ONCE = 7

# The jobs that this process is performing.
_in_hand: dict[int, Job] = {}
# One byte that a worker shares with the processes it forks. Unlike a lock, it is safe in a signal handler.
_winding_down = mmap.mmap(-1, 1)
_left_to_sweeper = ContextVar("left_to_sweeper", default=False)
_slots = threading.BoundedSemaphore(JOBS_AT_ONCE)
# The threads that wait for a slot: what the broker's queue is to workers.
_awaiting_slot: set[int] = set()


def enqueue(job: Job) -> None:
    """Start a saved job once the current transaction commits."""
    if not _left_to_sweeper.get():
        transaction.on_commit(lambda: _dispatch(type(job), job.pk))


@contextmanager
def left_to_sweeper() -> Iterator[None]:
    """Jobs queued inside start no thread. A process that forks with SQLite open in one ruins its locks."""
    token = _left_to_sweeper.set(True)
    try:
        yield
    finally:
        _left_to_sweeper.reset(token)


def run_in_turn(model: type[Job], pk: int) -> None:
    """Perform a queued job or, if its project has an earlier one of the kind waiting, that one first."""
    named = model._default_manager.filter(pk=pk, status=Job.Status.QUEUED)
    project_id = named.values_list("project_id", flat=True).first()
    # A job that has no project yet, as a first import, waits for no other.
    in_line = Q(project_id=project_id) if project_id else Q(pk=pk)
    waiting = _startable(model).filter(in_line).values_list("pk", flat=True)
    if not _winding_down[0] and (first := waiting.first()) and (job := _claim(model, first)):
        _perform(job)
        if following := waiting.first():
            transaction.on_commit(lambda: _dispatch(model, following))


def run_now(job: Job) -> None:
    """Perform a small queued job in this thread. If its project is busy, it waits for a worker as usual."""
    if claimed := _claim(type(job), job.pk):
        _perform(claimed)
    else:
        enqueue(job)


def run_waiting(*only: type[Job]) -> None:
    """Run every queued job here and now, and the jobs that they queue."""
    models = only or job_models()
    for _pass in models:
        for model in models:
            for pk in list(_startable(model).values_list("pk", flat=True)):
                if job := _claim(model, pk):
                    _perform(job)


def sweep() -> None:
    """Requeue jobs whose worker died, and send again those that no worker has taken."""
    for model in job_models():
        _requeue_silent(model)
    # While messages wait, no worker is free, and more of them would only pile up.
    if broker.waiting_messages() if settings.REDIS_URL else _awaiting_slot:
        return
    now = timezone.now()
    for model in job_models():
        waiting = _startable(model).filter(seen_at__lt=now - timedelta(seconds=SWEEP_SECONDS))
        for pk in list(waiting.values_list("pk", flat=True)):
            if waiting.filter(pk=pk).update(seen_at=now):
                _dispatch(model, pk)


def start_sweeper() -> None:
    def keep_sweeping() -> None:
        is_well = True
        while True:
            time.sleep(SWEEP_SECONDS)
            is_well = _attempt(sweep, quietly=not is_well)

    _in_background(keep_sweeping)


def wind_down() -> None:
    """Have this process and those forked from it take no more jobs, and hand back the ones they have."""
    _winding_down[0] = 1


def hand_back() -> None:
    """Requeue this process's jobs before it ends, so that they need not go silent first."""
    wind_down()
    for job in list(_in_hand.values()):
        with suppress(DatabaseError, InterfaceError):
            job.claimed().update(status=Job.Status.QUEUED, progress=0)


def _startable(model: type[Job]) -> QuerySet[Job]:
    jobs = model._default_manager
    in_the_way = jobs.filter(status=Job.Status.RUNNING, project_id=OuterRef("project_id"))
    return jobs.filter(~Exists(in_the_way), status=Job.Status.QUEUED).order_by("pk")


def _requeue_silent(model: type[Job]) -> None:
    since = timezone.now() - timedelta(seconds=settings.JOB_SILENCE_SECONDS)
    # A job in this very process is alive, even if a long write to SQLite keeps its heartbeat out.
    alive = [job.pk for job in list(_in_hand.values()) if isinstance(job, model)]
    silent = model._default_manager.filter(status=Job.Status.RUNNING, seen_at__lt=since).exclude(pk__in=alive)
    for pk in list(silent.values_list("pk", flat=True)):
        with transaction.atomic():
            # A locked row is being written by its worker, which keeps the heartbeat out too.
            job = silent.filter(pk=pk)
            if not (found := job.select_for_update(skip_locked=True).values_list("attempts", "language")):
                continue
            attempts, language = found[0]
            if attempts < MAX_ATTEMPTS:
                job.update(status=Job.Status.QUEUED, progress=0)
                logger.warning("%s %s has lost its worker, and is queued again", model._meta.label, pk)
            else:
                with translation.override(language):
                    error = _("The worker stopped before it finished, several times over.")
                job.update(status=Job.Status.FAILED, error=error)
                logger.error("%s %s has lost its worker too often, and has failed", model._meta.label, pk)


def _dispatch(model: type[Job], pk: int) -> None:
    # Even publishing gets a thread, so that a broker that is down never holds up a request.
    def start() -> None:
        if settings.REDIS_URL:
            current_app.send_task(TASK, (kind_of(model).label, pk), ignore_result=True)
        else:
            with _slot():
                run_in_turn(model, pk)

    _in_background(lambda: _attempt(start))


@contextmanager
def _slot() -> Iterator[None]:
    _awaiting_slot.add(threading.get_ident())
    with _slots:
        _awaiting_slot.remove(threading.get_ident())
        yield


def _in_background(work: Callable[[], object]) -> None:
    """Start a thread with a connection of its own, so that the pool is left to the requests."""

    def run() -> None:
        # Each thread has its own `connection`, but they all begin with the same dictionary.
        shared = connection.settings_dict
        connection.settings_dict = shared | {"OPTIONS": shared["OPTIONS"].copy()}
        connection.settings_dict["OPTIONS"].pop("pool", None)
        try:
            work()
        finally:
            connections.close_all()

    threading.Thread(target=run, daemon=True).start()


def _attempt(work: Callable[[], None], *, quietly: bool = False) -> bool:
    try:
        work()
    except Exception as error:
        if not quietly:
            kind = type(error)
            logger.warning("Background work is delayed: %s.%s", kind.__module__, kind.__name__)
        connections.close_all()
        return False
    return True


def _claim(model: type[Job], pk: int) -> Job | None:
    # The constraint refuses the claim while another job of this kind runs for the project.
    with suppress(IntegrityError), transaction.atomic():
        queued = model._default_manager.filter(pk=pk, status=Job.Status.QUEUED)
        if queued.update(status=Job.Status.RUNNING, attempts=F("attempts") + 1, seen_at=timezone.now()):
            return model._default_manager.get(pk=pk)
    return None


def _perform(job: Job) -> None:
    name, started = f"{job._meta.label} {job.pk}", time.monotonic()
    try:
        with _heartbeat(job), translation.override(job.language):
            kind_of(type(job)).perform(job)
    except ClaimLostError:
        logger.info("%s is left to another worker", name)
    except (OperationalError, InterfaceError):
        logger.warning("%s has lost the database. It will be queued again", name, exc_info=True)
    except RefusedError as refusal:
        job.claimed().update(status=Job.Status.FAILED, error=refusal.message)
    except Exception:
        logger.exception("%s failed", name)
        with translation.override(job.language):
            error = _("An unexpected error stopped the work. The server's log has the details.")
        job.claimed().update(status=Job.Status.FAILED, error=error)
    else:
        logger.info("%s of project %s done in %.1f s", name, job.project_id, time.monotonic() - started)


@contextmanager
def _heartbeat(job: Job) -> Iterator[None]:
    stopped = threading.Event()

    def beat() -> None:
        while not stopped.wait(HEARTBEAT_SECONDS):
            try:
                if _winding_down[0]:
                    hand_back()
                job.has_lost_claim = not job.claimed().update(seen_at=timezone.now(), progress=job.progress)
            except (DatabaseError, InterfaceError):
                connections.close_all()

    _in_hand[id(job)] = job
    # A claim made inside a transaction is hidden from other connections, and would seem to be lost.
    if not transaction.get_connection().in_atomic_block:
        _in_background(beat)
    try:
        yield
    finally:
        stopped.set()
        del _in_hand[id(job)]


def run_or_enqueue(job: Job, *, at_once: bool) -> None:
    if at_once:
        run_now(job)
    else:
        enqueue(job)
    job.refresh_from_db()
