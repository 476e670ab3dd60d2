"""Takes an erased person's name out of runs, revisions and stored files. No figure changes."""

from dataclasses import replace

from analysis.models import Run
from analysis.results.snapshot import Snapshot
from analysis.results.stored_text import EQUAL_WEIGHTS, NO_POINTS, filled_in
from analysis.revisions.models import Revision
from analysis.revisions.storage import dump, load
from teams.erasing.names import NameHistory, Names
from teams.jobs.runner import enqueue
from teams.models import Project
from teams.worksheets.records import ModeRow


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
        stored = Snapshot.from_bytes(run.values_list("snapshot", flat=True).get() or b"")
        if (snapshot := _snapshot(stored, names.at(moment))).notes != stored.notes:
            run.update(snapshot=snapshot.to_bytes())
    for revision in list(project.revisions.all()):
        row, then = Revision.objects.filter(pk=revision.pk), names.at(revision.issued_at)
        row.update(issued_by=then.whole(revision.issued_by))
        if content := _revision(row.values_list("content", flat=True).get(), then):
            row.update(content=content)


def _snapshot(snapshot: Snapshot, names: Names) -> Snapshot:
    return replace(snapshot, notes=[_note(note, names) for note in snapshot.notes])


def _note(note: str, names: Names) -> str:
    """One kind of note lists experts."""
    sentence = f"{NO_POINTS} {EQUAL_WEIGHTS}"
    listed = filled_in(note, sentence, "names")
    return note if listed is None else sentence % {"names": names.in_list(listed)}


def _revision(content: bytes | memoryview, names: Names) -> bytes | None:
    """The revision without the names, or None if it has none of them."""
    old = load(content, with_working=True)
    snapshot = _snapshot(old.ranking.snapshot, names)
    facts = [(label, names.in_title(label, text)) for label, text in old.facts]
    team = [person._replace(name=names.whole(person.name)) for person in old.team]
    modes, effects = ([_mode(each, names) for each in rows] for rows in (old.modes, old.effects))
    stored = (old.ranking.snapshot.notes, old.facts, old.team, old.modes, old.effects)
    if (snapshot.notes, facts, team, modes, effects) == stored:
        return None
    ranking = replace(old.ranking, snapshot=snapshot)
    return dump(replace(old, ranking=ranking, facts=facts, team=team, modes=modes, effects=effects))


def _mode(mode: ModeRow, names: Names) -> ModeRow:
    return replace(
        mode,
        extra=dict(names.in_extra(*pair) for pair in mode.extra.items()),
        actions=[replace(action, owner=names.in_list(action.owner)) for action in mode.actions],
        ratings=[replace(rating, expert=names.whole(rating.expert)) for rating in mode.ratings],
    )
