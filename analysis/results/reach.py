"""An effect, with the failure modes and causes whose severity it can set."""

from dataclasses import dataclass
from typing import Any

MOST_NAMED = 3


@dataclass(frozen=True)
class Reach:
    """The effect and the rows are either models or a snapshot's entries."""

    effect: Any
    named: list[Any]  # the first row of each of its first failure modes
    mode_count: int
    row_count: int

    @property
    def unnamed_count(self) -> int:
        return self.mode_count - len(self.named)
