"""Agreement between experts, by cell and by factor."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..cells import Cells, cell_ids
from ..methods import action_priority
from ..panel import Panel
from ..text import gettext_noop
from .counted import counted_only, own_cells

ALPHA_RULE = gettext_noop(
    "Krippendorff's ordinal α is 1 where the experts agree fully, and 0 where they agree no more than by "
    "chance. It uses their own ratings, also in cells that have since been agreed."
)
SPLIT_RULE = gettext_noop(
    "The experts' own severity, occurrence and detection put these failure modes in different "
    "Action Priority classes. An agreed value counts as everybody's."
)

_SLACK = 1e-9  # 4.4 − 3.4 is a little more than 1 in floating point


@dataclass(frozen=True, eq=False)
class CellStatistics:
    """(subject_count, factors) arrays over the experts' own ratings, unweighted. NaN where `count` is 0."""

    count: Ints
    median: Floats
    range: Floats
    iqr: Floats
    share_within_one: Floats


@dataclass(frozen=True)
class SplitClass:
    row: int
    classes: list[str]  # highest first


@dataclass(frozen=True)
class ExpertAgreement:
    alpha: dict[str, float | None]  # by factor
    split_classes: list[SplitClass]


def cell_statistics(panel: Panel) -> CellStatistics:
    cells = own_cells(panel)

    def quantile(share: float) -> Floats:
        place = share * (cells.counts - 1)
        below, above = (
            cells.levels[cells.starts + way(place).astype(np.intp)] for way in (np.floor, np.ceil)
        )
        return below + place % 1 * (above - below)

    def by_cell(values: np.ndarray, empty: float = np.nan) -> np.ndarray:
        table = np.full((panel.subject_count, len(panel.factors)), empty)
        table.put(cells.ids, values)
        return table

    median = quantile(0.5)
    near = np.abs(cells.levels - np.repeat(median, cells.counts)) <= 1 + _SLACK
    return CellStatistics(
        by_cell(cells.counts, 0),
        by_cell(median),
        by_cell(quantile(1) - quantile(0)),
        by_cell(quantile(0.75) - quantile(0.25)),
        by_cell(np.add.reduceat(near.astype(float), cells.starts) / cells.counts),
    )


def expert_agreement(panel: Panel, order: Ints) -> ExpertAgreement:
    """`order` lists the rows in the deciding order."""
    cells = own_cells(panel)
    alpha = {
        factor: _ordinal_alpha(cells.only((cells.ids % len(panel.factors) == index) & (cells.counts > 1)))
        for index, factor in enumerate(panel.factors)
    }
    found = _classes_found(panel)
    return ExpertAgreement(
        alpha,
        [
            SplitClass(row, [letter for letter, there in zip("HML", classes, strict=True) if there])
            for row, classes in zip(order.tolist(), found[order].tolist(), strict=True)
            if sum(classes) > 1
        ],
    )


def priority_factors(panel: Panel) -> list[int] | None:
    """Where S, O and D are among the factors, if Action Priority applies."""
    scales = dict(zip(panel.factors, panel.scale_levels, strict=True))
    if any(scales.get(factor) != 10 for factor in action_priority.FACTORS):
        return None
    return [panel.factors.index(factor) for factor in action_priority.FACTORS]


def _ordinal_alpha(cells: Cells) -> float | None:
    """The ordinal distance is the squared gap between mid-ranks, so α needs only sums of squares."""
    if len(cells.ids) < 2:
        return None
    _, value, times = np.unique(cells.levels, return_inverse=True, return_counts=True)
    if len(times) < 2:
        return None
    places = np.cumsum(times) - times / 2
    ranks, total = places[value], len(value)
    sums, squares = (np.add.reduceat(each, cells.starts) for each in (ranks, ranks**2))
    within = np.sort((cells.counts * squares - sums**2) / (cells.counts - 1)).sum()
    overall = times @ (places - total / 2) ** 2
    return float(1 - (total - 1) / total * within / overall)


def _classes_found(panel: Panel) -> np.ndarray:
    """For each row, whether some expert's own triple is H, M and L."""
    found = np.zeros((len(panel.rated), 3), dtype=bool)
    factors = priority_factors(panel)
    if factors is None:
        return found
    counted = counted_only(panel.flattened())
    row, factor, expert = counted.ratings[:, :3].T.astype(np.intp)
    pairs, pair = np.unique(row * panel.expert_count + expert, return_inverse=True)
    agreed = np.full((counted.mode_count, len(panel.factors)), np.nan)
    agreed.put(cell_ids(counted.agreed, len(panel.factors)), counted.agreed[:, 2])
    rows = pairs // max(1, panel.expert_count)
    levels = agreed[rows]
    levels[pair, factor] = counted.ratings[:, 3]
    whole = ~np.isnan(levels[:, factors]).any(axis=1)
    found[rows[whole], 3 - action_priority.priority_scores(*levels[whole][:, factors].T)] = True
    return found
