"""The ratings that count, with their experts' identities, which `panel.cells` drops."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..cells import Cells, cell_ids
from ..effects import Effects
from ..panel import Panel


def own_cells(panel: Panel) -> Cells:
    """The experts' own ratings of every mode and effect, also in the cells that have since been agreed."""
    shape = (panel.subject_count, len(panel.factors))
    return panel.shared(
        "own_cells", lambda: Cells.group(panel.ratings, np.empty((0, 3)), panel.expert_weights, shape)
    )


def counted_only(panel: Panel) -> Panel:
    """The same rankings from a panel whose modes are this one's rows, and whose every rating counts."""
    factor_count = len(panel.factors)
    cell = cell_ids(panel.ratings, factor_count)
    has_weight = panel.expert_weights[panel.ratings[:, 2].astype(np.intp)] > 0
    heard = has_weight | ~np.isin(cell, cell[has_weight])
    is_open = ~np.isin(cell, cell_ids(panel.agreed, factor_count))
    row_of = np.full(panel.subject_count, -1)
    row_of[panel.rated] = np.arange(len(panel.rated))
    effects = None
    if panel.effects:
        links = panel.effects.links
        links = links[(row_of[links[:, 0]] >= 0) & (panel.severity_sources[links[:, 0]] >= panel.mode_count)]
        used, effect_of = np.unique(links[:, 1], return_inverse=True)
        row_of[panel.mode_count + used] = len(panel.rated) + np.arange(len(used))
        effects = Effects(len(used), np.column_stack([row_of[links[:, 0]], effect_of])) if len(used) else None

    def by_row(entries: Floats) -> Floats:
        rows = row_of[entries[:, 0].astype(np.intp)]
        return np.column_stack([rows, entries[:, 1:]])[rows >= 0]

    return replace(
        panel,
        mode_count=len(panel.rated),
        ratings=by_row(panel.ratings[heard & is_open]),
        agreed=by_row(panel.agreed),
        effects=effects,
    )
