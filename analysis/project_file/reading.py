"""Makes a new project from a project file, all or nothing."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

from django.db import IntegrityError, connection, models, transaction
from django.db.models import Count
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from analysis.engine.errors import InputError
from analysis.project_file.archives import Archives
from analysis.project_file.opening import damaged, open_project_file
from analysis.project_file.rules import Row, Rules
from analysis.project_file.tables import TABLES, Table
from analysis.project_file.values import Convert, converter, whole
from analysis.results.codecs import NewerFormatError
from analysis.runs.services import has_anything_to_rank, latest_runs_of, request_run
from teams.common.bulk import insert_rows
from teams.common.errors import RefusedError
from teams.common.limits import MAX_UNPACKED_BYTES
from teams.common.uploads import Upload
from teams.models import Job, Member, Project, Rating, Role, User
from teams.projects.changes import changing
from teams.projects.members import create_member, unused_name
from teams.worksheets.formats.cells import storable

_LONG_TABLES = ("ratings", "agreed_values", "history")


def read_project_file(
    *,
    user: User,
    upload: Upload,
    limited: bool = True,
    on_progress: Callable[[float], None] = lambda share: None,
) -> Member:
    """Returns the user as the new project's facilitator. They replace none of the file's members."""
    document = open_project_file(upload.content, limited=limited)
    with transaction.atomic():
        project = _Reader(document["tables"], limited, on_progress).read()
        member = create_member(
            project, name=unused_name(project, str(user)), role=Role.FACILITATOR, user=user
        )
        left_out = document.get("left_out")
        note = " ".join(map(str, left_out))[:2000] if isinstance(left_out, list) else ""
        with changing(member, even_archived=True) as change:
            change.record(gettext_noop("Imported the project file"), upload.name, note=storable(note))
        latest = latest_runs_of(project).latest
        if (not latest or latest.is_stale) and has_anything_to_rank(project):
            request_run(project)
        return member


class _Reader:
    def __init__(self, tables: dict[str, Any], limited: bool, on_progress: Callable[[float], None]) -> None:
        self.tables, self.on_progress = tables, on_progress
        self.done, self.total = 0, sum(len(table["rows"]) for table in tables.values())
        self.ids: dict[type, dict[int, int]] = defaultdict(dict)  # by model: the file's id -> the new one
        self.rules = Rules()
        most_bytes = MAX_UNPACKED_BYTES if limited else math.inf
        self.archives = Archives(self.ids, most_bytes=most_bytes)

    def read(self) -> Project:
        project = Project.objects.create(**next(self._rows(TABLES[0])))
        for table in TABLES[1:]:
            fixed: Row = {"project_id": project.pk} if table.scope == "project" else {}
            if issubclass(table.model, Job):
                fixed |= {"status": Job.Status.DONE, "progress": 100}
            try:
                self._insert(table, (row | fixed for row in self._rows(table)))
                self.rules.learn(table.name, project)
            except IntegrityError:
                raise damaged(table.name, _("a row is there twice")) from None
            except ValueError as error:
                raise damaged(table.name, error) from None
        cells = Rating.objects.filter(round__project=project, counts=True).values("member", "mode", "factor")
        if project.rounds.count() > 1 and cells.annotate(count=Count("pk")).filter(count__gt=1).exists():
            raise damaged("ratings", _("two ratings of one expert count in one cell"))
        return project

    def _insert(self, table: Table, rows: Iterator[Row]) -> None:
        if table.name in _LONG_TABLES:
            names = [table.field_of(name).attname for name in table.columns]
            names += ["project_id"] * (table.scope == "project")
            times = [name for name in table.columns if isinstance(table.field_of(name), models.DateTimeField)]
            adapt = connection.ops.adapt_datetimefield_value
            ready = (row | {name: adapt(row[name]) for name in times} for row in rows)
            insert_rows(table.model, names, ([row[name] for name in names] for row in ready))
            return
        pairs = [(row.pop("id", None), table.model(**row)) for row in rows]
        # A row may refer to a later one of its own table, so those references wait until all are in.
        inward = [f.attname for f in map(table.field_of, table.columns) if f.related_model is table.model]
        waiting = [(new, name, getattr(new, name)) for _old, new in pairs for name in inward]
        for new, name, _target in waiting:
            setattr(new, name, None)
        is_heavy = table.name in ("runs", "revisions")
        table.model._base_manager.bulk_create([new for _old, new in pairs], batch_size=1 if is_heavy else 500)
        if "id" in table.columns:
            self.ids[table.model].update((old, new.pk) for old, new in pairs)
            if len(self.ids[table.model]) < len(pairs):
                raise ValueError(_("an id is there twice"))
        for new, name, target in waiting:
            setattr(new, name, _followed(target, self.ids[table.model], may_be_null=True))
        if waiting:
            table.model._base_manager.bulk_update([new for _old, new in pairs], inward, batch_size=500)

    def _rows(self, table: Table) -> Iterator[Row]:
        stored = self.tables[table.name]
        columns = [
            (name, table.field_of(name).attname, self._converter(table, name)) for name in stored["columns"]
        ]
        absent = [table.field_of(name) for name in table.columns if name not in stored["columns"]]
        archives = self.archives
        unpack = {"runs": archives.run, "studies": archives.study, "revisions": archives.revision}.get(
            table.name
        )
        checks = [check for check in (getattr(self.rules, table.name, None), unpack) if check]
        for number, values in enumerate(stored["rows"], start=1):
            row, column = {field.attname: field.get_default() for field in absent}, ""
            try:
                for (name, attribute, convert), value in zip(columns, values, strict=True):
                    column = name
                    row[attribute] = convert(value)
                column = ""
                for check in checks:
                    check(row)
            except Exception as error:
                raise _refusal(error, table, number, column) from error
            self.done += 1
            if not self.done % 500 or unpack:
                self.on_progress(self.done / self.total)
            yield row

    def _converter(self, table: Table, column: str) -> Convert:
        field = table.field_of(column)
        if column in table.archived:
            return self.archives.json
        if isinstance(field, models.BinaryField):
            return self.archives.opened
        if not field.is_relation:
            return converter(field)
        if field.related_model is table.model:
            return lambda value: None if value is None else whole(value)
        ids = self.ids[field.related_model]
        return lambda value: _followed(value, ids, may_be_null=field.null)


def _followed(value: Any, ids: dict[int, int], *, may_be_null: bool) -> int | None:
    if (value is not None or not may_be_null) and (type(value) is not int or value not in ids):
        raise ValueError(_("it refers to a row that is not in the file"))
    return None if value is None else ids[value]


def _refusal(error: Exception, table: Table, number: int, column: str) -> RefusedError:
    if isinstance(error, RefusedError) and error.field == "file":
        return error
    if isinstance(error, NewerFormatError):
        return RefusedError(error.message, field="file")
    # The checks take a value's shape for granted, so a wrong one may raise anything.
    is_worded = type(error) is ValueError or isinstance(error, InputError | RefusedError)
    place = _("%(table)s, row %(row)d") % {"table": table.name, "row": number}
    return damaged(
        f"{place}, {column}" if column else place, error if is_worded else _("a value has the wrong form")
    )
