"""Project files as jobs. A small one is done at once, and a large one by a worker."""

from datetime import timedelta

from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _

from analysis.project_file.models import ProjectFileJob
from analysis.project_file.reading import read_project_file
from analysis.project_file.writing import write_project_file
from teams.common.errors import ConflictError, RefusedError
from teams.common.uploads import Upload
from teams.jobs.runner import run_or_enqueue
from teams.models import Member, Rating, User
from teams.projects.access import Right, membership

MOST_BYTES_AT_ONCE = 2_000_000
MOST_ROWS_AT_ONCE = 20_000
MOST_KEPT = 3  # for each user, and for a day at most


def find_job(user: User, pk: int) -> tuple[ProjectFileJob, Member | None]:
    job = get_object_or_404(ProjectFileJob, pk=pk, user=user)
    return job, membership(user, job.project_id, Right.MANAGE) if job.project_id else None


def start_reading(*, user: User, upload: Upload) -> ProjectFileJob:
    _drop_old(user)
    job = ProjectFileJob.objects.create(
        user=user, is_import=True, filename=upload.name, size=len(upload.content), content=upload.content
    )
    run_or_enqueue(job, at_once=job.size <= MOST_BYTES_AT_ONCE and not upload.content.startswith(b"\x1f\x8b"))
    if job.status == ProjectFileJob.Status.FAILED:
        job.delete()
        raise RefusedError(job.error, field="file")
    return job


def start_writing(*, actor: Member, all_runs: bool) -> ProjectFileJob:
    project = actor.project
    assert actor.user
    _drop_old(actor.user)
    job = ProjectFileJob.objects.create(project=project, user=actor.user, is_import=False, all_runs=all_runs)
    copies = 1 + project.revisions.count() + (project.runs.count() if all_runs else 1)
    rows = project.modes.count() * copies + Rating.objects.filter(round__project=project).count()
    run_or_enqueue(job, at_once=rows <= MOST_ROWS_AT_ONCE)
    return job


def perform_job(job: ProjectFileJob) -> None:
    def report(share: float) -> None:
        job.report(share, 1)

    if job.project_id:
        file, is_anonymous = write_project_file(job.project_id, all_runs=job.all_runs, on_progress=report)
        job.finish(
            content=file.content, filename=file.name, size=len(file.content), names_experts=not is_anonymous
        )
        return
    with transaction.atomic():
        upload = Upload(job.filename, bytes(job.content or b""))
        job.finish(
            project=read_project_file(user=job.user, upload=upload, on_progress=report).project, content=None
        )


def finished_file(job: ProjectFileJob) -> Upload:
    if job.is_import or job.status != ProjectFileJob.Status.DONE or not job.project:
        raise ConflictError(job.error or _("There is no file to download yet."))
    if job.project.anonymous and job.names_experts:
        raise ConflictError(_("The project has become anonymous since this file was made. Make a new one."))
    return Upload(job.filename, bytes(job.content or b""))


def download(file: Upload) -> HttpResponse:
    kind = "application/gzip" if file.name.endswith(".gz") else "application/json"
    return HttpResponse(
        file.content, kind, headers={"Content-Disposition": content_disposition_header(True, file.name)}
    )


def _drop_old(user: User) -> None:
    ended = ProjectFileJob.objects.filter(
        status__in=[ProjectFileJob.Status.DONE, ProjectFileJob.Status.FAILED]
    )
    ended.filter(pk__in=list(ended.filter(user=user).values_list("pk", flat=True)[MOST_KEPT - 1 :])).delete()
    ended.filter(created_at__lt=timezone.now() - timedelta(days=1)).delete()
