"""The engine's input: who gave which level to which failure mode, and the weights."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .arrays import Floats, Ints, read_only
from .cells import Cells, cell_ids
from .effects import SEVERITY, Effects, runs_of
from .errors import InputError
from .scales import CONFIDENCE_TRIANGLES, to_axis
from .text import gettext_noop

COMBINE_RULES = ("rounded_mean", "mean", "median", "max")
CONFIDENCE_ALPHA: dict[str, float] = {key: sum(corners) / 3 for key, corners in CONFIDENCE_TRIANGLES.items()}

Shared = TypeVar("Shared")


@dataclass(frozen=True, eq=False)
class Panel:
    """A team's ratings, ready to rank. Make one with `build`, and vary it with the `with…` methods.

    The methods see only the fully rated modes, listed in `rated`. `ratings` and `agreed` keep every row
    as given, with the original indices, which are also the indices that the `with…` methods take.
    """

    factors: tuple[str, ...]
    scale_levels: tuple[int, ...]
    mode_count: int
    expert_count: int
    ratings: Floats = field(repr=False)  # rows of (mode, factor, expert, level, alpha)
    agreed: Floats = field(repr=False)  # rows of (mode, factor, level)
    factor_weights: Floats
    expert_weights: Floats
    combine: str
    effects: Effects | None = None
    _shared: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def build(
        cls,
        *,
        factors: Sequence[str],
        scale_levels: Sequence[int],
        mode_count: int,
        expert_count: int,
        ratings: ArrayLike = (),
        agreed: ArrayLike = (),
        factor_weights: ArrayLike | None = None,
        expert_weights: ArrayLike | None = None,
        combine: str = "rounded_mean",
        effects: Effects | None = None,
    ) -> "Panel":
        """Check the input and rescale the weights. An agreed value replaces its cell's ratings."""
        factors, scale_levels = tuple(factors), tuple(scale_levels)
        checks.check_factors(factors, scale_levels)
        if combine not in COMBINE_RULES:
            raise InputError(
                gettext_noop("team.combine: “%(value)s” is not one of %(choices)s."),
                value=combine,
                choices=", ".join(COMBINE_RULES),
            )
        subjects = mode_count + (effects.count if effects else 0)
        ratings = checks.clean_ratings(ratings, factors, scale_levels, subjects, expert_count)
        agreed = checks.clean_agreed(agreed, factors, scale_levels, subjects)
        return cls(
            factors=factors,
            scale_levels=scale_levels,
            mode_count=mode_count,
            expert_count=expert_count,
            ratings=ratings,
            agreed=agreed,
            factor_weights=checks.clean_weights(factor_weights, names=factors, kind="factor"),
            expert_weights=_clean_expert_weights(expert_weights, expert_count),
            combine=combine,
            effects=effects.checked(factors, mode_count, ratings, agreed)
            if effects and effects.count
            else None,
        )

    def shared(self, key: Hashable, compute: Callable[[], Shared]) -> Shared:
        """Compute something once per panel. It must not depend on the factor weights."""
        if key not in self._shared:
            self._shared[key] = compute()
        return self._shared[key]

    @property
    def subject_count(self) -> int:
        """The modes and the effects: all that can be rated."""
        return self.mode_count + (self.effects.count if self.effects else 0)

    @property
    def own_values(self) -> Floats:
        """The (subject_count, factors) team values, with nothing taken from an effect."""
        return self.shared("own_values", lambda: self._table(self._own_cells(), self.subject_count))

    @property
    def severity_sources(self) -> Ints:
        """For each mode, the index whose severity it has: its own, or its worst effect's."""
        if not self.effects:
            return np.arange(self.mode_count)
        effects = self.effects
        return self.shared(
            "sources", lambda: effects.sources(self.own_values[:, self.factors.index(SEVERITY)])
        )

    def flattened(self) -> "Panel":
        """The same rankings with no effects: each mode has a copy of its worst effect's ratings."""
        if not self.effects:
            return self
        modes = np.flatnonzero(self.severity_sources >= self.mode_count)

        def resolved(entries: Floats) -> Floats:
            entries = entries[np.argsort(entries[:, 0], kind="stable")]
            starts, ends = (
                np.searchsorted(entries[:, 0], self.severity_sources[modes], side)
                for side in ("left", "right")
            )
            copies = entries[runs_of(starts, ends - starts)]
            copies[:, 0] = np.repeat(modes, ends - starts)
            return read_only(np.concatenate([entries[entries[:, 0] < self.mode_count], copies]))

        return replace(self, ratings=resolved(self.ratings), agreed=resolved(self.agreed), effects=None)

    @property
    def rated(self) -> Ints:
        """The original indices of the modes without an empty cell. Every result has a row for each."""
        return read_only(self.cells.ids[:: len(self.factors)] // len(self.factors))

    @property
    def cells(self) -> Cells:
        """The ratings of the rated modes; the cells run mode by mode, then factor by factor."""
        return self.shared("cells", self._complete_cells)

    @property
    def all_team_values(self) -> Floats:
        """The (mode_count, factors) team values, with NaN for an empty cell."""
        return self.shared("all_team_values", self._combine)

    @cached_property
    def team(self) -> Floats:
        """The (rated, factors) team values, each on its factor's own scale."""
        return read_only(self.all_team_values[self.rated])

    @cached_property
    def team_on_axis(self) -> Floats:
        """The team values on the common axis from 1 to 10."""
        return read_only(to_axis(self.team, self.scale_levels))

    @cached_property
    def levels_on_axis(self) -> Floats:
        """`cells.levels` on the common axis from 1 to 10."""
        tops = np.asarray(self.scale_levels)[self.cells.ids % len(self.factors)]
        return read_only(to_axis(self.cells.levels, np.repeat(tops, self.cells.counts)))

    def cell_means(self, values: Floats) -> Floats:
        """The (rated, factors) weighted means of one value for each rating in `cells`."""
        return self.cells.mean(values).reshape(-1, len(self.factors))

    def with_factor_weights(self, weights: ArrayLike | None) -> "Panel":
        """Other factor weights. Everything pooled from the ratings is reused."""
        panel = replace(self, factor_weights=checks.clean_weights(weights, names=self.factors, kind="factor"))
        object.__setattr__(panel, "_shared", self._shared)
        return panel

    def with_expert_weights(self, weights: ArrayLike | None) -> "Panel":
        return replace(self, expert_weights=_clean_expert_weights(weights, self.expert_count))

    def without_expert(self, expert: int) -> "Panel":
        """As if the expert had never answered. A mode that needed them becomes unrated."""
        if not 0 <= expert < self.expert_count:
            raise InputError(gettext_noop("There is no expert with index %(index)d."), index=expert)
        return replace(self, ratings=read_only(self.ratings[self.ratings[:, 2] != expert]))

    def with_cell(self, mode: int, factor: int, level: float) -> "Panel":
        """As if the team had agreed on this level. `mode` may be an effect's index."""
        others = self.agreed[(self.agreed[:, 0] != mode) | (self.agreed[:, 1] != factor)]
        rows = np.vstack([others, [mode, factor, level]])
        agreed = checks.clean_agreed(rows, self.factors, self.scale_levels, self.subject_count)
        return replace(self, agreed=agreed)

    def with_resampled_experts(self, drawn: ArrayLike) -> "Panel":
        """Each expert's ratings as often as their index is in `drawn`. A cell left empty keeps its own."""
        times_drawn = np.bincount(np.asarray(drawn, dtype=np.intp), minlength=self.expert_count)
        copies = times_drawn[self.ratings[:, 2].astype(np.intp)]
        cell = cell_ids(self.ratings, len(self.factors))
        copies[np.bincount(cell, weights=copies)[cell] == 0] = 1
        return replace(self, ratings=read_only(np.repeat(self.ratings, copies, axis=0)))

    def with_moved_levels(self, rating_steps: ArrayLike, agreed_steps: ArrayLike = 0) -> "Panel":
        """Add a step to the level of each row of `ratings` and `agreed`, staying on the scale."""
        return replace(
            self,
            ratings=self._moved(self.ratings, 3, rating_steps),
            agreed=self._moved(self.agreed, 2, agreed_steps),
        )

    def _moved(self, rows: Floats, column: int, steps: ArrayLike) -> Floats:
        moved = rows.copy()
        tops = np.asarray(self.scale_levels)[rows[:, 1].astype(np.intp)]
        moved[:, column] = np.clip(rows[:, column] + checks.as_floats(steps, "steps"), 1, tops)
        return read_only(moved)

    def _own_cells(self) -> Cells:
        shape = (self.subject_count, len(self.factors))
        return self.shared(
            "counted_cells", lambda: Cells.group(self.ratings, self.agreed, self.expert_weights, shape)
        )

    def _all_cells(self) -> Cells:
        return self.shared("all_cells", self._with_worst_effects) if self.effects else self._own_cells()

    def _with_worst_effects(self) -> Cells:
        cells, width, severity = self._own_cells(), len(self.factors), self.factors.index(SEVERITY)
        own = np.flatnonzero(cells.ids < self.mode_count * width)
        modes = np.flatnonzero(self.severity_sources >= self.mode_count)
        taken = np.searchsorted(cells.ids, self.severity_sources[modes] * width + severity)
        ids = np.concatenate([cells.ids[own], modes * width + severity])
        order = np.argsort(ids)
        return cells.copied(np.concatenate([own, taken])[order], ids[order])

    def _complete_cells(self) -> Cells:
        cells = self._all_cells()
        mode = cells.ids // len(self.factors)
        return cells.only(np.bincount(mode)[mode] == len(self.factors))

    def _combine(self) -> Floats:
        return self._table(self._all_cells(), self.mode_count) if self.effects else self.own_values

    def _table(self, cells: Cells, rows: int) -> Floats:
        values = np.full((rows, len(self.factors)), np.nan)
        values.put(cells.ids, cells.combine(self.combine))
        return read_only(values)


def team_values(**arguments: Any) -> Floats:
    """The (mode_count, factors) team values, NaN for an empty cell. Takes the arguments of `Panel.build`."""
    return Panel.build(**arguments).all_team_values


def _clean_expert_weights(weights: ArrayLike | None, count: int) -> Floats:
    return checks.clean_weights(weights, names=range(1, count + 1), kind="expert")
