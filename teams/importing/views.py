"""Uploading a worksheet, correcting its preview, importing it and undoing that."""

from itertools import groupby
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from teams.common.errors import RefusedError
from teams.common.responses import page_of
from teams.common.uploads import Upload
from teams.importing import uploads
from teams.importing.choices import split_options
from teams.importing.forms import CorrectionsForm
from teams.importing.matching import translated_difference
from teams.importing.models import Import
from teams.models import Member, Project
from teams.projects.access import Right, project_founder, project_view, signed_in
from teams.worksheets import ReadOptions

SHOWN_AT_FIRST = 3


@project_view(get=Right.MANAGE, post=Right.MANAGE)
def import_into_project(request: HttpRequest, member: Member) -> HttpResponse:
    page = page_of(request, uploads.imports_of(member).defer("preview"), 20)
    return _upload_page(request, member.project, {"page": page})


@require_http_methods(["GET", "HEAD", "POST"])
def import_as_project(request: HttpRequest) -> HttpResponse:
    waiting = Import.objects.filter(user=project_founder(request.user), project=None).defer("preview")
    return _upload_page(request, None, {"page": page_of(request, waiting, 20)})


@require_http_methods(["GET", "HEAD", "POST"])
def import_page(request: HttpRequest, import_id: int) -> HttpResponse:
    job, request.member = uploads.find_import(signed_in(request), import_id)  # type: ignore[attr-defined]
    is_waiting = job.preview and not job.applied_at
    form = None
    if request.method == "POST":
        try:
            if "discard" in request.POST:
                uploads.discard(job)
                return redirect("import", job.project_id) if job.project_id else redirect("import-new")
            if "undo" in request.POST:
                uploads.undo(job, user=signed_in(request))
            elif is_waiting:
                form = CorrectionsForm(request.POST, job=job)
                if form.is_valid():
                    _follow(request, job, form)
        except RefusedError as refusal:
            messages.error(request, refusal.message)
        if not form or form.is_valid():
            return redirect("import-page", job.pk)
    if job.is_pending and not form:
        return render(request, "importing/progress.html", {"job": job})
    if job.applied_at:
        context = _report(request, job) | {"obstacle": uploads.why_not_undoable(job)}
        return render(request, "importing/done.html", context)
    if not job.preview:
        return render(request, "importing/progress.html", {"job": job})
    return render(
        request, "importing/preview.html", _preview(request, job, form or CorrectionsForm(None, job=job))
    )


def _upload_page(request: HttpRequest, project: Project | None, context: dict[str, Any]) -> HttpResponse:
    if request.method == "POST":
        try:
            upload = Upload.of(request.FILES.get("file"))
            # A worksheet that is flat already stays so, unless its facilitator chooses otherwise.
            options = {"link": not (project and project.modes.active().exists()), "all_sheets": True}
            job = uploads.start_import(
                user=signed_in(request), project=project, upload=upload, options=options
            )
        except RefusedError as refusal:
            return render(request, "importing/upload.html", context | {"error": refusal.message})
        return redirect("import-page", job.pk)
    return render(request, "importing/upload.html", context)


def _follow(request: HttpRequest, job: Import, form: CorrectionsForm) -> None:
    options = form.options()
    if "forget" in request.POST:
        choices = {name: value for name, value in vars(split_options(options)[1]).items() if value}
        uploads.correct(job, choices | {name: options[name] for name in ("sheet", "all_sheets")})
    elif "apply" in request.POST and _is_as_shown(job, options):
        uploads.apply(job, header=form.header() | {"link": options["link"]})
    else:
        uploads.correct(job, options, recall=form.names_another_sheet())
        if "apply" in request.POST:
            messages.info(request, _("Your corrections changed the preview. Check it, then import."))


def _is_as_shown(job: Import, options: dict[str, Any]) -> bool:
    def reading(chosen: dict[str, Any]) -> tuple[Any, ...]:
        corrections, choices = split_options(chosen)
        # One number of levels for all factors is shown, and comes back, as one for each.
        levels = [corrections.levels_of(factor["key"]) for factor in job.preview["factors"]]
        rest = ReadOptions.from_json(corrections.to_json() | {"levels": None})
        return rest, levels, choices.add_all, choices.keep_factors, choices.keep_rated

    return reading(options) == reading(job.options)


def _preview(request: HttpRequest, job: Import, form: CorrectionsForm) -> dict[str, Any]:
    preview = job.preview
    doubts: dict[str, list[str]] = {}
    for notice in (*preview["errors"], *preview["warnings"], *preview["findings"]):
        if notice["sheet"] in ("", preview["sheet"]):
            doubts.setdefault(notice["cell"], []).append(notice["message"])
    columns = preview["columns"]
    return _report(request, job) | {
        "form": form,
        "columns": [(column, form[f"column{column['index']}"]) for column in columns],
        "sample": [
            (
                row["row"],
                [
                    (text, " ".join(doubts.get(f"{column['letter']}{row['row']}", ())), column["meaning"])
                    for text, column in zip(row["cells"], columns, strict=True)
                ],
            )
            for row in preview["sample"]
        ],
    }


def _report(request: HttpRequest, job: Import) -> dict[str, Any]:
    """What the page shows both before and after the import."""
    page = page_of(request, job.preview["differences"], 100)
    page.object_list = list(map(translated_difference, page.object_list))
    return {
        "job": job,
        "preview": job.preview,
        "doubts": _by_kind(job.preview["warnings"]),
        "findings": _by_kind(job.preview["findings"]),
        "page": page,
    }


def _by_kind(notices: list[dict[str, str]]) -> list[tuple[list[Any], list[Any]]]:
    """Each kind's first few notices and the rest, so that a thousand of one kind hide no other."""
    kinds = list(dict.fromkeys(notice["kind"] for notice in notices))
    ordered = sorted(notices, key=lambda notice: kinds.index(notice["kind"]))
    groups = [list(group) for _kind, group in groupby(ordered, lambda notice: notice["kind"])]
    return [
        (group, []) if len(group) <= 2 * SHOWN_AT_FIRST else (group[:SHOWN_AT_FIRST], group[SHOWN_AT_FIRST:])
        for group in groups
    ]
