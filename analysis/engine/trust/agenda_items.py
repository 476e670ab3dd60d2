"""What an agenda holds. Apart from `agenda`, so that reading one does not load SciPy."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Item:
    """One disputed cell. Its ranks are None, and its score 0, while its mode is unrated."""

    mode: int
    factor: int
    low: float
    high: float
    score: float = 0.0
    rank: int | None = None
    rank_if_low: int | None = None
    rank_if_high: int | None = None
    crosses_cut: bool = False  # the three ranks are not all on one side of top_k
    exact: bool = False  # the two ranks above are estimates until `confirm` has ranked again
    top_chance: float = 0.0  # that settling this cell alone carries the mode across the cut
    class_now: str | None = None
    class_if_low: str | None = None
    class_if_high: str | None = None
    classes: str = ""  # every class within reach, highest first: "HM"
    class_chance: float = 0.0
    # The cell is this effect's severity. `mode` is then the one of its modes for which it matters most.
    effect: int | None = None
    # The marks of `safeguards`.
    straddles_severe: bool = False
    was: float | None = None  # the agreed level from which its ratings depart; `low` and `high` take it in
    hides_high: bool = False


@dataclass(frozen=True)
class Agenda:
    items: list[Item]
    line: int  # how many items are above it
    top_k: int
