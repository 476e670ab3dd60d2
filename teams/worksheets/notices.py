"""What the reader has to say about a file, and where in it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass


def column_letter(index: int) -> str:
    """0 is "A" and 26 is "AA"."""
    letters = ""
    index += 1
    while index:
        index, remainder = divmod(index - 1, 26)
        letters = chr(ord("A") + remainder) + letters
    return letters


def cell_name(row: int, column: int) -> str:
    """The spreadsheet name of a zero-based position: (1, 4) is "E2"."""
    return f"{column_letter(column)}{row + 1}"


def quoted(text: str, width: int = 60) -> str:
    """A user's text on one short line, for a message."""
    text = " ".join(text[: width * 4].split())
    return f'"{text}"' if len(text) <= width else f'"{text[: width - 1]}…"'


@dataclass(frozen=True, slots=True)
class Notice:
    """A warning or an error. `sheet` is "" for delimited text, and `cell` where no one cell is meant."""

    sheet: str
    cell: str
    message: str
    kind: str = "cell"

    def __str__(self) -> str:
        if self.sheet and self.cell:
            return f'Sheet "{self.sheet}", cell {self.cell}: {self.message}'
        if self.sheet:
            return f'Sheet "{self.sheet}": {self.message}'
        return f"Cell {self.cell}: {self.message}" if self.cell else self.message


class WorksheetError(ValueError):
    """The file cannot be read. `str()` gives a message for the user."""

    def __init__(self, message: str, *, sheet: str = "", cell: str = "", kind: str = "file") -> None:
        self.notice = Notice(sheet, cell, message, kind)
        super().__init__(str(self.notice))


class NoticeLog:
    """Collects the warnings and errors of one sheet."""

    LISTED_PER_KIND = 1000

    def __init__(self, sheet: str) -> None:
        self.sheet = sheet
        self.errors: list[Notice] = []
        self._warnings: list[Notice] = []
        self._counts: Counter[str] = Counter()

    def warn(self, kind: str, message: str, cell: str = "") -> None:
        self._counts[kind] += 1
        if self._counts[kind] <= self.LISTED_PER_KIND:
            self._warnings.append(Notice(self.sheet, cell, message, kind))

    def block(self, kind: str, message: str, cell: str = "") -> None:
        self.errors.append(Notice(self.sheet, cell, message, kind))

    def refusal(self, message: str, cell: str = "") -> WorksheetError:
        return WorksheetError(message, sheet=self.sheet, cell=cell, kind="limit")

    @property
    def warnings(self) -> list[Notice]:
        unlisted = [
            Notice(self.sheet, "", f"There are {more:,} more warnings of one kind ({kind}).", kind)
            for kind, count in self._counts.items()
            if (more := count - self.LISTED_PER_KIND) > 0
        ]
        return self._warnings + unlisted


def listed(names: Sequence[str], most: int = 8) -> str:
    """The first few names, and how many more there are."""
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"
