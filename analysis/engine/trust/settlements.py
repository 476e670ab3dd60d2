"""The disputed cells, the levels at which each might be settled, and how likely those are."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from ..arrays import Floats, Ints
from ..cells import Cells, cell_ids
from ..panel import Panel
from .counted import own_cells

MOST_LEVELS = 10  # a longer scale is tried in wider steps
POOLED_RATINGS = 8  # the factor's usual spread counts as this many ratings in each cell
LONE_SPREAD = 1.0  # of a rating, where no two differ to tell it
OPEN_MIND = 0.05  # the chance spread evenly over the range, since a lone dissenter may be right


@dataclass(frozen=True, eq=False)
class Settlements:
    """One line per disputed cell. `levels` ascend from the lowest rating, and end padded with the highest."""

    modes: Ints
    factors: Ints
    levels: Floats  # (cells, MOST_LEVELS)
    chances: Floats  # (cells, MOST_LEVELS), 0 for the padding
    effects: Ints  # the effect through which the mode has this dispute, or -1

    def only(self, keep: np.ndarray) -> "Settlements":
        return Settlements(
            self.modes[keep], self.factors[keep], self.levels[keep], self.chances[keep], self.effects[keep]
        )


def settlements(
    panel: Panel, tolerance: float, *, departed: Mapping[int, float] | None = None, also: ArrayLike = ()
) -> Settlements:
    """The cells that are not agreed and whose ratings span more than `tolerance` levels.

    Those in `also` need only differ. Those in `departed` can also return to that level. Both go by cell id.
    """
    factor_count = len(panel.factors)
    cells = own_cells(panel)
    spreads = _spreads(cells, factor_count)
    low, high = cells.levels[cells.starts], cells.combine("max")
    disputed = (high - low > tolerance + 1e-9) | (np.isin(cells.ids, also) & (high > low))
    if departed:
        earlier = np.array([departed.get(cell, np.nan) for cell in cells.ids.tolist()])
        low, high, disputed = np.fmin(low, earlier), np.fmax(high, earlier), disputed | ~np.isnan(earlier)
        spreads = np.where(spreads > 0, spreads, LONE_SPREAD)
    disputed &= ~np.isin(cells.ids, cell_ids(panel.agreed, factor_count))
    cells, low, high = cells.only(disputed), low[disputed, None], high[disputed, None]
    modes, factors = np.divmod(cells.ids, factor_count)

    step = np.ceil((np.ceil(high) - np.floor(low)) / (MOST_LEVELS - 1))
    levels = np.clip(np.floor(low) + step * np.arange(MOST_LEVELS), low, high)
    distinct = np.diff(levels, axis=1, prepend=0) > 0
    fit = _log_likelihoods(cells, levels, spreads[disputed], np.asarray(panel.scale_levels)[factors])
    likely = np.exp(fit - fit.max(axis=1, keepdims=True)) * distinct
    chances = (1 - OPEN_MIND) * _shares(likely) + OPEN_MIND * _shares(distinct)
    return Settlements(modes, factors, levels, chances, np.full(len(modes), -1))


def _shares(amounts: np.ndarray) -> Floats:
    return amounts / amounts.sum(axis=1, keepdims=True)


def _spreads(cells: Cells, factor_count: int) -> Floats:
    """Each cell's standard deviation of a rating. A few ratings say little, so its factor's is mixed in."""
    means = np.add.reduceat(cells.levels, cells.starts) / cells.counts
    squares = np.add.reduceat((cells.levels - np.repeat(means, cells.counts)) ** 2, cells.starts)
    freedom, factors = cells.counts - 1, cells.ids % factor_count
    usual = np.bincount(factors, squares) / np.maximum(np.bincount(factors, freedom), 1)
    return np.sqrt((squares + POOLED_RATINGS * usual[factors]) / (freedom + POOLED_RATINGS))


def _log_likelihoods(cells: Cells, levels: Floats, spreads: Floats, tops: Ints) -> Floats:
    """Take a rating to be the right level plus a normal error, rounded and held to the scale."""
    spread = np.repeat(spreads, cells.counts)
    lower = np.where(cells.levels <= 1, -np.inf, cells.levels - 0.5)
    upper = np.where(cells.levels >= np.repeat(tops, cells.counts), np.inf, cells.levels + 0.5)
    # With unequal weights, a cell holds as much evidence as 1/Σv² equal experts would give.
    voices = cells.shares / np.repeat(np.add.reduceat(cells.shares**2, cells.starts), cells.counts)
    fit = np.empty_like(levels)
    for column, level in enumerate(levels.T):
        centre = np.repeat(level, cells.counts)
        chance = ndtr((upper - centre) / spread) - ndtr((lower - centre) / spread)
        fit[:, column] = np.add.reduceat(voices * np.log(chance + 1e-12), cells.starts)
    return fit
