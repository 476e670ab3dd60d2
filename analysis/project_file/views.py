"""The pages for taking a project file out, and for bringing one in."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from analysis.project_file import services
from analysis.project_file.models import ProjectFileJob
from analysis.project_file.writing import omissions
from teams.common.errors import RefusedError
from teams.common.limits import MAX_UPLOAD_BYTES
from teams.common.uploads import Upload
from teams.models import Member
from teams.projects.access import Right, project_founder, project_view, signed_in


@project_view(get=Right.MANAGE, post=Right.MANAGE)
def project_file(request: HttpRequest, member: Member) -> HttpResponse:
    if request.method != "POST":
        context = {"omissions": omissions(member.project), "run_count": member.project.runs.count()}
        return render(request, "project_file/project_file.html", context)
    job = services.start_writing(actor=member, all_runs="latest_run" not in request.POST)
    if job.status == ProjectFileJob.Status.DONE and job.size <= MAX_UPLOAD_BYTES:
        return services.download(services.finished_file(job))
    return redirect("project-file-transfer", job.pk)


@require_http_methods(["GET", "HEAD", "POST"])
def import_project_file(request: HttpRequest) -> HttpResponse:
    user, error = project_founder(request.user), ""
    if request.method == "POST":
        try:
            job = services.start_reading(user=user, upload=Upload.of(request.FILES.get("file")))
            return redirect("project-file-transfer", job.pk)
        except RefusedError as refusal:
            error = refusal.message
    return render(request, "project_file/import.html", {"error": error})


@require_safe
def transfer(request: HttpRequest, transfer_id: int) -> HttpResponse:
    job, request.member = services.find_job(signed_in(request), transfer_id)  # type: ignore[attr-defined]
    if "download" in request.GET:
        try:
            return services.download(services.finished_file(job))
        except RefusedError as refusal:
            messages.error(request, refusal.message)
    elif job.is_import and job.project_id and "polling" not in request.GET:
        message = _("The project is imported. To let a member in, make a personal link under Team.")
        messages.success(request, message)
        return redirect("project", job.project_id)
    context = {"job": job, "is_too_large": job.size > MAX_UPLOAD_BYTES}
    return render(request, "project_file/job.html", context)
