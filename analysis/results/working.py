"""Stores and reads back a run's tables of working."""

from analysis.engine.ranking import Rankings
from analysis.engine.result import Table
from analysis.results.codecs import TUPLE, Format, dict_of, list_of, optional, record
from analysis.results.packing import pack, unpack

WORKING_FORMAT = Format()
_TABLE = record(
    Table, "key title formula explanation columns row_labels", columns=TUPLE, row_labels=optional(TUPLE)
)


def tables_of(rankings: Rankings) -> dict[str, list[Table]]:
    return {key: list(result.tables) for key, result in rankings.results.items()}


def pack_working(tables: dict[str, list[Table]]) -> bytes:
    arrays = {f"{key}.{table.key}": table.values for key, steps in tables.items() for table in steps}
    return pack(dict_of(list_of(_TABLE)).encode(tables), arrays, WORKING_FORMAT)


def unpack_working(data: bytes | memoryview, method: str | None = None) -> dict[str, list[Table]]:
    """The tables of every method, or of one, in the order of the calculation."""
    facts, arrays = unpack(data, WORKING_FORMAT)
    return {
        key: [_TABLE.decode(table, values=arrays[f"{key}.{table['key']}"]) for table in tables]
        for key, tables in facts.items()
        if method in (None, key)
    }
