"""Takes a person's name out of what imports keep: previews, and the journals for undoing them."""

import json
from typing import Any

from teams.erasing.names import NameHistory, Names
from teams.importing.matching import OWNER
from teams.importing.models import Import
from teams.models import Project
from teams.worksheets.notices import quoted


def erase_from_imports(project: Project, history: NameHistory) -> None:
    # One that waits holds the uploaded file itself, which cannot be edited.
    project.imports.filter(applied_at=None).delete()
    for pk in list(project.imports.values_list("pk", flat=True)):
        job = Import.objects.get(pk=pk)
        names = history.at(job.applied_at or job.created_at)
        _erase_from_preview(job.preview, names, [quoted(name).casefold() for name in history.own])
        if job.journal:
            _erase_from_journal(job.journal, names)
        error = "" if history.now.are_in(job.error) else job.error
        Import.objects.filter(pk=pk).update(preview=job.preview, journal=job.journal, error=error)


def discard_uploads_naming(names: Names) -> None:
    """Files that were to start a project."""
    waiting = Import.objects.filter(project=None).values_list("pk", "preview").iterator(1)
    naming = [pk for pk, preview in waiting if names.are_in(json.dumps(preview, ensure_ascii=False))]
    Import.objects.filter(pk__in=naming).delete()


def _erase_from_preview(preview: dict[str, Any], names: Names, quotations: list[str]) -> None:
    def quotes_them(message: str) -> bool:
        return any(quotation in message.casefold() for quotation in quotations)

    preview["notes"] = [note for note in preview["notes"] if not quotes_them(note)]
    for kind in ("warnings", "findings"):
        preview[kind] = [notice for notice in preview[kind] if not quotes_them(notice["message"])]
    for difference in preview["differences"]:
        what = difference["what"]
        for side in ("before", "after"):
            if what.endswith(OWNER):
                difference[side] = names.in_list(difference[side])
            else:
                difference["what"], difference[side] = names.in_extra(what, difference[side])


def _erase_from_journal(journal: dict[str, Any], names: Names) -> None:
    for state in journal["before"].values():
        state["extra"] = [names.in_extra(*pair) for pair in state["extra"]]
        for action in state["actions"].values():
            action["owner_name"] = names.in_list(action["owner_name"])
    for lines in journal["header"].get("header", ()):
        lines[:] = [[label, names.in_title(label, text)] for label, text in lines]
