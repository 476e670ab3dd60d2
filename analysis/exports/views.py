"""The page from which every file is downloaded."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from analysis.exports import services as service
from analysis.exports.formats import by_audience
from analysis.exports.pdf_tables import MOST_ROWS
from analysis.models import Run
from analysis.runs.services import latest_runs_of
from teams.common.responses import chosen
from teams.models import Member
from teams.projects.access import Right, project_view
from teams.rating.rounds import open_round_of


@project_view(get=Right.READ, post=Right.READ)
def exports(request: HttpRequest, member: Member) -> HttpResponse:
    project = member.project
    if request.method == "POST":
        revision, run = request.POST.get("revision"), request.POST.get("run")
        export = service.request_export(
            actor=member,
            format=request.POST.get("format", ""),
            revision=chosen(project.revisions.all(), revision) if revision else None,
            run=chosen(project.runs.filter(status=Run.Status.DONE), run) if run else None,
        )
        # A warning would go unseen behind a download.
        if export.is_pending or export.warnings:
            return redirect("exports", project.pk)
        return service.download(export)

    files, latest_runs = list(service.exports_of(member)), latest_runs_of(project)
    sensitivity = latest_runs.latest and latest_runs.latest.sensitivity_or_none
    mode_count = project.modes.active().count()
    context = {
        "formats": by_audience(),
        "files": files,
        "is_making": any(file.is_pending for file in files),
        "needs_attention": any(file.is_pending or file.error or file.warnings for file in files[:1]),
        "latest_runs": latest_runs,
        "run": latest_runs.latest,
        "sensitivity": sensitivity,
        "is_ranking": latest_runs.following and latest_runs.following.is_pending,
        "mode_count": mode_count,
        "most_rows": MOST_ROWS if mode_count > MOST_ROWS else None,
        "open_round": open_round_of(project),
    }
    return render(request, "exports/exports.html", context)


@project_view(get=Right.READ)
def export_file(request: HttpRequest, member: Member, export_id: int) -> HttpResponse:
    return service.download(get_object_or_404(service.exports_of(member), pk=export_id))
