"""The disputed cells, in the order in which they are worth discussing."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from ..arrays import Floats, Ints
from ..errors import InputError
from ..methods.action_priority import CLASS_LETTERS, priority_scores
from ..methods.registry import METHODS
from ..panel import Panel
from ..ranking import Rankings
from ..text import gettext_noop
from .agenda_items import Agenda, Item
from .between_experts import priority_factors
from .consensus import CONSENSUS, Parameters, competition_ranks, deciding_rankings, mean_ranks, top_k
from .probes import mean_rank_moves
from .safeguards import departures, hidden_highs, marked
from .settlements import Settlements, settlements
from .shared_disputes import by_mode, concatenated, one_per_effect

CLASS_WORTH = 0.02  # of a change of class, where a change of the top is worth 1
LINE_SCORE = CLASS_WORTH / 3
CUT_BLUR = 0.05  # in normal scores: the cut itself moves as other modes are settled
DETAILED_RANKS = 200
CONFIRMED_ITEMS = 10

AGENDA_RULE = gettext_noop(
    "A rating is disputed if it is not agreed and its answers are further apart than the tolerance. "
    "First come those most likely to decide whether a row belongs at the top, "
    "then those most likely to change an Action Priority class."
)
SAFEGUARD_RULE = gettext_noop(
    "Ahead of them all stand the severities with answers on both sides of 9 out of 10, and the ratings that "
    "depart from an agreed value. A rating whose highest answer hides a High priority is always listed."
)
LINE_RULE = gettext_noop(
    "Below the line, settling one is unlikely to change the top, and has less than one chance in three "
    "of changing an Action Priority class."
)


def agenda(
    panel: Panel,
    *,
    parameters: Parameters | None = None,
    consensus_methods: Sequence[str] | None = None,
    decide_by: str = CONSENSUS,
    tolerance: float = 1,
    on_progress: Callable[[int, int], None] | None = None,
    safeguarded: bool = False,
    replaced: Floats | None = None,
) -> Agenda:
    """Order the disputed cells. Call it again after each one is settled.

    `safeguarded` adds and marks what `safeguards` finds. For that, `replaced` has rows of (subject, factor,
    level): the agreed levels that ratings have replaced.
    """
    if not tolerance >= 0:
        raise InputError(gettext_noop("The tolerance is %(value)g; it must be 0 or more."), value=tolerance)
    rankings = deciding_rankings(panel, parameters, consensus_methods, decide_by)
    departed = departures(panel, replaced, tolerance) if safeguarded and replaced is not None else {}
    hidden = hidden_highs(panel) if safeguarded else np.empty(0, dtype=np.intp)
    disputed, of_effects = settlements(panel, tolerance, departed=departed, also=hidden), None
    if panel.effects:
        of_effects = disputed.only(disputed.modes >= panel.mode_count)
        disputed = concatenated(disputed.only(disputed.modes < panel.mode_count), by_mode(panel, of_effects))
    is_ranked = np.isin(disputed.modes, panel.rated)
    items = []
    if is_ranked.any():
        items = _ranked_items(panel, disputed.only(is_ranked), rankings, parameters, on_progress)
    waiting = _cell_columns(disputed.only(~is_ranked))
    items += _items(waiting, np.argsort(waiting["low"] - waiting["high"], kind="stable"))
    if of_effects:
        items = one_per_effect(panel, items, of_effects)
    if safeguarded:
        items = marked(panel, items, departed, hidden)
    line = sum(item.score >= LINE_SCORE or item.straddles_severe or item.was is not None for item in items)
    return Agenda(items, line, top_k(len(panel.rated)))


def confirm(
    panel: Panel,
    items: Sequence[Item],
    *,
    parameters: Parameters | None = None,
    consensus_methods: Sequence[str] | None = None,
    decide_by: str = CONSENSUS,
) -> list[Item]:
    """The items with exact ranks, at the cost of two rankings each."""

    def rank_if(item: Item, level: float) -> int:
        settled = panel.with_cell(
            item.mode if item.effect is None else panel.mode_count + item.effect, item.factor, level
        )
        rankings = deciding_rankings(settled, parameters, consensus_methods, decide_by)
        ranks = competition_ranks(mean_ranks(rankings, list(rankings.results)))
        return int(ranks[np.searchsorted(settled.rated, item.mode)])

    def confirmed(item: Item) -> Item:
        if item.rank is None:
            return item
        low, high = rank_if(item, item.low), rank_if(item, item.high)
        crosses = min(item.rank, low, high) <= top_k(len(panel.rated)) < max(item.rank, low, high)
        return replace(item, rank_if_low=low, rank_if_high=high, crosses_cut=crosses, exact=True)

    return [confirmed(item) for item in items]


def confirm_first(panel: Panel, plan: Agenda, **decision: Any) -> Agenda:
    """The agenda with exact ranks for the items that a meeting will reach soon."""
    exact = confirm(panel, plan.items[:CONFIRMED_ITEMS], **decision)
    return replace(plan, items=exact + plan.items[CONFIRMED_ITEMS:])


def _ranked_items(
    panel: Panel,
    cells: Settlements,
    rankings: Rankings,
    parameters: Parameters | None,
    on_progress: Callable[[int, int], None] | None,
) -> list[Item]:
    methods = list(rankings.results)
    places = mean_ranks(rankings, methods)
    rows = np.searchsorted(panel.rated, cells.modes)
    k, ranks = top_k(len(places)), competition_ranks(places)[rows]
    moves = mean_rank_moves(panel, cells, ranks <= DETAILED_RANKS, methods, parameters, on_progress)
    # The modes that it passes give way, so a mode gets half a place further than its mean rank says.
    reached = np.clip(places[rows, None] + moves + np.clip(moves, -0.5, 0.5), 0.5, len(places) + 0.5)
    beaten_by = reached - 1e-9
    ranks_if = 1 + np.searchsorted(np.sort(places), beaten_by) - (places[rows, None] < beaten_by)
    crossed = (ranks_if <= k) != (ranks[:, None] <= k)

    columns = _cell_columns(cells) | _class_columns(panel, cells, rows)
    class_chance = columns.get("class_chance", np.zeros(len(rows)))
    if all(METHODS[key].is_class for key in methods):
        scores = CLASS_WORTH * class_chance
    else:
        scores = np.maximum(_top_worth(cells, rows, places, reached), CLASS_WORTH * class_chance)
    columns |= {
        "score": scores.round(6),
        "rank": ranks,
        "rank_if_low": ranks_if[:, 0],
        "rank_if_high": ranks_if[:, -1],
        "crosses_cut": crossed[:, 0] | crossed[:, -1],
        "top_chance": (cells.chances * crossed).sum(axis=1).round(4),
    }
    return _items(columns, np.lexsort((columns["low"] - columns["high"], ranks, -columns["score"])))


def _top_worth(cells: Settlements, rows: Ints, places: Floats, reached: Floats) -> Floats:
    """The chance that the mode is on the wrong side of the cut, times the cell's part in that."""
    count, k = len(places), top_k(len(places))
    if count <= k:
        return np.zeros(len(rows))

    def height(place: Floats) -> Floats:
        # Ranks crowd together in the middle. As normal scores, the cells' effects roughly add up.
        return -ndtri(place / (count + 1))

    last_in, first_out = np.sort(places)[k - 1 : k + 1]
    inside = places[rows] <= last_in
    now = height(places[rows])
    margin = now - height(np.where(inside, first_out, last_in))
    shifts = height(reached) - now[:, None]
    mean, square = ((cells.chances * shifts**power).sum(axis=1) for power in (1, 2))
    variance = square - mean**2

    def of_mode(values: Floats) -> Floats:
        return np.bincount(rows, values).astype(float)[rows]

    # This cell takes each of its levels in turn; the mode's other disputes add a normal error.
    centre = (margin + of_mode(mean) - mean)[:, None] + shifts
    spread = np.sqrt(of_mode(variance) - variance + CUT_BLUR**2)
    belongs = (cells.chances * ndtr(centre / spread[:, None])).sum(axis=1)
    return np.where(inside, 1 - belongs, belongs) * square / (of_mode(square) + CUT_BLUR**2)


