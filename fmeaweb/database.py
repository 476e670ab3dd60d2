"""Reaching the database, and bringing its tables up to date."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from fmeaweb import __version__

SCHEMA_LOCK = int.from_bytes(b"fmeaweb")


def connect_directly() -> Any:
    """A driver's connection outside the pool, which fails at once and says why."""
    return connection.Database.connect(**connection.get_connection_params())  # type: ignore[attr-defined]


def use_pool() -> None:
    """Share PostgreSQL connections among a web process's requests. Background work stays out of the pool."""
    if connection.vendor == "postgresql":
        # The short reconnect_timeout keeps the pool from backing off for minutes after an outage.
        pool = {"min_size": 1, "max_size": settings.WEB_THREADS + 1, "timeout": 10, "reconnect_timeout": 3}
        connection.settings_dict["OPTIONS"]["pool"] = pool


def require_database() -> None:
    if connection.vendor == "sqlite":
        _require_sqlite()
    else:
        _require_postgresql()


@contextmanager
def schema_lock() -> Iterator[None]:
    """Let one process at a time change the tables. The lock ends with its process, however that ends."""
    if connection.vendor == "sqlite":
        path = f"{connection.settings_dict['NAME']}-lock"
        with closing(sqlite3.connect(path, timeout=24 * 3600, isolation_level=None)) as lock:
            lock.execute("BEGIN EXCLUSIVE")
            yield
    else:
        with closing(connect_directly()) as lock:
            lock.execute("SELECT pg_advisory_xact_lock(%s)", [SCHEMA_LOCK])
            yield


def upgrade() -> None:
    """Apply the migrations that are missing. Call it under `schema_lock`."""
    executor = MigrationExecutor(connection)
    refuse_later_release(executor.loader)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


def refuse_later_release(loader: MigrationLoader) -> None:
    known = known_migrations(loader)
    for app, name in loader.applied_migrations:
        if app in loader.migrated_apps and (app, name) not in known:
            raise ImproperlyConfigured(
                f"A later release than {__version__} has upgraded this database ({app}.{name}). "
                "Install that release again, or restore a backup from before the upgrade."
            )


def known_migrations(loader: MigrationLoader) -> set[tuple[str, str]]:
    squashed = {(app, name) for each in loader.disk_migrations.values() for app, name in each.replaces}
    return {*loader.disk_migrations, *squashed}


def _require_sqlite() -> None:
    try:
        with closing(connect_directly()) as direct:
            direct.execute("SELECT count(*) FROM sqlite_master")
    except sqlite3.Error as error:
        raise ImproperlyConfigured(
            f"Cannot open the database {connection.settings_dict['NAME']} ({error}). Check that this user "
            "may write to it. If it is damaged, move it away and run: fmeaweb restore FILE"
        ) from None


def _require_postgresql() -> None:
    config = connection.settings_dict
    place = f"the database {config['NAME']} at {config['HOST'] or 'localhost'}:{config['PORT'] or 5432}"
    try:
        with closing(connect_directly()) as direct:
            encoding = direct.info.parameter_status("server_encoding")
    except connection.Database.Error as error:  # type: ignore[attr-defined]
        reason = str(error).strip().splitlines()[0].rpartition("failed: ")[2].removeprefix("FATAL:").strip()
        fix = "Create it" if reason.startswith("database") else "Check that PostgreSQL is running there"
        raise ImproperlyConfigured(
            f"Cannot reach {place} ({reason}). {fix}, or correct DATABASE_URL."
        ) from None
    if encoding != "UTF8":
        raise ImproperlyConfigured(
            f"The encoding of {place} is {encoding}, which cannot hold every language. "
            "Create it with: createdb --encoding=UTF8 --template=template0"
        )
