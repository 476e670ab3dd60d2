"""A project's overview: the next step, who has answered, and the risk before and after the actions."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from analysis.charts.risk import pareto, risk_map
from analysis.meeting import review
from analysis.meeting.counting import row_counts
from analysis.meeting.narrowing import narrowing
from analysis.meeting.revealing import lone_warning
from analysis.meeting.tracking import Tracked, track
from analysis.results.ranking_results import RankingResults
from analysis.runs.services import latest_runs_of
from teams.models import Member, Project, Suggestion
from teams.projects.access import Right, project_view
from teams.rating.blindness import rates_blind
from teams.rating.progress import progress_of
from teams.rating.rounds import open_round_of

LISTED = 6
LARGEST_MAP = 10


@project_view(get=Right.READ)
def dashboard(request: HttpRequest, member: Member) -> HttpResponse:
    project = member.project
    latest_runs = latest_runs_of(project)
    is_blind = rates_blind(member)
    run = None if is_blind else latest_runs.latest
    ranking = run.load_ranking() if run and run.ranked_count else None
    tracked = track(project, ranking)
    uncovered = [entry for entry in tracked if entry.is_uncovered]
    overdue = [action for entry in tracked for action in entry.actions if action.is_overdue]
    context = _open_round(member) | {
        "latest_runs": latest_runs,
        "counts": project.modes.active().aggregate(**row_counts()),
        "ranking": ranking,
        "top": ranking.rows(ranking.order[:LISTED]) if ranking else [],
        "uncovered": uncovered[:LISTED],
        "uncovered_count": len(uncovered),
        "overdue": overdue[:LISTED],
        "overdue_count": len(overdue),
        "narrowing": [] if is_blind else narrowing(project),
        "suggestions": project.suggestions.filter(status=Suggestion.Status.WAITING).select_related("member"),
    }
    if not context["round"]:
        context |= _next_step(
            project, has_modes=bool(tracked), has_results=bool(ranking), uncovered=len(uncovered)
        )
    if ranking:
        context |= _charts(ranking, tracked)
    return render(request, "meeting/dashboard.html", context)


@project_view(get=Right.READ)
def round_progress(request: HttpRequest, member: Member) -> HttpResponse:
    """The overview's one fast-moving part, which is fetched on its own."""
    return render(request, "meeting/partials/dashboard_progress.html", _open_round(member))


def _open_round(member: Member) -> dict[str, Any]:
    round = open_round_of(member.project)
    return {
        "round": round,
        "progress": progress_of(round) if round else None,
        "lone_warning": lone_warning(member, round),
    }


def _next_step(project: Project, *, has_modes: bool, has_results: bool, uncovered: int) -> dict[str, Any]:
    last = project.rounds.filter(stage="current").order_by("revealed_at").last()
    disputed = len(review.triage(last).disputed) if last else 0
    steps = {
        "worksheet": not has_modes,
        "invite": not has_results and not project.members.raters().exists(),
        "round": not has_results and not last,
        "discuss": disputed > 0,
        "complete": not has_results,
        "act": uncovered > 0,
        "export": True,
    }
    return {"step": next(step for step, is_due in steps.items() if is_due), "disputed": disputed}


def _charts(ranking: RankingResults, tracked: list[Tracked]) -> dict[str, Any]:
    risks = [(entry.mode, entry.before, entry.after) for entry in tracked if entry.before]
    if not risks:
        return {}
    levels = {factor.key: factor.levels for factor in ranking.snapshot.factors}
    charts: dict[str, Any] = {"pareto": pareto(risks), "has_after": any(after for *_rest, after in risks)}
    if all(levels.get(key, LARGEST_MAP + 1) <= LARGEST_MAP for key in "SO"):
        size = {"severities": levels["S"], "occurrences": levels["O"]}
        charts["map_before"] = risk_map([before for _mode, before, _after in risks], **size)
        charts["map_after"] = risk_map([after or before for _mode, before, after in risks], **size)
    return charts
