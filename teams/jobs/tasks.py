"""The one Celery task. Its message names a row, and the row says what to do."""

from celery import shared_task

from teams.jobs import runner
from teams.jobs.registry import KINDS


@shared_task(name=runner.TASK)
def run_job(label: str, pk: int) -> None:
    runner.run_in_turn(KINDS[label].model, pk)
