"""The frame around every change to a project: one lock, one change number, and the history."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.db import models, transaction
from django.db.models import F
from django.utils import translation
from django.utils.functional import Promise
from django.utils.translation import gettext as _

from teams.common.errors import ConflictError
from teams.common.signals import inputs_changed
from teams.common.transactions import read_only_snapshot
from teams.models import Event, FailureMode, Member, Project


class Change:
    """Collects a change's history. Set `inputs` if rankings must follow, `worksheet` if raters must."""

    def __init__(self, actor: Member, *, inputs: bool, worksheet: bool) -> None:
        self.actor = actor
        self.inputs = inputs
        self.worksheet = worksheet
        self.events: list[Event] = []

    def record(
        self,
        verb: str,
        subject: Any = "",
        *,
        mode: FailureMode | int | None = None,
        before: Any = None,
        after: Any = None,
        note: Any = "",
    ) -> None:
        """The history is stored in English, so give a round itself, and not its `str`."""
        self.events.append(
            Event(
                project_id=self.actor.project_id,
                actor_id=self.actor.pk,
                verb=verb,
                subject=as_text(subject),
                mode_id=mode.pk if isinstance(mode, FailureMode) else mode,
                before=as_text(before),
                after=as_text(after),
                note=as_text(note),
            )
        )

    def update(
        self,
        verb: str,
        row: models.Model,
        values: Mapping[str, Any],
        *,
        mode: int | None = None,
        note: Any = "",
    ) -> list[str]:
        """Save the values that differ from the stored row, recording each. Returns their names."""
        row.refresh_from_db(fields=list(values))
        changed = [name for name, value in values.items() if getattr(row, name) != value]
        for name in changed:
            self.record(verb, name, mode=mode, before=getattr(row, name), after=values[name], note=note)
            setattr(row, name, values[name])
        row.save(update_fields=changed)
        return changed


@contextmanager
def changing(
    actor: Member, *, inputs: bool = False, worksheet: bool = False, even_archived: bool = False
) -> Iterator[Change]:
    """Run a change in a transaction that holds the project's row, so changes apply one at a time."""
    project = actor.project
    row = Project.objects.filter(pk=project.pk)
    with transaction.atomic():
        row.update(change_number=F("change_number") + 1)
        project.refresh_from_db(
            fields=[
                "change_number",
                "inputs_change_number",
                "worksheet_change_number",
                "archived_at",
                "is_linked",
            ]
        )
        if project.archived_at and not even_archived:
            raise ConflictError(_("This project is archived. Restore it in its settings to change it."))
        change = Change(actor, inputs=inputs, worksheet=worksheet)
        yield change
        Event.objects.bulk_create(change.events, batch_size=1000)
        moved = {"inputs_change_number": change.inputs, "worksheet_change_number": change.worksheet}
        if counters := [name for name, has_moved in moved.items() if has_moved]:
            for name in counters:
                setattr(project, name, project.change_number)
            project.save(update_fields=counters)
        if change.inputs:
            inputs_changed.send(Project, project=project)


@contextmanager
def lock_project(project_id: int) -> Iterator[Project]:
    """Read a project across several queries with no change landing in between."""
    with transaction.atomic():
        yield Project.objects.select_for_update(no_key=True).get(pk=project_id)


def as_text(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {as_text(item)}" for key, item in value.items())
    if isinstance(value, list) and all(isinstance(line, list) for line in value):
        return "\n".join(": ".join(map(as_text, line)) for line in value)
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, models.Model | Promise):
        with translation.override(None):
            return str(value)
    return "" if value is None else str(value)


@contextmanager
def reading_project(project_id: int) -> Iterator[Project]:
    """Like `lock_project` for a job that only reads. On SQLite, that lock would stop every project."""
    # A change under way may count on this job to see it, so let it land first.
    with lock_project(project_id):
        pass
    with read_only_snapshot():
        yield Project.objects.get(pk=project_id)
