"""Loads XLSX, XLSM, XLSB and XLS files through calamine, in a process with bounded memory and time."""

import json
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import python_calamine
import xlrd

from teams.common.limits import MAX_CELLS, MAX_SHEETS
from teams.worksheets.formats.cells import (
    Book,
    Budget,
    Grid,
    Merge,
    damaged,
    password_protected,
    storable,
    too_many_sheets,
    too_spread,
)
from teams.worksheets.formats.id_formats import as_shown
from teams.worksheets.formats.xlsx_survey import SheetSurvey
from teams.worksheets.notices import Notice, WorksheetError, over_limit
from teams.worksheets.text import gettext as _
from teams.worksheets.text import gettext_noop

_SCRIPT = Path(__file__).with_name("excel_process.py")
_BASE_MEMORY = 32 * MAX_CELLS + (96 << 20)  # calamine takes 32 bytes a cell
_BASE_SECONDS = 10


def load_excel(
    content: bytes, kind: str, unpacked: int, surveys: dict[str, SheetSurvey] | None = None
) -> Book:
    surveys = surveys or {}
    skip = [name for name, survey in surveys.items() if survey.height * survey.width > MAX_CELLS]
    request = {
        "libraries": [str(Path(each.__file__ or "").parent.parent) for each in (python_calamine, xlrd)],
        "kind": kind,
        "memory": _BASE_MEMORY + 4 * unpacked,
        "seconds": _BASE_SECONDS + (unpacked >> 20) * (1 if kind == "xlsx" else 2) // 2,
        "skip": skip,
    }
    try:
        with _calamine(request, content) as messages:
            return Book(kind, _collect(messages, surveys, skip))
    except OSError as error:
        raise WorksheetError(
            _("The server could not start to read the file (%(error)s).", error=error.strerror)
        ) from error


@contextmanager
def _calamine(request: dict[str, Any], content: bytes) -> Iterator[Iterable[list[Any]]]:
    with tempfile.TemporaryFile() as source:
        source.write(json.dumps(request).encode() + b"\n")
        source.write(content)
        source.seek(0)
        command = [sys.executable, "-I", "-S", str(_SCRIPT)]
        with subprocess.Popen(
            command, stdin=source, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as child:
            # The process limits its own processor time; this is for systems where it cannot.
            watchdog = threading.Timer(request["seconds"] * 6, child.kill)
            watchdog.daemon = True
            watchdog.start()
            try:
                yield (json.loads(line) for line in child.stdout or () if line.endswith(b"\n"))
            finally:
                watchdog.cancel()
                child.kill()


def _collect(messages: Iterable[list[Any]], surveys: dict[str, SheetSurvey], skip: list[str]) -> list[Grid]:
    grids: list[Grid] = []
    budget = Budget()
    grid, survey = Grid(), SheetSurvey()
    are_marks_lost = False
    for message in messages:
        match message:
            case ["row", index, cells]:
                for column, error in survey.errors.get(index, {}).items():
                    cells += [""] * (column + 1 - len(cells))
                    cells[column] = error
                for column, code in survey.id_formats.get(index, {}).items():
                    if column < len(cells):
                        cells[column] = as_shown(cells[column], code)
                grid.add_row(index, cells)
            case ["marks", name, index, hidden, struck, errors, formats]:
                marked = surveys.setdefault(name, SheetSurvey())
                marked.hidden_rows += [index] * hidden
                marked.errors[index], marked.id_formats[index] = dict(errors), dict(formats)
                if struck:
                    marked.struck[index] = set(struck)
            case ["unmarked"]:
                are_marks_lost = True
            case ["merge", *corners]:
                grid.add_merge(Merge(*corners))
            case ["size", height, width] if height * width > budget.cells:
                raise too_spread(grid.name, height, width)
            case ["sheet", name, hidden]:
                survey = surveys.get(name, SheetSurvey())
                grid = Grid(storable(name), hidden, budget, uncalculated=survey.uncalculated)
                grid.struck, grid.hidden_rows = survey.struck, survey.hidden_rows
                if are_marks_lost:
                    problem = _(
                        "The file's formatting could not be read, so struck-out rows count and error cells "
                        "are blank. Save it as XLSX."
                    )
                    grid.notices.append(Notice(grid.name, "", problem, "struck"))
                if name in skip:
                    grid.refusal = too_spread(grid.name, survey.height, survey.width)
                grids.append(grid)
                if len(grids) > MAX_SHEETS:
                    raise too_many_sheets()
            case ["failed", "PasswordError", _]:
                raise password_protected()
            case ["failed", error, cause] if error != "MemoryError" and "limit exceeded" not in cause:
                raise damaged(cause or error)
            case ["done"]:
                return grids
    raise over_limit(
        gettext_noop(
            "The file is damaged, or spreads beyond the limit of %(limit)s cells: reading it took more "
            "memory or time than its size allows. Copy the table to a new file."
        ),
        MAX_CELLS,
        sheet=grid.name,
    )
