"""Earlier runs, and any two compared."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from analysis.models import Run
from analysis.results.comparison import changed_settings, compare
from analysis.runs.services import latest_runs_of, request_run
from teams.common.responses import back, chosen, page_of
from teams.models import Member
from teams.projects.access import Right, project_view
from teams.rating.blindness import hidden_while_rating


@project_view(get=Right.READ, post=Right.MANAGE)
@hidden_while_rating
def run_list(request: HttpRequest, member: Member) -> HttpResponse:
    if request.method == "POST":
        request_run(member.project)
        return back(request)
    runs = member.project.runs
    context = {
        "page": page_of(request, runs.all(), 30),
        "finished": runs.filter(status=Run.Status.DONE).values("pk", "number", "finished_at"),
        "latest_runs": latest_runs_of(member.project),
    }
    return render(request, "runs/runs.html", context)


@project_view(get=Right.READ)
@hidden_while_rating
def run_comparison(request: HttpRequest, member: Member) -> HttpResponse:
    finished = member.project.runs.filter(status=Run.Status.DONE)
    runs = [chosen(finished, request.GET.get(side)) for side in ("before", "after")]
    before, after = (run.load_ranking() for run in runs)
    shared = {key: method for key, method in after.methods.items() if key in before.methods}
    method = request.GET["method"] if request.GET.get("method") in shared else ""
    differences = compare(before, after, method=method)
    context = {
        "before": runs[0],
        "after": runs[1],
        "methods": shared.values(),
        "method": method,
        "settings": changed_settings(before, after),
        "changed": sum(difference.is_changed for difference in differences),
        "page": page_of(request, differences),
    }
    return render(request, "runs/run_comparison.html", context)