def _cell_columns(cells: Settlements) -> dict[str, np.ndarray]:
    return {
        "mode": cells.modes,
        "factor": cells.factors,
        "low": cells.levels[:, 0],
        "high": cells.levels[:, -1],
        "effect": np.where(cells.effects < 0, None, cells.effects),  # type: ignore[call-overload]
    }


def _class_columns(panel: Panel, cells: Settlements, rows: Ints) -> dict[str, np.ndarray]:
    """A class depends on no other mode, so these are exact."""
    factors = priority_factors(panel)
    if factors is None:
        return {}
    team = panel.team[rows]
    now = priority_scores(*team[:, factors].T)
    settled = priority_scores(
        *(np.where(cells.factors[:, None] == each, cells.levels, team[:, [each]]) for each in factors)
    )
    letters = np.array(["", *(CLASS_LETTERS[score] for score in (1, 2, 3))], dtype=object)
    return {
        "class_now": letters[now],
        "class_if_low": letters[settled[:, 0]],
        "class_if_high": letters[settled[:, -1]],
        "classes": np.sum([letters[score * (settled == score).any(axis=1)] for score in (3, 2, 1)], axis=0),
        "class_chance": (cells.chances * (settled != now[:, None])).sum(axis=1).round(4),
    }


def _items(columns: dict[str, np.ndarray], order: Ints) -> list[Item]:
    lines = zip(*(column[order].tolist() for column in columns.values()), strict=True)
    return [Item(**dict(zip(columns, line, strict=True))) for line in lines]
