"""Stores and reads back a run's tables of working."""

from dataclasses import fields

from analysis.engine.ranking import Rankings
from analysis.engine.result import Table
from analysis.results.packing import pack, unpack


def pack_working(rankings: Rankings) -> bytes:
    return pack_tables({key: list(result.tables) for key, result in rankings.results.items()})


def pack_tables(tables: dict[str, list[Table]]) -> bytes:
    described = [each.name for each in fields(Table) if each.name != "values"]
    facts = {
        key: [{name: getattr(t, name) for name in described} for t in steps] for key, steps in tables.items()
    }
    return pack(facts, {f"{key}.{t.key}": t.values for key, steps in tables.items() for t in steps})


def unpack_working(data: bytes | memoryview, method: str | None = None) -> dict[str, list[Table]]:
    """The tables of every method, or of one, in the order of the calculation."""
    facts, arrays = unpack(data)
    return {
        key: [Table(**table, values=arrays[f"{key}.{table['key']}"]) for table in tables]
        for key, tables in facts.items()
        if method in (None, key)
    }
