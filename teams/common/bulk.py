"""Writes the largest tables without a model instance for each row."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from django.db import connection, models

_BATCH = 5000


def insert_rows(model: type[models.Model], columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Insert rows whose values are ready for the database. Every other field takes its default."""
    given = [model._meta.get_field(name) for name in columns]
    rest = [field for field in model._meta.concrete_fields if field not in given and not field.primary_key]
    defaults = tuple(field.get_db_prep_save(field.get_default(), connection) for field in rest)
    quote = connection.ops.quote_name
    names = [quote(field.column) for field in (*given, *rest)]  # type: ignore[union-attr,arg-type]
    target = f"{quote(model._meta.db_table)} ({', '.join(names)})"
    complete = ((*row, *defaults) for row in rows)
    with connection.cursor() as cursor:
        while batch := list(islice(complete, _BATCH)):
            if connection.vendor == "postgresql":
                with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                    for row in batch:
                        copy.write_row(row)
            else:
                cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(names))})", batch)


def batches(ids: Iterable[int], size: int = 5000) -> Iterator[list[int]]:
    """Short enough for one `IN (…)` on either database."""
    waiting = iter(ids)
    while batch := list(islice(waiting, size)):
        yield batch
