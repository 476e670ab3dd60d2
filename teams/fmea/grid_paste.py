"""Reads a pasted block's blank repeats by the importer's rules, which `FillDown` applies to a file."""

from itertools import pairwise

from teams.worksheets.records import DESCRIPTIONS
from teams.worksheets.rows.fill_down import _DITTO, _RATED_WITH
from teams.worksheets.rows.non_data_rows import BROAD

Cells = dict[str, str]


def fill_repeats(block: list[Cells]) -> list[Cells]:
    own = [{column: text.strip() for column, text in row.items()} for row in block]
    if not any(row.get("name") for row in own):
        return own
    written_once, filled = _written_once(own), own[:1]
    for row in own[1:]:
        filled.append(_below(filled[-1], row, written_once))
    return filled


def _written_once(rows: list[Cells]) -> set[str]:
    if any(row.get("cause") and not row.get("name") for row in rows):
        return set(BROAD)
    if any(row.get("code") for row in rows):
        return set()
    return {
        name for name in BROAD if not any(a.get(name) and a[name] == b.get(name) for a, b in pairwise(rows))
    }


def _below(above: Cells, own: Cells, written_once: set[str]) -> Cells:
    row = dict(own)
    if not own.get("code"):
        row |= {column: above[column] for column, text in own.items() if text in _DITTO and above.get(column)}
    continues, changed = not own.get("name"), ""
    if continues and not any(own.get(name) for name in DESCRIPTIONS):
        return row
    for name in DESCRIPTIONS:
        if row.get(name) and row[name] != above.get(name) and name != "classification":
            changed = name
            break
        if not row.get(name) and above.get(name) and (continues or name in written_once):
            row[name] = above[name]
    is_rated = any(text for column, text in own.items() if column.startswith("level:"))
    if continues and (is_rated or changed == "cause"):
        for key, name in _RATED_WITH.items():
            is_same = not changed or DESCRIPTIONS.index(name) < DESCRIPTIONS.index(changed)
            if is_same and not row.get(column := f"level:{key}") and above.get(column):
                row[column] = above[column]
    return row
