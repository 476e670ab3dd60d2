"""Asking for an export, making it, and handing it over."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _

from analysis.exports.formats import FORMATS, write
from analysis.exports.from_project import current_document, run_document
from analysis.exports.models import Export
from analysis.models import Run
from analysis.revisions.models import Revision
from analysis.revisions.services import revision_document
from teams.common.errors import ConflictError, RefusedError
from teams.jobs.runner import enqueue
from teams.models import Member, Rating

KEPT_FOR = timedelta(days=1)
MOST_KEPT = 10  # for each member
# Up to these sizes a file takes a second or two, and is made while its request waits.
MOST_MODES_AT_ONCE = 200
MOST_RATINGS_AT_ONCE = 10_000
_GATHERED = 0.15  # the share of the work that is done once the document is in hand


def exports_of(member: Member) -> QuerySet[Export]:
    """A file is its requester's alone. One that names experts goes once the project is anonymous."""
    kept = member.exports.filter(created_at__gt=timezone.now() - KEPT_FOR).select_related("run", "revision")
    kept = kept.defer("content", "revision__content", "run__snapshot", "run__results", "run__working")
    return kept.exclude(names_experts=True) if member.project.anonymous else kept


def request_export(
    *, actor: Member, format: str, revision: Revision | None = None, run: Run | None = None
) -> Export:
    """A small export comes back done, and a large one queued."""
    if format not in FORMATS:
        raise RefusedError(_("The format must be one of: %s.") % ", ".join(FORMATS), field="format")
    if revision and run:
        raise RefusedError(_("Export either a revision or a run, not both."), field="run")
    export = Export(project=actor.project, actor=actor, format=format, revision=revision, run=run)
    pending = actor.exports.filter(status__in=[Export.Status.QUEUED, Export.Status.RUNNING])
    is_small = _is_small(export)
    if is_small:
        made = _make(export, lambda share: None)
        for name, value in made.items():
            setattr(export, name, value)
        export.status, export.progress, export.finished_at = Export.Status.DONE, 100, timezone.now()
    elif waiting := pending.filter(
        status=Export.Status.QUEUED, format=format, revision=revision, run=run
    ).first():
        return waiting
    elif pending.count() >= MOST_KEPT:
        raise ConflictError(_("%d of your exports are still being made. Wait for one to finish.") % MOST_KEPT)
    with transaction.atomic():
        export.save()
        if not is_small:
            enqueue(export)
        Export.objects.filter(created_at__lte=timezone.now() - KEPT_FOR).delete()
        ended = actor.exports.filter(status__in=[Export.Status.DONE, Export.Status.FAILED])
        Export.objects.filter(pk__in=list(ended.values_list("pk", flat=True)[MOST_KEPT:])).delete()
    return export


def perform_export(export: Export) -> None:
    export.finish(**_make(export, lambda share: export.report(share, 1)))


def download(export: Export) -> HttpResponse:
    if export.status == Export.Status.FAILED:
        raise ConflictError(_("This export failed. %s") % export.error)
    if export.content is None:
        raise ConflictError(_("This export is still being made."))
    headers = {
        "Content-Disposition": content_disposition_header(True, export.filename),
        "Cache-Control": "private, no-store",
    }
    return HttpResponse(
        bytes(export.content), content_type=FORMATS[export.format].media_type, headers=headers
    )


def _is_small(export: Export) -> bool:
    if export.revision:
        modes, ratings = export.revision.mode_count, export.revision.rating_count
    else:
        modes = max(export.project.modes.active().count(), export.run.ranked_count if export.run else 0)
        ratings = Rating.objects.counted(export.project)[: MOST_RATINGS_AT_ONCE + 1].count()
    return modes <= MOST_MODES_AT_ONCE and ratings <= MOST_RATINGS_AT_ONCE


def _make(export: Export, on_progress: Callable[[float], None]) -> dict[str, Any]:
    form = FORMATS[export.format]
    if export.revision:
        document = revision_document(export.revision, with_working=form.needs_working)
    elif export.run:
        document = run_document(export.run, with_working=form.needs_working)
    else:
        document = current_document(
            export.project_id, with_ratings=form.needs_ratings, with_working=form.needs_working
        )
    on_progress(_GATHERED)
    file = write(document, form.key, on_progress=lambda share: on_progress(_GATHERED + 0.8 * share))
    return {
        "content": file.content,
        "filename": file.name,
        "size": len(file.content),
        "warnings": file.warnings,
        "names_experts": not document.anonymous,
    }
