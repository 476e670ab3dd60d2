"""The backup file: a ZIP archive of `manifest.json` and a JSON Lines file a table.

Tables are read and written through the models as the migrations recorded them, never through today's
classes. So any model is covered, and a backup keeps its meaning when the models change.
"""

import base64
import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any
from uuid import UUID
from zipfile import ZipFile

from django.db import models
from django.db.migrations.loader import MigrationLoader

FORMAT = "fmeaweb-backup"
VERSION = 1
MANIFEST = "manifest.json"

Field = models.Field
Table = type[models.Model]

# What JSON lacks, by the field's internal type: how it is written, and how it is read.
CODECS: dict[str, tuple[Callable[[Any], Any], Callable[[Any], Any]]] = {
    "BinaryField": (lambda data: base64.b64encode(data).decode(), base64.b64decode),
    "DateField": (date.isoformat, date.fromisoformat),
    "DateTimeField": (datetime.isoformat, datetime.fromisoformat),
    "DecimalField": (str, Decimal),
    "DurationField": (lambda span: span // timedelta(microseconds=1), lambda n: timedelta(microseconds=n)),
    "TimeField": (time.isoformat, time.fromisoformat),
    "UUIDField": (str, UUID),
}


class BackupError(Exception):
    """A backup or a restore was refused, and nothing was changed."""


@dataclass(frozen=True)
class Manifest:
    release: str
    made_at: str
    # Each app's last migration.
    schema: dict[str, str]
    # By the table's name: {"columns": [...], "rows": 12}.
    tables: dict[str, dict[str, Any]]
    # Sessions and invitation links depend on the key. One from SECRET_KEY is not the backup's to carry.
    secret_key: str | None
    secret_key_hash: str

    def write(self, archive: ZipFile) -> None:
        archive.writestr(MANIFEST, json.dumps({"format": FORMAT, "version": VERSION, **vars(self)}, indent=1))

    @classmethod
    def read(cls, archive: ZipFile) -> "Manifest":
        facts = json.loads(archive.read(MANIFEST)) if MANIFEST in archive.namelist() else None
        if not isinstance(facts, dict) or facts.pop("format", None) != FORMAT:
            raise BackupError("It is not a backup made by fmeaweb backup.")
        if facts.pop("version") > VERSION:
            raise later_release(facts["release"])
        return cls(**facts)


def later_release(release: str) -> BackupError:
    return BackupError(f"It comes from a later release ({release}). Upgrade fmeaweb, then restore it.")


def key_hash(key: str) -> str:
    return hashlib.sha256(f"{FORMAT}:{key}".encode()).hexdigest()[:16]


def member_name(table: str) -> str:
    return f"tables/{table}.jsonl"


def tables_at(schema: dict[str, str], loader: MigrationLoader) -> dict[str, Table]:
    """The tables that exist once these migrations are applied, by name."""
    recorded = loader.project_state(list(schema.items())).apps.get_models(include_auto_created=True)
    return {each._meta.db_table: each for each in recorded if each._meta.managed and not each._meta.proxy}


def fields_of(table: Table) -> dict[str, Field]:
    return {str(field.column): field for field in table._meta.local_concrete_fields}


def internal_type(field: Field) -> str:
    return internal_type(field.target_field) if field.is_relation else field.get_internal_type()  # type: ignore[attr-defined]


def converter(conversions: Sequence[Callable[[Any], Any] | None]) -> Callable[[Sequence[Any]], list[Any]]:
    """Converts a row's values, each by its own function. Most need none, and nulls stay as they are."""
    needed = [(place, convert) for place, convert in enumerate(conversions) if convert]

    def convert_row(row: Sequence[Any]) -> list[Any]:
        values = list(row)
        for place, convert in needed:
            if values[place] is not None:
                values[place] = convert(values[place])
        return values

    return convert_row
