"""What pages and the API ask of an import. Small work is done at once, and large work by a worker."""

from datetime import timedelta
from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _

from teams.common.errors import ConflictError, RefusedError
from teams.common.uploads import Upload
from teams.importing.choices import join_options, split_options
from teams.importing.models import Import
from teams.importing.undo import obstacle
from teams.jobs.models import current_language
from teams.jobs.runner import run_or_enqueue
from teams.models import Member, Project, User
from teams.projects.access import Right, membership

# Up to these sizes, a step takes about a second.
MOST_BYTES_AT_ONCE = 200_000
MOST_ROWS_AT_ONCE = 2_000
# An upload that is never applied is dropped after a day, or once its user has this many newer ones.
MOST_WAITING = 5


def find_import(user: User, pk: int) -> tuple[Import, Member | None]:
    """An import and the user's membership. Until it is applied, only whoever uploaded the file may see it."""
    job = get_object_or_404(Import.objects.select_related("user"), pk=pk)
    member = membership(user, job.project_id, Right.MANAGE) if job.project_id else None
    if not job.applied_at and job.user_id != user.pk:
        raise Http404
    return job, member


def imports_of(member: Member) -> QuerySet[Import]:
    imports = Import.objects.filter(project=member.project).select_related("user")
    return imports.filter(applied_at__isnull=False) | imports.filter(user=member.user)


def start_import(*, user: User, project: Project | None, upload: Upload, options: Any = None) -> Import:
    """Store a file and read it. Without options, remembered corrections apply."""
    if project and project.archived_at:
        raise ConflictError(_("This project is archived. Restore it in its settings to change it."))
    corrections, choices = split_options({} if options is None else options)
    _drop_abandoned(user)
    job = Import.objects.create(
        project=project,
        user=user,
        filename=upload.name,
        size=len(upload.content),
        content=upload.content,
        options=join_options(corrections, choices),
        recall=True,
    )
    run_or_enqueue(job, at_once=job.size <= MOST_BYTES_AT_ONCE)
    if job.status == Import.Status.FAILED:
        job.delete()
        raise RefusedError(job.error, field="file")
    return job


def correct(job: Import, options: Any, *, recall: bool = False) -> None:
    """Read the file again with other options. This takes over from a reading that is under way."""
    stored = join_options(*split_options(options))
    rows = _waiting(job).exclude(step=Import.Step.APPLY, status__in=_PENDING)
    _begin(job, rows, Import.Step.READ, options=stored, recall=recall)


def apply(job: Import, *, header: dict[str, Any] | None = None) -> None:
    """Import what the preview shows. `header` holds the choices that do not change the preview."""
    if job.state == "blocked":
        errors = job.preview["errors"] if job.preview else []
        raise RefusedError(job.error or errors[0]["message"], field="file", details=errors)
    options = join_options(*split_options(job.options | (header or {})))
    # Nothing may have been read since the caller looked.
    rows = _waiting(job).filter(attempts=job.attempts).exclude(status__in=_PENDING)
    _begin(job, rows, Import.Step.APPLY, options=options)


def undo(job: Import, *, user: User) -> None:
    if reason := why_not_undoable(job):
        raise ConflictError(_("This import cannot be undone. %(reason)s") % {"reason": reason})
    rows = Import.objects.filter(pk=job.pk, undone_at=None).exclude(status__in=_PENDING)
    _begin(job, rows, Import.Step.UNDO, undone_by=user)


def why_not_undoable(job: Import) -> str:
    if not job.applied_at or not job.project:
        return _("It has not been imported.")
    if job.undone_at:
        return _("It has been undone already.")
    return obstacle(job.project, job.journal, job.applied_at)


def discard(job: Import) -> None:
    if not _waiting(job).exclude(step=Import.Step.APPLY, status__in=_PENDING).delete()[0]:
        raise ConflictError(_("This file is already imported, or on its way. Undo the import instead."))


_PENDING = (Import.Status.QUEUED, Import.Status.RUNNING)


def _waiting(job: Import) -> QuerySet[Import]:
    return Import.objects.filter(pk=job.pk, applied_at=None)


def _begin(job: Import, rows: QuerySet[Import], step: str, **values: Any) -> None:
    # Each step is in the language of whoever asks for it.
    values |= {"seen_at": timezone.now(), "language": current_language()}
    if not rows.update(step=step, status=Import.Status.QUEUED, error="", progress=0, **values):
        raise ConflictError(_("This import has moved on in the meantime. Look at it again."))
    counts = job.preview["counts"] if job.preview else {}
    weight = (
        sum(counts.get(key, 0) for key in ("added", "changed", "unchanged")) + counts.get("ratings", 0) / 10
    )
    run_or_enqueue(job, at_once=job.size <= MOST_BYTES_AT_ONCE and weight <= MOST_ROWS_AT_ONCE)


def _drop_abandoned(user: User) -> None:
    waiting = Import.objects.filter(applied_at=None).exclude(status__in=_PENDING)
    older = list(waiting.filter(user=user).values_list("pk", flat=True)[MOST_WAITING - 1 :])
    waiting.filter(pk__in=older).delete()
    waiting.filter(seen_at__lt=timezone.now() - timedelta(days=1)).delete()
