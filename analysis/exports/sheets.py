"""Tables as the writers take them. Nothing here knows a file format."""

from collections.abc import Iterable, Sequence, Sized
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

Cell = str | float | date | None
Kind = Literal[
    "text", "name", "code", "centre", "rank", "place", "range", "score", "share", "priority", "correlation"
]


@dataclass(frozen=True)
class Column:
    header: str
    width: float = 12  # in characters
    kind: Kind = "text"
    group: str = ""  # a header over neighbouring columns
    note: str = ""  # a sentence under the group's header
    upright: bool = False  # the header is turned, to fit a narrow column
    printed: bool = True


@dataclass(frozen=True)
class Block:
    columns: Sequence[Column]
    rows: Iterable[Sequence[Cell]]
    title: str = ""
    note: str = ""
    expected_rows: int = 0  # where `rows` has no length

    @property
    def size(self) -> int:
        return len(self.columns) * (len(self.rows) if isinstance(self.rows, Sized) else self.expected_rows)


@dataclass(frozen=True)
class Sheet:
    """A sheet of one block gets filters and frozen headers."""

    name: str
    title: str
    blocks: Sequence[Block]
    facts: Sequence[tuple[str, str]] = ()
    notes: Sequence[str] = field(default_factory=list)
    frozen_columns: int = 0
    top: int = 0  # in a "place" column, ranks up to this are marked
    verbatim: bool = False  # it imports back, so its texts keep even their stray direction controls
