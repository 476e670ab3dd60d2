"""Restoring a backup: make the tables that it knew, fill them, and migrate them to today, all or nothing."""

import json
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, Any
from zipfile import BadZipFile, ZipFile

from django.apps import apps
from django.core.management.color import no_style
from django.core.management.sql import emit_post_migrate_signal
from django.db import DatabaseError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from fmeaweb.backups.format import (
    CODECS,
    BackupError,
    Field,
    Manifest,
    Table,
    converter,
    fields_of,
    internal_type,
    later_release,
    member_name,
    tables_at,
)
from fmeaweb.database import known_migrations
from teams.models import Project, User

# What a broken archive raises, and what a sound one raises if its contents are not of the right shape.
BROKEN = (BadZipFile, zlib.error, EOFError, OSError, RuntimeError)
MISSHAPEN = (AttributeError, LookupError, TypeError, ValueError)
FOREIGN_KEYS = """
    SELECT conrelid::regclass::text, quote_ident(conname), pg_get_constraintdef(oid) FROM pg_constraint
    WHERE contype = 'f' AND conrelid::regclass::text = ANY(%s)
"""


def restore_backup(source: IO[bytes], *, overwrite: bool) -> Manifest:
    """Call it under `schema_lock`."""
    with all_or_nothing():
        manifest = load_as_it_was(source, overwrite=overwrite)
        _migrate_to_today()
    return manifest


@contextmanager
def all_or_nothing() -> Iterator[None]:
    """Both databases can undo changes to tables. SQLite must stop checking keys before it begins."""
    try:
        with connection.constraint_checks_disabled(), transaction.atomic():
            yield
    except DatabaseError as error:
        raise BackupError(f"The database refused it: {str(error).strip().splitlines()[0]}") from error


def load_as_it_was(source: IO[bytes], *, overwrite: bool) -> Manifest:
    if not overwrite and _holds_data():
        raise BackupError("This installation already holds data. Add --overwrite to replace all of it.")
    with _reading():
        archive = ZipFile(source)
        manifest = Manifest.read(archive)
        tables = _tables_of(manifest)
        if name := archive.testzip():
            raise BadZipFile(name)
    _drop_tables()
    MigrationExecutor(connection).migrate(list(manifest.schema.items()))
    with _keys_checked_afterwards(list(tables)), connection.cursor() as cursor:
        for name, table in tables.items():
            # A migration may have put rows there, which the backup has too.
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(name)}")
            with _reading():
                _insert(table, manifest.tables[name]["columns"], _rows(archive, manifest, table))
        for statement in connection.ops.sequence_reset_sql(no_style(), list(tables.values())):
            cursor.execute(statement)
    return manifest


@contextmanager
def _keys_checked_afterwards(tables: list[str]) -> Iterator[None]:
    """PostgreSQL checks a new foreign key in one pass, and a deferred one row by row."""
    with connection.cursor() as cursor:
        keys = []
        if connection.vendor == "postgresql":
            cursor.execute(FOREIGN_KEYS, [tables])
            keys = cursor.fetchall()
        for table, name, _definition in keys:
            cursor.execute(f"ALTER TABLE {table} DROP CONSTRAINT {name}")
        yield
        for table, name, definition in keys:
            cursor.execute(f"ALTER TABLE {table} ADD CONSTRAINT {name} {definition}")
    connection.check_constraints()


def _migrate_to_today() -> None:
    def settle(action: str, *details: Any) -> None:
        # A commit would do this. PostgreSQL alters no table whose keys are still to be checked.
        if action == "apply_success":
            connection.check_constraints()

    executor = MigrationExecutor(connection, settle)
    state = executor.migrate(executor.loader.graph.leaf_nodes())
    state.clear_delayed_apps_cache()
    emit_post_migrate_signal(verbosity=0, interactive=False, db=connection.alias, apps=state.apps)


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except (*BROKEN, *MISSHAPEN) as error:
        raise BackupError("It is damaged, cut short, or not a backup. Try another copy.") from error


def _tables_of(manifest: Manifest) -> dict[str, Table]:
    loader = MigrationLoader(None)
    if not set(manifest.schema.items()) <= known_migrations(loader):
        raise later_release(manifest.release)
    if not all(node in loader.graph.nodes for node in manifest.schema.items()):
        loader = MigrationLoader(None, replace_migrations=False)  # It predates a squash.
    tables = tables_at(manifest.schema, loader)
    expected = {name: sorted(fields_of(table)) for name, table in tables.items()}
    if not tables or expected != {name: sorted(facts["columns"]) for name, facts in manifest.tables.items()}:
        raise BackupError(f"Its tables are not those of release {manifest.release}. Try another copy.")
    return tables


def _holds_data() -> bool:
    present = connection.introspection.table_names()
    return any(each._meta.db_table in present and each.objects.exists() for each in (User, Project))


def _drop_tables() -> None:
    # By prefix, so that going back to an earlier release also removes the later one's tables.
    prefixes = ("django_", *(f"{app.label}_" for app in apps.get_app_configs()))
    cascade = " CASCADE" if connection.vendor == "postgresql" else ""
    with connection.cursor() as cursor:
        for name in connection.introspection.table_names():
            if name.startswith(prefixes):
                cursor.execute(f"DROP TABLE {connection.ops.quote_name(name)}{cascade}")


def _rows(archive: ZipFile, manifest: Manifest, table: Table) -> Iterator[list[Any]]:
    facts = manifest.tables[table._meta.db_table]
    fields = [fields_of(table)[column] for column in facts["columns"]]
    decode = converter([_decoder(field) for field in fields])
    # Where a column cannot be NULL, a null is JSON's own.
    documents = [(n, f) for n, f in enumerate(fields) if internal_type(f) == "JSONField" and not f.null]
    count = 0
    with archive.open(member_name(table._meta.db_table)) as lines:
        for line in lines:
            row = decode(json.loads(line))
            for place, field in documents:
                if row[place] is None:
                    row[place] = field.get_db_prep_value(None, connection)
            count += 1
            yield row
    if count != facts["rows"]:
        raise ValueError("Rows are missing.")


def _decoder(field: Field) -> Callable[[Any], Any] | None:
    kind, database = internal_type(field), transaction.get_connection()
    if kind == "BinaryField":
        return CODECS[kind][1]
    if kind in CODECS:
        return lambda value: field.get_db_prep_save(CODECS[kind][1](value), database)
    if kind == "JSONField":
        return lambda value: field.get_db_prep_save(value, database)
    return None


def _insert(table: Table, columns: list[str], rows: Iterator[list[Any]]) -> None:
    quote = connection.ops.quote_name
    target = f"{quote(table._meta.db_table)} ({', '.join(map(quote, columns))})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            # The driver's own, because Django's executemany keeps every row that it has seen.
            statement = f"INSERT INTO {target} VALUES ({', '.join('?' * len(columns))})"
            connection.connection.executemany(statement, rows)
