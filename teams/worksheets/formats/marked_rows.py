"""A struck-out row is retired, and is not read. A hidden row may only be filtered, so it counts."""

from collections import defaultdict
from itertools import zip_longest

from teams.worksheets.formats.cells import Grid, Merge
from teams.worksheets.notices import Notice, cell_name, listed, quoted
from teams.worksheets.text import gettext as _


def settle_marked_rows(grid: Grid) -> None:
    if grid.struck:
        _retire_struck_rows(grid)
    if hidden := [row for row in grid.hidden_rows if row in grid.rows]:
        message = _(
            "These rows are hidden, and were read: %(rows)s.", rows=listed([str(r + 1) for r in hidden])
        )
        grid.notices.append(Notice(grid.name, cell_name(hidden[0], 0), message, "hidden"))


def _retire_struck_rows(grid: Grid) -> None:
    starting: dict[int, list[Merge]] = defaultdict(list)
    for merge in grid.filled_merges():
        starting[merge.top].append(merge)
    written, standing = dict(grid.rows), []
    for row, below in zip_longest(written, list(written)[1:]):
        struck = {column for column in grid.struck.get(row, ()) if _at(written[row], column)}
        if not struck:
            continue
        shared = [merge for merge in starting[row] if below is not None and merge.bottom >= below]
        spanning = {merge.left for merge in shared}
        own = {column: text for column, text in enumerate(written[row]) if text and column not in spanning}
        if _is_struck_out(own, struck) and (below is None or _hand_down(grid, row, below, spanning)):
            del starting[row]
            if below is not None:
                starting[below] += [merge._replace(top=below) for merge in shared]
            grid.retired[row] = grid.rows.pop(row)
        else:
            standing += [cell_name(row, column) for column in sorted(struck)]
    grid.merges = [merge for merges in starting.values() for merge in merges]
    if grid.retired:
        rows = [
            f"{row + 1} {quoted(', '.join(filter(_is_worded, written[row])))}".removesuffix(' ""')
            for row in grid.retired
        ]
        message = _("These rows are struck out, and were left out: %(rows)s.", rows=listed(rows, 20))
        grid.notices.append(Notice(grid.name, cell_name(next(iter(grid.retired)), 0), message, "struck"))
    if standing:
        message = _(
            "These cells are struck out, but were read, since the rest of their row or a row under it "
            "stands: %(cells)s. Delete what no longer holds.",
            cells=listed(standing),
        )
        grid.notices.append(Notice(grid.name, standing[0], message, "struck"))


def _at(cells: list[str], column: int) -> str:
    return cells[column] if 0 <= column < len(cells) else ""


def _is_worded(text: str) -> bool:
    """Not a number, a date, an ID or a class's letter."""
    if not text.isascii():
        return any(map(str.isalpha, text))
    return len(text) > 2 and any(map(str.isalpha, text)) and (" " in text or not any(map(str.isdigit, text)))


def _is_struck_out(own: dict[int, str], struck: set[int]) -> bool:
    """People often strike out a row's words, and leave its ID and numbers."""
    telling = {column for column, text in own.items() if _is_worded(text)} or set(own)
    return bool(telling) and telling <= struck


def _hand_down(grid: Grid, row: int, below: int, spanning: set[int]) -> bool:
    """Give the next row what it shares with this one, or it would take that from the row above.

    False if it only adds a remark or an action to this row, and so cannot stand without it.
    """
    cells, lower = grid.rows[row], grid.rows[below]
    first = next((column for column, text in enumerate(lower) if _is_worded(text)), 0)
    leading = {column for column in range(first) if _at(cells, column) and not lower[column]}
    is_rated = any(text[:1].isdecimal() and len(text) < 4 for text in lower[first:])
    if not is_rated and below not in grid.struck:
        if any(_is_worded(cells[column]) for column in leading):
            return False
        leading = set()
    handed = leading | spanning
    width = max(len(lower), max(handed, default=0) + 1)
    grid.rows[below] = [_at(lower, c) or (cells[c] if c in handed else "") for c in range(width)]
    return True
