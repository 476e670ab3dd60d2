"""`/healthz`. It is public, so it says only which parts work."""

import logging
import sqlite3
import tempfile
import time
from contextlib import AbstractContextManager, closing, suppress
from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from fmeaweb.database import connect_directly
from fmeaweb.middleware import Handler
from teams.jobs import broker

logger = logging.getLogger(__name__)

# More than a save writes. A smaller trial would fit into what is left when saves already fail.
TRIAL_BYTES = 256 * 1024
# Anyone may ask, so a trial that has passed stands for this long.
TRIAL_SECONDS = 1
PATIENCE_SECONDS = 3


@login_not_required
@require_safe
@never_cache
def healthz(request: HttpRequest) -> HttpResponse:
    """Without broker or worker, rating goes on. So that is 200 for a load balancer, and 503 if `?strict`."""
    parts = {"database": _database(), **_broker_and_worker(), **_temporary_folder()}
    status = "down" if parts["database"] == "down" else "degraded" if "down" in parts.values() else "ok"
    is_well = status == "ok" or (status == "degraded" and "strict" not in request.GET)
    return JsonResponse({"status": status, **parts}, status=200 if is_well else 503)


def answer_probes(get_response: Handler) -> Handler:
    """A probe comes over plain HTTP to an inner address, which later middleware would turn away."""

    def middleware(request: HttpRequest) -> HttpResponse:
        return healthz(request) if request.path_info == "/healthz" else get_response(request)

    return middleware


class WriteTrial:
    """Has the database write to its disk, and rolls that back. Raises the driver's error if it cannot."""

    passed_at = -float("inf")
    locked_since: float | None = None

    def run(self, database: Any) -> None:
        if time.monotonic() - self.passed_at > TRIAL_SECONDS:
            (self._on_sqlite if connection.vendor == "sqlite" else self._on_postgresql)(database)
            if not self.locked_since:
                self.passed_at = time.monotonic()

    def _on_sqlite(self, database: sqlite3.Connection) -> None:
        # With so small a cache, the pages go to the disk before any commit.
        database.executescript("PRAGMA cache_size=1; PRAGMA busy_timeout=500")
        try:
            database.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError as error:
            if not error.sqlite_errorname.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
                raise
            # Another is writing. That is an outage only once it has lasted longer than a save waits.
            self.locked_since = self.locked_since or time.monotonic()
            if time.monotonic() - self.locked_since > connection.settings_dict["OPTIONS"]["timeout"]:
                raise
        else:
            self.locked_since = None
            database.execute(f"CREATE TABLE write_trial AS SELECT zeroblob({TRIAL_BYTES})")
            database.rollback()

    def _on_postgresql(self, database: Any) -> None:
        from psycopg.errors import InsufficientPrivilege

        # A role may be denied temporary tables. A read-only server says so before it looks at that.
        with suppress(InsufficientPrivilege), database.transaction(force_rollback=True):
            database.execute(f"SET LOCAL statement_timeout = '{PATIENCE_SECONDS}s'")
            rows = f"SELECT repeat('x', 1024) FROM generate_series(1, {TRIAL_BYTES // 1024})"
            database.execute(f"CREATE TEMPORARY TABLE write_trial AS {rows}")


_write_trial = WriteTrial()


def _database() -> str:
    try:
        with _connect_as_a_request() as database:
            database.execute("SELECT count(*) FROM django_migrations").fetchall()
            _write_trial.run(database)
    except connection.Database.Error as error:  # type: ignore[attr-defined]
        logger.error("The database cannot take a save: %s", error)
        return "down"
    return "ok"


def _connect_as_a_request() -> AbstractContextManager[Any]:
    if pool := getattr(connection, "pool", None):
        pool.open()
        return pool.connection(timeout=PATIENCE_SECONDS)
    return closing(connect_directly())


def _temporary_folder() -> dict[str, str]:
    """Uploads and workbooks pass through it."""
    try:
        with tempfile.TemporaryFile() as file:
            file.write(bytes(TRIAL_BYTES))
    except OSError as error:
        logger.error("The folder for temporary files cannot take one: %s", error)
        return {"temporary_folder": "down"}
    return {}


def _broker_and_worker() -> dict[str, str]:
    if not settings.REDIS_URL:
        return {"broker": "unused", "worker": "built-in"}
    import redis

    try:
        return {"broker": "ok", "worker": "ok" if broker.live_workers() else "down"}
    except redis.RedisError:
        return {"broker": "down", "worker": "unknown"}
