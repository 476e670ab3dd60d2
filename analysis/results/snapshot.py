"""A run's frozen input. It needs no database, so `fmeaweb rank` makes one from a file."""

from collections import ChainMap, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from analysis.engine.arrays import Floats, Ints
from analysis.engine.effects import SEVERITY, Effects
from analysis.engine.panel import Panel
from analysis.engine.trust.canonical import dealt
from analysis.results.codecs import Codec, Format, list_of, record
from analysis.results.packing import pack, unpack
from analysis.results.reach import MOST_NAMED, Reach
from analysis.results.stored_text import translated_note

# Far above the id of any real member.
FIRST_STAND_IN = 10**12


@dataclass(frozen=True, slots=True)
class ModeEntry:
    """A row or an effect, as it was named."""

    id: int
    code: str
    item: str
    name: str
    cause: str = ""


@dataclass(frozen=True)
class FactorEntry:
    key: str
    name: str
    levels: int
    weight: float


@dataclass(frozen=True)
class ExpertEntry:
    """A member's id or a stand-in's. Names are left out, because a project can become anonymous."""

    id: int
    weight: float


@dataclass(frozen=True, eq=False)
class Snapshot:
    modes: list[ModeEntry]
    factors: list[FactorEntry]
    experts: list[ExpertEntry]
    # Rows of (mode, factor, expert, level, alpha) and (mode, factor, level), by index into the lists above.
    # A mode's index is one into `subjects`.
    ratings: Floats
    agreed: Floats
    combine: str = "rounded_mean"
    parameters: dict[str, dict[str, Any]] = field(default_factory=dict)
    decide_by: str = "consensus"
    consensus_methods: list[str] = field(default_factory=list)
    factor_source: str = "equal"
    expert_source: str = "equal"
    tolerance: float = 1
    notes: list[str] = field(default_factory=list)  # in English
    # Those that reach a row, oldest first, and rows of (mode, effect) by index into `modes` and `effects`.
    effects: list[ModeEntry] = field(default_factory=list)
    links: Ints = field(default_factory=lambda: np.empty((0, 2), dtype=np.intp))
    # For each of `modes`, the index of the first row of its failure mode. Empty if no row is linked.
    failures: list[int] = field(default_factory=list)
    # Rows of (mode, factor, level), like `agreed`: the agreed levels that these ratings replaced.
    replaced: Floats = field(default_factory=lambda: np.empty((0, 3)))
    # `with_severity`, for a snapshot that was read without its ratings.
    stored_with_severity: frozenset[int] | None = None

    @cached_property
    def subjects(self) -> list[ModeEntry]:
        """All that can be rated."""
        return self.modes + self.effects

    @cached_property
    def has_causes(self) -> bool:
        """Whether its rows are to be called causes, because a failure mode can have several of them."""
        return bool(self.failures) and any(mode.cause for mode in self.modes)

    def count_failures(self, indexes: Iterable[int]) -> int:
        """How many failure modes these rows belong to."""
        return len({self.failures[index] if self.failures else index for index in indexes})

    @cached_property
    def with_severity(self) -> frozenset[int]:
        """In a snapshot with effects, the indexes of the subjects that have a severity of their own."""
        if self.stored_with_severity is not None:
            return self.stored_with_severity
        if not self.effects:
            return frozenset()
        column = [factor.key for factor in self.factors].index(SEVERITY)
        found = [rows[rows[:, 1] == column, 0] for rows in (self.ratings, self.agreed) if len(rows)]
        return frozenset(np.unique(np.concatenate([[], *found])).astype(int).tolist())

    @cached_property
    def with_unrated_effect(self) -> set[int]:
        return {mode for mode, effect in self._subject_links if effect not in self.with_severity}

    @cached_property
    def departures(self) -> set[int]:
        """The rows that have a severity of their own, though one of their effects is rated."""
        return {mode for mode, effect in self._subject_links if {mode, effect} <= self.with_severity}

    @cached_property
    def rows_by_effect(self) -> dict[int, list[int]]:
        """The indexes of the rows that each effect reaches, by its id."""
        rows = defaultdict(list)
        for mode, effect in sorted(self._subject_links):
            rows[self.subjects[effect].id].append(mode)
        return dict(rows)

    def reach(self, subject: ModeEntry) -> Reach | None:
        """None for a row."""
        if not (rows := self.rows_by_effect.get(subject.id)):
            return None
        firsts: dict[int, ModeEntry] = {}
        for index in rows:
            firsts.setdefault(self.failures[index] if self.failures else index, self.modes[index])
        return Reach(subject, list(firsts.values())[:MOST_NAMED], len(firsts), len(rows))

    @cached_property
    def _subject_links(self) -> list[list[int]]:
        return (self.links + np.array([0, len(self.modes)])).tolist()

    @cached_property
    def panel(self) -> Panel:
        return Panel.build(
            factors=[factor.key for factor in self.factors],
            scale_levels=[factor.levels for factor in self.factors],
            mode_count=len(self.modes),
            expert_count=len(self.experts),
            ratings=self.ratings,
            agreed=self.agreed,
            factor_weights=[factor.weight for factor in self.factors],
            expert_weights=[expert.weight for expert in self.experts] or None,
            combine=self.combine,
            effects=Effects(len(self.effects), self.links),
        )

    @property
    def decision(self) -> dict[str, Any]:
        """How the project decides, as the keyword arguments of `analysis.engine.trust`."""
        methods = self.consensus_methods or None
        return {"parameters": self.parameters, "consensus_methods": methods, "decide_by": self.decide_by}

    @property
    def has_equal_experts(self) -> bool:
        return not self.experts or bool(np.ptp([expert.weight for expert in self.experts]) <= 1e-12)

    @property
    def translated_notes(self) -> list[str]:
        return [translated_note(note) for note in self.notes]

    def with_stand_ins(self) -> "Snapshot":
        """Each cell's ratings under stand-ins of equal weight, so that no result can follow a person."""
        if not (count := len(self.experts)):
            return self
        experts = [ExpertEntry(FIRST_STAND_IN + index, 1 / count) for index in range(count)]
        return replace(self, experts=experts, ratings=dealt(self.ratings, count))

    def to_bytes(self) -> bytes:
        arrays = {"ratings": np.asarray(self.ratings, float), "agreed": np.asarray(self.agreed, float)}
        arrays["replaced"] = np.asarray(self.replaced, float)
        indexes = {
            "links": self.links,
            "failures": self.failures,
            "with_severity": sorted(self.with_severity),
        }
        arrays |= {name: np.asarray(values, np.int32) for name, values in indexes.items()}
        return pack(_SNAPSHOT.encode(self), arrays, SNAPSHOT_FORMAT)

    @classmethod
    def from_bytes(cls, data: bytes | memoryview, *, with_ratings: bool = True) -> "Snapshot":
        facts, arrays = unpack(data, SNAPSHOT_FORMAT)
        ratings = arrays["ratings"] if with_ratings else np.empty((0, 5))
        return _SNAPSHOT.decode(
            facts,
            ratings=ratings,
            agreed=arrays["agreed"],
            replaced=arrays["replaced"],
            links=arrays["links"].astype(np.intp),
            failures=arrays["failures"].tolist(),
            stored_with_severity=None if with_ratings else frozenset(arrays["with_severity"].tolist()),
        )


def _add_causes_and_effects(stored: tuple[dict[str, Any], Any]) -> tuple[dict[str, Any], Any]:
    facts, arrays = stored
    facts = facts | {"modes": [[*mode, ""] for mode in facts["modes"]], "effects": []}
    # A chain, so that the ratings are still unpacked only when they are read.
    return facts, ChainMap(
        {
            "links": np.empty((0, 2)),
            "failures": np.empty(0),
            "with_severity": np.empty(0),
            "replaced": np.empty((0, 3)),
        },
        arrays,
    )


SNAPSHOT_FORMAT = Format([_add_causes_and_effects])
_ENTRIES: Codec[list[ModeEntry]] = Codec(
    lambda modes: [[mode.id, mode.code, mode.item, mode.name, mode.cause] for mode in modes],
    lambda rows: [ModeEntry(pk, code, item, name, cause) for pk, code, item, name, cause in rows],
)
_SNAPSHOT = record(
    Snapshot,
    """modes factors experts combine parameters decide_by consensus_methods factor_source expert_source
    tolerance notes effects""",
    modes=_ENTRIES,
    effects=_ENTRIES,
    factors=list_of(record(FactorEntry, "key name levels weight")),
    experts=list_of(record(ExpertEntry, "id weight")),
)
