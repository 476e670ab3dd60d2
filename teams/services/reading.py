"""Reading at length without holding up those who write."""

from collections.abc import Iterator
from contextlib import contextmanager

from teams.common.transactions import one_view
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
