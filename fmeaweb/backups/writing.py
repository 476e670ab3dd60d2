"""Making a backup, from one view of the database and without holding up those who use it."""

import io
import json
import os
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile

from django.conf import settings
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from fmeaweb import __version__
from fmeaweb.backups.format import (
    CODECS,
    BackupError,
    Manifest,
    Table,
    converter,
    fields_of,
    internal_type,
    key_hash,
    member_name,
    tables_at,
)
from fmeaweb.database import refuse_later_release
from teams.common.transactions import read_only_snapshot


def write_backup(target: IO[bytes]) -> Manifest:
    with read_only_snapshot():
        loader = MigrationLoader(connection)
        refuse_later_release(loader)
        schema = _applied_schema(loader)
        if not schema:
            raise BackupError("There is no installation here. Check --data-dir or DATABASE_URL.")
        with ZipFile(target, "w", ZIP_DEFLATED, compresslevel=3) as archive:
            manifest = Manifest(
                release=__version__,
                made_at=timezone.now().isoformat(timespec="seconds"),
                schema=schema,
                tables={
                    name: {"columns": list(fields_of(table)), "rows": _write_rows(archive, table)}
                    for name, table in sorted(tables_at(schema, loader).items())
                },
                secret_key=None if os.environ.get("SECRET_KEY") else settings.SECRET_KEY,
                secret_key_hash=key_hash(settings.SECRET_KEY),
            )
            manifest.write(archive)
    return manifest


def _applied_schema(loader: MigrationLoader) -> dict[str, str]:
    in_order = [node for leaf in loader.graph.leaf_nodes() for node in loader.graph.forwards_plan(leaf)]
    return {app: name for app, name in dict.fromkeys(in_order) if (app, name) in loader.applied_migrations}


def _write_rows(archive: ZipFile, table: Table) -> int:
    fields = fields_of(table).values()
    kinds = [internal_type(field) for field in fields]
    encode = converter([CODECS[kind][0] if kind in CODECS else None for kind in kinds])
    as_json = json.JSONEncoder(separators=(",", ":")).encode
    rows = table._base_manager.order_by("pk").values_list(*[field.attname for field in fields])
    # One run or one document can take many megabytes.
    at_once = 1 if "BinaryField" in kinds else 20 if "JSONField" in kinds else 500
    count = 0
    member = archive.open(member_name(table._meta.db_table), "w", force_zip64=True)
    with io.TextIOWrapper(member, encoding="ascii", newline="\n") as lines:
        for row in rows.iterator(at_once):
            lines.write(as_json(encode(row)) + "\n")
            count += 1
    return count
