"""Which run a page of results shows."""

from typing import Any

from django.http import HttpRequest

from analysis.models import Run
from analysis.runs.services import latest_runs_of
from teams.common.responses import chosen
from teams.models import Member


def shown_run(request: HttpRequest, member: Member, *, with_ratings: bool = False) -> dict[str, Any]:
    """The context that results pages share: the latest run, or the one that `?run=` pins.

    `ranking` is None while nothing is ranked.
    """
    project = member.project
    latest_runs = latest_runs_of(project)
    pinned = "run" in request.GET
    run = (
        chosen(project.runs.filter(status=Run.Status.DONE), request.GET["run"])
        if pinned
        else latest_runs.latest
    )
    sensitivity = run.sensitivity_or_none if run else None
    is_ranking = not pinned and latest_runs.following and latest_runs.following.is_pending
    return {
        "latest_runs": latest_runs,
        "pinned": pinned,
        "pin": f"?run={run.pk}" if run and pinned else "",
        "run": run,
        "sensitivity": sensitivity,
        "ranking": run.load_ranking(with_ratings=with_ratings) if run and run.ranked_count else None,
        "is_ranking": is_ranking,
        "is_analysing": sensitivity and sensitivity.is_pending,
    }
