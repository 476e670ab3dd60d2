"""What an export is made from: a ranking, and the words that go with it."""

from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, NamedTuple

from analysis.engine.result import Table
from analysis.results.ranking_results import RankingResults


class Opinion(NamedTuple):
    """One expert's answer for one cell. No level is an abstention."""

    who: str
    level: float | None
    confidence: str = ""
    reason: str = ""


@dataclass(frozen=True)
class ActionText:
    kind: str
    text: str
    owner: str = ""
    due: date | None = None
    status: str = "open"
    evidence: str = ""
    completed_on: date | None = None
    after: dict[str, float] = field(default_factory=dict)

    @property
    def stands(self) -> bool:
        return self.status != "not_implemented"

    @property
    def is_open(self) -> bool:
        return self.stands and self.status != "completed"

    def is_overdue(self, today: date) -> bool:
        return self.is_open and bool(self.due and self.due < today)


@dataclass(frozen=True)
class ModeText:
    id: int
    code: str = ""
    system: str = ""
    item: str = ""
    function: str = ""
    requirement: str = ""
    name: str = ""
    effect: str = ""
    cause: str = ""
    prevention_control: str = ""
    detection_control: str = ""
    classification: str = ""
    no_action_reason: str = ""
    extra: dict[str, str] = field(default_factory=dict)
    actions: list[ActionText] = field(default_factory=list)
    # Both by factor key.
    opinions: dict[str, list[Opinion]] = field(default_factory=dict)
    rationales: dict[str, str] = field(default_factory=dict)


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
    report: RankingResults
    modes: list[ModeText]  # one for each of `report.snapshot.modes`
    dated: date
    engine_version: str
    number: str = ""
    kind: str = ""
    edition: str = ""  # "Revision 2", "Run 7"; empty for a working copy
    facts: list[tuple[str, str]] = field(default_factory=list)  # further lines of the title block
    notes: list[str] = field(default_factory=list)  # what its reader must know about this copy
    factor_names: dict[str, str] = field(default_factory=dict)
    scales: dict[str, list[dict[str, str]]] = field(default_factory=dict)  # a term and a criterion a level
    team: list[Person] = field(default_factory=list)
    anonymous: bool = False
    agenda: dict[str, Any] | None = None  # `Agenda` of analysis.engine.trust, as a dictionary
    working: dict[str, list[Table]] = field(default_factory=dict)
    reliability: list[Listing] = field(default_factory=list)

    def factor_name(self, key: str) -> str:
        return self.factor_names.get(key) or next(
            factor.name for factor in self.report.snapshot.factors if factor.key == key
        )

    def without_names(self) -> "Document":
        """The same with no expert named, and nothing in an order that gives one away."""

        def shuffled(opinions: list[Opinion]) -> list[Opinion]:
            nameless = (opinion._replace(who="") for opinion in opinions)
            return sorted(nameless, key=lambda opinion: (opinion.level is None, opinion))

        return replace(
            self,
            anonymous=True,
            report=self.report.without_split_classes(),
            team=[person._replace(weight=None) for person in self.team if person.role == "facilitator"],
            modes=[
                replace(mode, opinions={key: shuffled(heard) for key, heard in mode.opinions.items()})
                for mode in self.modes
            ],
        )
