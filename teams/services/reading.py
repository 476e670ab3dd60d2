"""Reading at length without holding up those who write."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import transaction

from teams.models import Project
from teams.services.changes import holding_still


@contextmanager
def reading_project(project_id: int) -> Iterator[Project]:
    """Like `holding_still` for a job that only reads. On SQLite, that lock would stop every project."""
    # A change under way may count on this job to see it, so let it land first.
    with holding_still(project_id):
        pass
    with one_view():
        yield Project.objects.get(pk=project_id)


@contextmanager
def one_view() -> Iterator[None]:
    """Every query inside sees the database as it was at the first. It takes no lock, so write nothing."""
    database: Any = transaction.get_connection()
    if database.in_atomic_block:
        yield
    elif database.vendor == "sqlite":
        database.ensure_connection()
        usual, database.transaction_mode = database.transaction_mode, "DEFERRED"
        try:
            with transaction.atomic():
                yield
        finally:
            database.transaction_mode = usual
    else:
        with transaction.atomic():
            with database.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield
