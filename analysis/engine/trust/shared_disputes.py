"""A disputed effect on the agenda: weighed in each mode that it reaches, and listed once."""

from dataclasses import replace

import numpy as np

from ..effects import SEVERITY
from ..panel import Panel
from .agenda_items import Item
from .settlements import Settlements


def by_mode(panel: Panel, disputes: Settlements) -> Settlements:
    """Each effect's dispute as the severities that a mode would get, for the modes in which they differ."""
    assert panel.effects
    severities = np.nan_to_num(panel.own_values[:, panel.factors.index(SEVERITY)])
    modes, effects = panel.effects.links.T
    sources, subjects = panel.severity_sources[modes], panel.mode_count + effects
    # Whatever this effect is settled at, the mode keeps the severity of its worst other one.
    runner_up = np.zeros(panel.mode_count)
    np.maximum.at(runner_up, modes[sources != subjects], severities[subjects[sources != subjects]])
    floors = np.where(sources == subjects, runner_up[modes], severities[sources])
    reached = np.isin(subjects, disputes.modes) & (sources >= panel.mode_count)
    lines = disputes.only(np.searchsorted(disputes.modes, subjects[reached]))
    levels = np.maximum(lines.levels, floors[reached, None])
    lines = replace(lines, modes=modes[reached], levels=levels, effects=effects[reached])
    return lines.only(levels[:, 0] < levels[:, -1])


def concatenated(*parts: Settlements) -> Settlements:
    return Settlements(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))


def one_per_effect(panel: Panel, items: list[Item], disputes: Settlements) -> list[Item]:
    """An effect stands with the mode where it matters most, and is worth what it is worth to all of them."""
    assert panel.effects
    spans = dict(
        zip((disputes.modes - panel.mode_count).tolist(), disputes.levels[:, [0, -1]].tolist(), strict=True)
    )
    merged: dict[object, Item] = {}
    for place, item in enumerate(items):
        if item.effect is None:
            merged["own", place] = item
        elif first := merged.get(item.effect):
            merged[item.effect] = replace(first, score=round(first.score + item.score, 6))
        else:
            merged[item.effect] = replace(item, low=spans[item.effect][0], high=spans[item.effect][1])
    # One that a worse effect outweighs everywhere decides nothing, and is still a dispute.
    first_mode = dict(panel.effects.links[::-1, ::-1].tolist())
    for effect, (low, high) in spans.items():
        if effect not in merged and effect in first_mode:
            merged[effect] = Item(first_mode[effect], panel.factors.index(SEVERITY), low, high, effect=effect)
    return sorted(merged.values(), key=lambda item: -item.score)
