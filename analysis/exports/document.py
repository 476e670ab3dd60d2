"""What an export is made from: a ranking, and the words that go with it."""

from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

from analysis.engine.result import Table
from analysis.engine.trust.agenda_items import Agenda
from analysis.exports.structure import Structure
from analysis.results.ranking_results import RankingResults
from teams.worksheets.records import ModeRow, RatingRow, in_neutral_order


class Person(NamedTuple):
    name: str
    role: str
    weight: float | None = None  # their share of the ranking, if they rated


class Listing(NamedTuple):
    """A finished table from another part of the product."""

    title: str
    note: str
    columns: list[str]
    rows: list[list[str | float | None]]


@dataclass(frozen=True, eq=False)
class Document:
    name: str
    ranking: RankingResults
    modes: list[ModeRow]  # one for each of `ranking.snapshot.modes`
    dated: date
    engine_version: str
    number: str = ""
    kind: str = ""
    edition: str = ""  # "Revision 2", "Run 7"; empty for a working copy
    facts: list[tuple[str, str]] = field(default_factory=list)  # of the title block; ours in English
    notes: list[str] = field(default_factory=list)  # what its reader must know about this copy
    factor_names: dict[str, str] = field(default_factory=dict)
    scales: dict[str, list[dict[str, str]]] = field(default_factory=dict)  # a term and a criterion a level
    team: list[Person] = field(default_factory=list)
    anonymous: bool = False
    agenda: Agenda | None = None
    working: dict[str, list[Table]] = field(default_factory=dict)
    reliability: list[Listing] = field(default_factory=list)
    # One of each for each of `ranking.snapshot.effects`.
    effects: list[ModeRow] = field(default_factory=list)
    effect_levels: list[float | None] = field(default_factory=list)
    structure: Structure = field(default_factory=dict)

    @property
    def failure_count(self) -> int | None:
        """The number of failure modes, where the rows are their causes. A flat row counts as one."""
        rows = self.structure.get("rows", {})
        failures = [pk for row in rows.values() for pk in row.links["failure"]]
        return len(set(failures)) + len(self.modes) - len(failures) if failures else None

    def factor_name(self, key: str) -> str:
        return self.factor_names.get(key) or next(
            factor.name for factor in self.ranking.snapshot.factors if factor.key == key
        )

    def without_names(self) -> "Document":
        """The same with no expert named, and nothing in an order that gives one away."""

        def nameless(mode: ModeRow) -> list[RatingRow]:
            cells = mode.ratings_by_factor()
            return [
                r
                for key in sorted(cells)
                for r in in_neutral_order([replace(each, expert="") for each in cells[key]])
            ]

        return replace(
            self,
            anonymous=True,
            ranking=self.ranking.without_split_classes(),
            team=[person._replace(weight=None) for person in self.team if person.role == "facilitator"],
            modes=[replace(mode, ratings=nameless(mode)) for mode in self.modes],
            effects=[replace(effect, ratings=nameless(effect)) for effect in self.effects],
        )
