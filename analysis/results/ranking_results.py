"""A finished ranking as pages, the API, exports and the command line read it. Needs no database.

A "row" is a place among the ranked modes, in the worksheet's order. Every list of results follows it.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from math import isnan
from typing import Any

from analysis.engine.methods.registry import METHODS
from analysis.engine.ranking import Rankings
from analysis.engine.trust.assess import Assessment, assess
from analysis.engine.trust.between_experts import ExpertAgreement
from analysis.engine.trust.between_methods import MethodAgreement
from analysis.engine.trust.consensus import CONSENSUS, Consensus, in_top
from analysis.engine.trust.findings import Findings
from analysis.engine.trust.stability import Stability
from analysis.results.codecs import Codec, Format, record
from analysis.results.packing import pack, unpack
from analysis.results.residual_risk import Risk
from analysis.results.snapshot import ModeEntry, Snapshot
from analysis.results.trust_codecs import ASSESSMENT, STABILITY

NOTHING_RANKED = Assessment(
    Consensus([], [], []),
    CONSENSUS,
    0,
    [],
    Findings([], [], [], []),
    MethodAgreement([], [], [], []),
    {},
    [],
    [],
    [],
    ExpertAgreement({}, []),
    "",
)


@dataclass(frozen=True)
class MethodResult:
    """The names are kept with the results, so that a run reads the same whatever the registry becomes."""

    key: str
    name: str
    short_name: str
    higher_is_riskier: bool
    is_class: bool
    scores: list[float]
    ranks: list[int]
    labels: list[str] | None
    notes: list[str]


@dataclass(frozen=True)
class Placing:
    """Where one method puts one mode."""

    method: MethodResult
    rank: int
    score: float
    label: str
    is_top: bool


@dataclass(frozen=True)
class Row:
    index: int
    mode: ModeEntry
    team: dict[str, float]
    rank: int  # in the order that the project decides by
    consensus_rank: int
    priority: str
    placings: list[Placing]
    is_severe: bool
    is_hidden_by_rpn: bool
    has_unrated_effect: bool = False
    is_departure: bool = False  # it has a severity of its own, in place of its effects'
    # These need the stability analysis.
    rank_low: int | None = None
    rank_high: int | None = None
    top_share: float | None = None
    close_to_next: bool = False


@dataclass(frozen=True, eq=False)
class RankingResults:
    snapshot: Snapshot
    rated: list[int]  # each row's index in `snapshot.modes`
    team: list[list[float | None]]  # for every mode, ranked or not
    methods: dict[str, MethodResult]
    skipped: dict[str, str]
    assessment: Assessment
    stability: Stability | None = None

    @classmethod
    def of(cls, snapshot: Snapshot, rankings: Rankings) -> "RankingResults":
        panel = snapshot.panel
        methods = {
            key: MethodResult(
                key,
                METHODS[key].name,
                METHODS[key].short_name,
                METHODS[key].higher_is_riskier,
                METHODS[key].is_class,
                result.scores.tolist(),
                result.ranks.tolist(),
                list(result.labels) if result.labels else None,
                list(result.notes),
            )
            for key, result in rankings.results.items()
        }
        team = [[None if isnan(value) else value for value in row] for row in panel.all_team_values.tolist()]
        assessment = assess(panel, rankings, **snapshot.decision) if methods else NOTHING_RANKED
        rated = panel.rated.tolist() if methods else []
        return cls(snapshot, rated, team, methods, dict(rankings.skipped), assessment)

    def to_bytes(self) -> bytes:
        return pack(_RESULTS.encode(self), {}, RESULTS_FORMAT)

    @classmethod
    def from_bytes(
        cls, data: bytes | memoryview, snapshot: Snapshot, *, stability: Stability | None = None
    ) -> "RankingResults":
        facts, _arrays = unpack(data, RESULTS_FORMAT)
        return _RESULTS.decode(facts, snapshot=snapshot, stability=stability)

    def without_split_classes(self) -> "RankingResults":
        """For an anonymous project. An expert's own Action Priority ties three of their ratings together."""
        if not self.rated:
            return self
        between = replace(self.assessment.expert_agreement, split_classes=[])
        return replace(self, assessment=replace(self.assessment, expert_agreement=between))

    @property
    def decided_by(self) -> str:
        return self.assessment.decided_by

    @property
    def top_k(self) -> int:
        return self.assessment.top_k

    @property
    def top(self) -> list[int]:
        return [row for row in self.order if row in self._top_rows]

    @property
    def consensus_ranks(self) -> list[int]:
        return self.assessment.consensus.ranks

    @property
    def ranks(self) -> list[int]:
        """The ranks that the project decides by."""
        return self.consensus_ranks if self.decided_by == CONSENSUS else self.methods[self.decided_by].ranks

    @cached_property
    def order(self) -> list[int]:
        """The rows, riskiest first. The consensus orders what the deciding method ties."""
        places = list(zip(self.ranks, self.consensus_ranks, strict=True))
        return sorted(range(len(self.rated)), key=places.__getitem__)

    @cached_property
    def unrated(self) -> list[ModeEntry]:
        rated = set(self.rated)
        return [mode for index, mode in enumerate(self.snapshot.modes) if index not in rated]

    @cached_property
    def hidden_by_rpn(self) -> set[int]:
        return {hidden.row for hidden in self.assessment.findings.hidden_by_rpn}

    @cached_property
    def failure_count(self) -> int:
        """How many failure modes the ranked rows belong to."""
        return self.snapshot.count_failures(self.rated)

    def mode(self, row: int) -> ModeEntry:
        return self.snapshot.modes[self.rated[row]]

    def row_of(self, mode_id: int) -> int | None:
        return self._rows_by_mode.get(mode_id)

    def team_values(self, index: int) -> dict[str, float]:
        """The team values of `snapshot.modes[index]`, by factor key. An empty cell is left out."""
        pairs = zip(self.snapshot.factors, self.team[index], strict=True)
        return {factor.key: value for factor, value in pairs if value is not None}

    def risk(self, row: int) -> Risk:
        classes = self.methods.get("action_priority")
        return Risk.of(
            self.team_values(self.rated[row]), classes.labels[row] if classes and classes.labels else ""
        )

    def rows(self, indexes: Iterable[int]) -> list[Row]:
        return [self._row(index) for index in indexes]

    def as_json(self) -> dict[str, Any]:
        """The public JSON of `fmeaweb rank` and of a run in the API."""

        def item(index: int) -> dict[str, Any]:
            mode = self.snapshot.modes[index]
            team = {key: int(v) if v == int(v) else v for key, v in self.team_values(index).items()}
            return {"id": mode.code, "name": mode.name, "team": team}

        rated, assessment = set(self.rated), _ASSESSMENT.encode(self.assessment)
        document = {
            "items": [item(index) for index in self.rated],
            "unrated": [item(index) for index in range(len(self.team)) if index not in rated],
            "methods": {
                key: {"scores": each.scores, "ranks": each.ranks}
                | ({"labels": each.labels} if each.labels else {})
                for key, each in self.methods.items()
            },
            "skipped": self.skipped,
            "consensus": assessment.pop("consensus", {"ranks": []}),
            "assessment": assessment,
        }
        if self.stability:
            stability = STABILITY.encode(self.stability)
            ranges = stability.pop("ranges")
            document["stability"] = ranges.pop(CONSENSUS) | stability | {"methods": ranges}
        return document

    @cached_property
    def _rows_by_mode(self) -> dict[int, int]:
        return {self.snapshot.modes[index].id: row for row, index in enumerate(self.rated)}

    @cached_property
    def _top_rows(self) -> set[int]:
        return set(self.assessment.top)

    @cached_property
    def _severe_rows(self) -> set[int]:
        return set(self.assessment.severe)

    @cached_property
    def _tops(self) -> dict[str, list[bool]]:
        return {key: in_top(method.ranks).tolist() for key, method in self.methods.items()}

    def _row(self, index: int) -> Row:
        risk, rank = self.risk(index), self.ranks[index]
        placings = [
            Placing(
                method,
                method.ranks[index],
                method.scores[index],
                method.labels[index] if method.labels else "",
                self._tops[key][index] and not method.is_class,
            )
            for key, method in self.methods.items()
        ]
        ranges = self.stability.ranges[self.decided_by] if self.stability else None
        return Row(
            index,
            self.mode(index),
            risk.levels,
            rank,
            self.consensus_ranks[index],
            risk.priority,
            placings,
            is_severe=index in self._severe_rows,
            is_hidden_by_rpn=index in self.hidden_by_rpn,
            has_unrated_effect=self.rated[index] in self.snapshot.with_unrated_effect,
            is_departure=self.rated[index] in self.snapshot.departures,
            rank_low=ranges.rank_low[index] if ranges else None,
            rank_high=ranges.rank_high[index] if ranges else None,
            top_share=ranges.top_share[index] if ranges else None,
            close_to_next=self.stability.close_to_next[index] if self.stability else False,
        )


RESULTS_FORMAT = Format()
_METHOD = record(MethodResult, "key name short_name higher_is_riskier is_class scores ranks labels notes")
_ASSESSMENT = Codec[Assessment](
    lambda assessment: {} if assessment is NOTHING_RANKED else ASSESSMENT.encode(assessment),
    lambda stored: ASSESSMENT.decode(stored) if stored else NOTHING_RANKED,
)
_RESULTS = record(
    RankingResults,
    "rated team skipped assessment methods",
    assessment=_ASSESSMENT,
    methods=Codec(
        lambda methods: [_METHOD.encode(method) for method in methods.values()],
        lambda stored: {method.key: method for method in map(_METHOD.decode, stored)},
    ),
)
