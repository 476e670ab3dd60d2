"""Takes an erased person's name out of runs, revisions and stored files. No figure changes."""

import json
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from analysis.models import Run
from analysis.results.packing import pack, unpack
from analysis.revisions.models import Revision
from teams.erasing.names import NameHistory, Names
from teams.jobs.runner import enqueue
from teams.models import Project


def erase_names(project: Project, names: NameHistory) -> None:
    # These are made again on request. One that is being made loses its claim.
    project.exports.all().delete()
    project.project_file_jobs.all().delete()
    # A run that is reading its input may have read the name, so it starts again.
    for pk in list(project.runs.filter(change_number=None).values_list("pk", flat=True)):
        running = Run.objects.filter(pk=pk, change_number=None, status=Run.Status.RUNNING)
        if running.update(status=Run.Status.QUEUED, progress=0):
            enqueue(Run(pk=pk))
    # One at a time, since each may take many megabytes.
    for pk, moment in list(project.runs.exclude(snapshot=None).values_list("pk", "created_at")):
        run = Run.objects.filter(pk=pk)
        if snapshot := _snapshot(run.values_list("snapshot", flat=True).get() or b"", names.at(moment)):
            run.update(snapshot=snapshot)
    for revision in list(project.revisions.all()):
        row, then = Revision.objects.filter(pk=revision.pk), names.at(revision.issued_at)
        row.update(issued_by=then.whole(revision.issued_by))
        if content := _revision(row.values_list("content", flat=True).get(), then):
            row.update(content=content)


def _snapshot(content: bytes | memoryview, names: Names) -> bytes | None:
    """The snapshot without the names, or None if it has none of them."""
    facts, arrays = unpack(content)
    notes = [_note(note, names) for note in facts["notes"]]
    return pack(facts | {"notes": notes}, _arrays(arrays)) if notes != facts["notes"] else None


def _note(note: str, names: Names) -> str:
    """One kind of note lists experts."""
    problem = _("The points table has no line for %(names)s.")
    start, _names, end = (_("%(problem)s Equal weights stand in.") % {"problem": problem}).partition(
        "%(names)s"
    )
    if not (note.startswith(start) and note.endswith(end)):
        return note
    return start + names.in_list(note.removeprefix(start).removesuffix(end)) + end


def _revision(content: bytes | memoryview, names: Names) -> bytes | None:
    """Edits the stored form of analysis.revisions.storage, so that all else stays as it was written."""
    stored, parts = unpack(content)
    document, as_issued = stored["document"], json.dumps(stored)
    document["facts"] = [[label, names.in_title(label, text)] for label, text in document["facts"]]
    for person in document["team"]:
        person[0] = names.whole(person[0])
    for mode in document["modes"]:
        mode["extra"] = dict(names.in_extra(*pair) for pair in mode["extra"].items())
        for action in mode["actions"]:
            action["owner"] = names.in_list(action["owner"])
        for heard in mode["opinions"].values():
            for opinion in heard:
                opinion[0] = names.whole(opinion[0])
    arrays = _arrays(parts)
    if snapshot := _snapshot(arrays["snapshot"].tobytes(), names):
        arrays["snapshot"] = np.frombuffer(snapshot, dtype=np.uint8)
    return pack(stored, arrays) if snapshot or json.dumps(stored) != as_issued else None


def _arrays(archive: Any) -> dict[str, np.ndarray]:
    return {name: archive[name] for name in archive if name != "facts.json"}
