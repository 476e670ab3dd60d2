"""Writes a project file: valid JSON with one row a line, gzipped where it would be too large to upload."""

import base64
import gzip
import io
import json
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date
from itertools import islice
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django.utils.translation import override

from analysis.engine import ENGINE_VERSION
from analysis.models import Run
from analysis.project_file.anonymity import Row, StandIns
from analysis.project_file.tables import FORMAT, PROJECT_FILE_FORMAT, TABLES, Table
from analysis.results.packing import pack
from analysis.revisions.storage import dump, load
from teams.common.limits import MAX_UPLOAD_BYTES
from teams.common.uploads import Upload
from teams.models import Project
from teams.projects.changes import reading_project


def omissions(project: Project, *, all_runs: bool = True) -> list[str]:
    """What a file of this project would lack, in words. The file carries them too."""
    said = [_("Accounts, invitation links and late answers stay behind. Members arrive with no account.")]
    if round := project.rounds.filter(revealed_at=None).first():
        message = _("%(round)s is open, so its answers are left out. Reveal it first to take them along.")
        said.append(message % {"round": round})
    if project.anonymous:
        said.append(
            _(
                "The project is anonymous, so no rating is tied to an expert, or to that expert's other "
                "ratings. They go to stand-in members of equal weight. Stored results stay as they are, "
                "but a new ranking cannot use the experts' weights."
            )
        )
    if not all_runs:
        said.append(_("Only the latest run is included."))
    return said


def write_project_file(
    project_id: int, *, all_runs: bool = True, on_progress: Callable[[float], None] = lambda share: None
) -> tuple[Upload, bool]:
    """The file, and whether the project was anonymous when it was written."""
    packed = io.BytesIO()
    with (
        reading_project(project_id) as project,
        gzip.GzipFile(fileobj=packed, mode="wb", compresslevel=5) as out,
    ):
        size = sum(out.write(text.encode()) for text in _Writer(project, all_runs).texts(on_progress))
    name = f"{slugify(project.name[:80], allow_unicode=True) or 'project'}.fmeaweb.json"
    if size > MAX_UPLOAD_BYTES:
        return Upload(f"{name}.gz", packed.getvalue()), project.anonymous
    return Upload(name, gzip.decompress(packed.getvalue())), project.anonymous


def _plain(value: Any) -> str:
    return value.isoformat() if isinstance(value, date) else base64.b64encode(value).decode()


_as_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=_plain).encode


class _Writer:
    def __init__(self, project: Project, all_runs: bool) -> None:
        self.project, self.all_runs = project, all_runs
        self.stand_ins = StandIns(project) if project.anonymous else None
        self.runs = project.runs.filter(status=Run.Status.DONE)
        if not all_runs:
            self.runs = self.runs.filter(pk=self.runs.values_list("pk", flat=True).first() or 0)

    def texts(self, on_progress: Callable[[float], None]) -> Iterator[str]:
        with override(None):  # Whoever imports the file stores these words in the history.
            left_out = omissions(self.project, all_runs=self.all_runs)
        head = {
            "format": FORMAT,
            "version": PROJECT_FILE_FORMAT.version,
            "engine_version": ENGINE_VERSION,
            "written_at": timezone.now(),
            "left_out": left_out,
        }
        yield "{\n" + "".join(f'"{key}": {_as_json(value)},\n' for key, value in head.items()) + '"tables": {'
        total, done = sum(self._stored(table).count() for table in TABLES), 0
        for table in TABLES:
            columns, rows, comma = table.columns, self._rows(table), ""
            yield "\n" if table is TABLES[0] else ",\n"
            yield f'"{table.name}": {{"columns": {_as_json(columns)}, "rows": ['
            while batch := list(islice(rows, _batch_size(table))):
                yield comma + ",".join(f"\n{_as_json([row[name] for name in columns])}" for row in batch)
                comma, done = ",", done + len(batch)
                on_progress(min(1, done / total))
            yield "]}"
        yield "\n}}\n"

    def _stored(self, table: Table) -> QuerySet[Any]:
        rows = table.model._base_manager.filter(**{table.scope: self.project.pk}).order_by("pk")
        if table.name == "ratings":
            revealed = rows.filter(round__revealed_at__isnull=False)
            return revealed.order_by("mode_id", "factor_id") if self.stand_ins else revealed
        if table.name in ("runs", "studies"):
            return rows.filter(**{"pk__in" if table.name == "runs" else "run__in": self.runs})
        return rows

    def _rows(self, table: Table) -> Iterator[Row]:
        stored = self._stored(table).values_list(*table.field_names.values()).iterator(_batch_size(table))
        columns = table.columns
        rows = (dict(zip(columns, values, strict=True)) for values in stored)
        if table.archived:
            return (row | {name: pack({"value": row[name]}, {}) for name in table.archived} for row in rows)
        if not (stand_ins := self.stand_ins):
            return rows
        if table.name == "members":
            return stand_ins.member_rows(rows)
        if table.name == "ratings":
            return stand_ins.ratings(rows)
        if table.name == "suggestions":
            return stand_ins.suggestions(rows)
        if table.name == "runs":
            return map(stand_ins.run, rows)
        if table.name == "revisions":
            return (row | {"content": _nameless(row["content"], stand_ins)} for row in rows)
        return rows


def _batch_size(table: Table) -> int:
    return 1 if table.name in ("runs", "studies", "revisions") else 2000


def _nameless(content: bytes, stand_ins: StandIns) -> bytes:
    document = load(content, with_working=True).without_names()
    return dump(replace(document, ranking=stand_ins.ranking(document.ranking)))
