"""The work of an import's job: reading, applying or undoing."""

from collections.abc import Callable
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import Http404
from django.utils import timezone
from django.utils.translation import gettext as _

from teams.common.errors import ConflictError, RefusedError
from teams.importing.apply import OutdatedPlanError, import_worksheet
from teams.importing.choices import Choices, join_options, split_options
from teams.importing.models import Import
from teams.importing.plan import new_project_header, plan_import, plan_new_project
from teams.importing.preview import lasting_part, preview_of
from teams.importing.reading import Source, recall, remember
from teams.importing.undo import undo_import
from teams.models import Member, User
from teams.projects.access import Right, membership, project_founder
from teams.projects.services import create_project
from teams.worksheets import ReadOptions, Worksheet

_READING_SHARE = 0.4


def perform_step(job: Import) -> None:
    try:
        {"read": _read, "apply": _apply, "undo": _undo}[job.step](job)
    except (PermissionDenied, Http404):
        raise RefusedError(_("Whoever asked for this no longer has the right to do it.")) from None


def _read(job: Import) -> None:
    corrections, choices = split_options(job.options)
    source = _source(job, lambda share: job.report(share, 1))
    # The headers as the reader finds them unaided name this kind of file.
    plain_options = ReadOptions(sheet=corrections.sheet, all_sheets=corrections.all_sheets)
    known = job.preview and not job.recall and job.preview["asked_sheet"] == corrections.sheet
    remembered = False
    if known:
        fingerprint, worksheet = job.preview["fingerprint"], source.read(corrections)
        remembered = job.preview["remembered"] and corrections != plain_options
    elif corrections == plain_options:
        worksheet = source.read(corrections)
        fingerprint = worksheet.fingerprint
        if job.recall:
            worksheet, corrections = recall(source, worksheet, corrections, job.user_id)
            remembered = corrections != plain_options
    else:
        worksheet = source.read(corrections)
        moves_header = corrections.header_row or corrections.encoding or corrections.columns
        fingerprint = _plain_fingerprint(source, plain_options) if moves_header else worksheet.fingerprint
    preview = _preview(job, worksheet, corrections, choices)
    preview |= {"fingerprint": fingerprint, "asked_sheet": corrections.sheet, "remembered": remembered}
    job.finish(preview=preview, options=join_options(corrections, choices), recall=False)


def _apply(job: Import) -> None:
    corrections, choices = split_options(job.options)
    worksheet = _source(job, lambda share: job.report(share * _READING_SHARE, 1)).read(corrections)
    try:
        with transaction.atomic():
            journal = import_worksheet(
                actor=(actor := _member(job, worksheet, choices)),
                worksheet=worksheet,
                source=job.filename,
                choices=choices,
                shown=job.preview["digest"] if job.project else "",
                on_progress=lambda share: job.report(_READING_SHARE + share * (1 - _READING_SHARE), 1),
            )
            fingerprint = job.preview["fingerprint"]
            remember(
                user_id=job.user_id, fingerprint=fingerprint, worksheet=worksheet, corrections=corrections
            )
            job.finish(
                project=actor.project,
                journal=journal,
                preview=lasting_part(job.preview, anonymous=actor.project.anonymous),
                content=None,
                applied_at=timezone.now(),
            )
    except OutdatedPlanError:
        job.store(preview=job.preview | _preview(job, worksheet, corrections, choices))
        raise ConflictError(
            _("The project has changed since the preview, so nothing was imported. Check it again.")
        ) from None


def _undo(job: Import) -> None:
    assert job.applied_at
    with transaction.atomic():
        actor = _facilitator(job, job.undone_by)
        undo_import(actor=actor, journal=job.journal, applied_at=job.applied_at, source=job.filename)
        job.finish(journal=None, undone_at=timezone.now())


def _source(job: Import, on_progress: Callable[[float], None]) -> Source:
    return Source(bytes(job.content or b""), job.filename, job.project, on_progress)


def _plain_fingerprint(source: Source, options: ReadOptions) -> str:
    try:
        return source.read(options).fingerprint
    except RefusedError:
        return ""


def _preview(job: Import, worksheet: Worksheet, corrections: ReadOptions, choices: Choices) -> dict[str, Any]:
    if job.project:
        return preview_of(worksheet, plan_import(job.project, worksheet, choices), corrections, job.project)
    preview = preview_of(worksheet, plan_new_project(job.user, worksheet, choices), corrections, None)
    return preview | {"new_project": new_project_header(worksheet, Choices(), job.filename)}


def _member(job: Import, worksheet: Worksheet, choices: Choices) -> Member:
    if job.project:
        return _facilitator(job, job.user)
    return create_project(
        user=project_founder(job.user), **new_project_header(worksheet, choices, job.filename)
    )


def _facilitator(job: Import, user: User | None) -> Member:
    return membership(user or User(), job.project_id or 0, Right.MANAGE)
