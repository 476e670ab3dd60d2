"""Looks into every column of every table, and into every archive stored in one."""

import gzip
import io
import zipfile

from django.db import connection


def unpacked(content):
    """The bytes, and those of all that is packed in them."""
    yield content
    if content.startswith(b"\x1f\x8b"):
        yield from unpacked(gzip.decompress(content))
    elif zipfile.is_zipfile(io.BytesIO(content)):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for name in archive.namelist():
                yield from unpacked(archive.read(name))


def everything():
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            cursor.execute(f"SELECT * FROM {connection.ops.quote_name(table)}")
            yield table, [column[0] for column in cursor.description], cursor.fetchall()


def places_of(word):
    found = set()
    for table, columns, rows in everything():
        for row in rows:
            for column, value in zip(columns, row, strict=True):
                content = bytes(value) if isinstance(value, bytes | memoryview) else str(value).encode()
                if any(word.lower().encode() in part.lower() for part in unpacked(content)):
                    found.add(f"{table.partition('_')[2]}.{column}")
    return found


def row_counts():
    return {table: len(rows) for table, _columns, rows in everything()}
