"""What a meeting must hear whatever the odds: a severity of 9 in doubt, a lost decision, a hidden High."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints
from ..cells import cell_ids
from ..effects import SEVERITY
from ..methods.action_priority import CLASS_SCORES, priority_scores
from ..panel import Panel
from ..scales import to_axis
from .agenda_items import Item
from .between_experts import priority_factors
from .cautions import SEVERE_LEVEL
from .counted import own_cells

_SLACK = 1e-9


def straddles_severe(low: float, high: float, *, factor: str, top: int) -> bool:
    """Whether these are severities on both sides of 9 out of 10."""
    if factor != SEVERITY:
        return False
    least, most = to_axis(np.array([low, high]), np.array(top))
    return bool(least < SEVERE_LEVEL - _SLACK <= most)


def departs(low: float, high: float, was: float, *, tolerance: float, factor: str, top: int) -> bool:
    """Whether ratings from `low` to `high` dispute the agreed level that they replaced."""
    is_far = max(was - low, high - was) > tolerance + _SLACK
    return is_far or straddles_severe(low, was, factor=factor, top=top)


def departures(panel: Panel, replaced: Floats, tolerance: float) -> dict[int, float]:
    """Of rows of (subject, factor, replaced level), those that are disputed, by cell id."""
    cells = own_cells(panel)
    earlier = dict(zip(cell_ids(replaced, len(panel.factors)).tolist(), replaced[:, 2].tolist(), strict=True))
    known = np.isin(cells.ids, list(earlier))
    spans = (each[known].tolist() for each in (cells.ids, cells.levels[cells.starts], cells.combine("max")))
    found = {}
    for cell, low, high in zip(*spans, strict=True):
        factor = cell % len(panel.factors)
        key, top = panel.factors[factor], panel.scale_levels[factor]
        if departs(low, high, earlier[cell], tolerance=tolerance, factor=key, top=top):
            found[cell] = earlier[cell]
    return found


def hidden_highs(panel: Panel) -> Ints:
    """The ids of the cells whose highest ratings make a High priority of a row that is not one.

    That covers every High that one expert sees, and does not depend on who gave which rating.
    """
    factors, cells = priority_factors(panel), own_cells(panel)
    if factors is None or not len(panel.rated) or not len(cells.ids):
        return np.empty(0, dtype=np.intp)
    count = len(panel.factors)
    highest = np.zeros((panel.subject_count, count))
    highest.put(cells.ids, cells.combine("max"))
    highest.put(cell_ids(panel.agreed, count), 0)
    subjects = np.tile(np.arange(panel.mode_count)[:, None], 3)
    if panel.effects:
        # A row that follows its effects takes the highest rating of any of them.
        links = panel.effects.links
        rows, effects = links[panel.severity_sources[links[:, 0]] >= panel.mode_count].T
        order = np.argsort(highest[panel.mode_count + effects, factors[0]], kind="stable")
        for row, effect in zip(rows[order].tolist(), effects[order].tolist(), strict=True):
            subjects[row, 0] = panel.mode_count + effect
    subjects, team = subjects[panel.rated], panel.team[:, factors]
    worst = np.maximum(team, highest[subjects, factors])

    def is_high(levels: Floats) -> np.ndarray:
        return priority_scores(*levels.T) == CLASS_SCORES["H"]

    # A cell matters if its highest rating is enough for the High, or is needed for it.
    matters = np.column_stack(
        [
            is_high(np.where(one, worst, team)) | ~is_high(np.where(one, team, worst))
            for one in np.eye(3, dtype=bool)
        ]
    )
    matters |= ~matters.any(axis=1, keepdims=True)
    hidden = is_high(worst) & ~is_high(team)
    return np.unique((subjects * count + factors)[matters & hidden[:, None] & (worst > team)])


def marked(panel: Panel, items: list[Item], departed: dict[int, float], hidden: Ints) -> list[Item]:
    """The items with their marks. Severities that straddle 9 come first, and then the departures."""
    hiding = set(hidden.tolist())

    def mark(item: Item) -> Item:
        subject = item.mode if item.effect is None else panel.mode_count + item.effect
        cell = subject * len(panel.factors) + item.factor
        straddles = straddles_severe(
            item.low, item.high, factor=panel.factors[item.factor], top=panel.scale_levels[item.factor]
        )
        return replace(item, straddles_severe=straddles, was=departed.get(cell), hides_high=cell in hiding)

    return sorted(map(mark, items), key=lambda item: (not item.straddles_severe, item.was is None))
