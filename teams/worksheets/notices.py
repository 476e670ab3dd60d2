"""What the reader has to say about a file, and where in it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import groupby

from teams.worksheets.text import gettext as _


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
            return _('Sheet "%(sheet)s", cell %(cell)s: %(message)s', **asdict(self))
        if self.sheet:
            return _('Sheet "%(sheet)s": %(message)s', **asdict(self))
        return _("Cell %(cell)s: %(message)s", **asdict(self)) if self.cell else self.message


# What may have lost a row or changed a rank comes first. A kind that is not named here follows those.
_GRAVE = ("sheet", "shifted", "long row", "guidance", "scale", "factor", "severity", "rating", "formula")
_SLIGHT = ("row", "column", "finding", "action", "date", "confidence", "inherited", "text")


def by_importance(notices: Iterable[Notice]) -> list[Notice]:
    """Grouped by kind, and within a kind in the order given."""
    groups: dict[str, list[Notice]] = {kind: [] for kind in _GRAVE}
    for notice in notices:
        groups.setdefault(notice.kind, []).append(notice)
    kinds = [*(kind for kind in groups if kind not in _SLIGHT), *_SLIGHT]
    return [notice for kind in kinds for notice in groups.get(kind, ())]


def in_brief(notices: Iterable[Notice]) -> Iterator[str]:
    """Lines for a terminal. Past the first few of a kind, one line names the other cells."""
    for kind, group in groupby(by_importance(notices), lambda notice: notice.kind):
        alike, most = list(group), 5 if kind in _SLIGHT else 20
        shown = alike if len(alike) <= most + 1 else alike[:most]
        yield from map(str, shown)
        if rest := alike[len(shown) :]:
            sheet = shown[-1].sheet
            places = (n.cell if n.sheet == sheet else f"{n.sheet} {n.cell}".strip() for n in rest)
            if cells := listed([place for place in places if place], 20):
                yield _("%(count)s more like these: %(cells)s.", count=f"{len(rest):,}", cells=cells)
            else:
                yield _("%(count)s more like these.", count=f"{len(rest):,}")


class WorksheetError(ValueError):
    """The file cannot be read. `str()` gives a message for the user."""

    def __init__(self, message: str, *, sheet: str = "", cell: str = "", kind: str = "file") -> None:
        self.notice = Notice(sheet, cell, message, kind)
        super().__init__(str(self.notice))


def over_limit(
    message: str, limit: int, *, sheet: str = "", cell: str = "", **values: object
) -> WorksheetError:
    """`message` is a marked sentence about %(limit)s."""
    return WorksheetError(_(message, limit=f"{limit:,}", **values), sheet=sheet, cell=cell, kind="limit")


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

    def refusal(self, message: str, limit: int) -> WorksheetError:
        return over_limit(message, limit, sheet=self.sheet)

    @property
    def warnings(self) -> list[Notice]:
        unlisted = [
            Notice(
                self.sheet,
                "",
                _("There are %(count)s more warnings of one kind (%(kind)s).", count=f"{more:,}", kind=kind),
                kind,
            )
            for kind, count in self._counts.items()
            if (more := count - self.LISTED_PER_KIND) > 0
        ]
        return self._warnings + unlisted


def listed(names: Sequence[str], most: int = 8) -> str:
    """The first few names, and how many more there are."""
    shown = ", ".join(names[:most])
    more = len(names) - most
    return _("%(names)s and %(count)s more", names=shown, count=f"{more:,}") if more > 0 else shown
