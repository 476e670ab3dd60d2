"""Where a mode would stand if one of its cells were settled, for thousands of cells at once.

Ranking again for every cell and level would take minutes. Instead a copy of the mode with that cell
agreed, a probe, is ranked along with the real modes. Probes can shift a method's yardstick (DEA's
frontier, MABAC's border), so a probe is measured against its own mode in the same run, and the result is
an estimate.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints
from ..panel import Panel
from ..ranking import rank_all
from .consensus import Parameters
from .counted import counted_only
from .settlements import Settlements

RATINGS_PER_RUN = 500_000


def mean_rank_moves(
    panel: Panel,
    cells: Settlements,
    in_detail: np.ndarray,
    methods: Sequence[str],
    parameters: Parameters | None,
    on_progress: Callable[[int, int], None] | None,
) -> Floats:
    """The change in its mode's mean rank, for each cell of a rated mode and each of its levels.

    Where `in_detail` is false only the lowest and highest levels are tried, and the rest interpolated.
    """
    rows = np.searchsorted(panel.rated, cells.modes)
    panel = counted_only(panel.flattened())
    low, high = cells.levels[:, :1], cells.levels[:, -1:]
    between = (cells.levels > low) & (cells.levels < high)
    tried = between & in_detail[:, None]
    tried[:, [0, -1]] = True
    cell, column = np.nonzero(tried)
    sizes = np.bincount(panel.ratings[:, 0].astype(np.intp), minlength=panel.mode_count)[rows[cell]]
    batches = list(_batches(cells.factors[cell] * tried.shape[1] + column, sizes))

    moves = np.zeros(tried.shape)
    for done, batch in enumerate(batches, start=1):
        at = cell[batch], column[batch]
        probed = _with_probes(panel, rows[at[0]], cells.factors[at[0]], cells.levels[at])
        results = [
            _moves(result.ranks, rows[at[0]])
            for result in rank_all(probed, methods=methods, parameters=parameters).results.values()
        ]
        moves[at] = np.mean(results, axis=0) if results else 0
        if on_progress:
            on_progress(done, len(batches))
    line = moves[:, :1] + (moves[:, -1:] - moves[:, :1]) * ((cells.levels - low) / (high - low))
    return np.where(tried, moves, line)


def _batches(groups: Ints, sizes: Ints) -> Iterator[Ints]:
    """Bound the memory. Whole groups go together, so that row order cannot change a probe's company."""
    batch_of = (np.cumsum(np.bincount(groups, sizes)) // RATINGS_PER_RUN)[groups]
    for batch in np.unique(batch_of):
        yield np.flatnonzero(batch_of == batch)


def _with_probes(panel: Panel, rows: Ints, factors: Ints, levels: Floats) -> Panel:
    """The panel, followed by a copy of each of `rows` with one factor agreed."""

    def copied(entries: Floats) -> Floats:
        entries = entries[np.argsort(entries[:, 0], kind="stable")]
        starts = np.searchsorted(entries[:, 0], np.arange(panel.mode_count + 1))
        counts = np.diff(starts)[rows]
        probe = np.repeat(np.arange(len(rows)), counts)
        source = np.arange(len(probe)) + (starts[rows] - (np.cumsum(counts) - counts))[probe]
        other = entries[source, 1] != factors[probe]
        copies = entries.take(source[other], axis=0)
        copies[:, 0] = panel.mode_count + probe[other]
        return np.concatenate([entries, copies])

    settled = np.column_stack([panel.mode_count + np.arange(len(rows)), factors, levels])
    return replace(
        panel,
        mode_count=panel.mode_count + len(rows),
        ratings=copied(panel.ratings),
        agreed=np.concatenate([copied(panel.agreed), settled]),
    )


def _moves(ranks: Ints, rows: Ints) -> Floats:
    """Each probe's fractional rank among the other real modes, less that of its own mode."""
    real, probes = ranks[: -len(rows)], ranks[-len(rows) :]
    tied = np.bincount(real, minlength=len(ranks) + 1)
    ahead = np.cumsum(tied) - tied / 2
    own = real[rows]
    return ahead[probes] - ahead[own] - np.sign(probes - own) / 2
