"""Severity that modes share through their effects."""

import krippendorff
import numpy as np
import pytest

from analysis.engine.effects import Effects
from analysis.engine.errors import InputError
from analysis.engine.panel import Panel
from analysis.engine.ranking import rank_all
from analysis.engine.trust.agenda import agenda, confirm_first
from analysis.engine.trust.assess import assess
from analysis.engine.trust.canonical import canonical
from analysis.engine.trust.stability import draw, stability
from analysis.engine.trust.whatif import what_if

SHAPE = {"factors": "SOD", "scale_levels": [10] * 3, "expert_count": 3}


def panel_of(effects, modes, own=()):
    """`effects` holds each one's levels by expert, and `modes` each one's effects, O and D."""
    ratings = [
        (len(modes) + e, 0, x, level, 1) for e, row in enumerate(effects) for x, level in enumerate(row)
    ]
    agreed = [(m, f, level) for m, (_, *levels) in enumerate(modes) for f, level in enumerate(levels, 1)]
    links = [(m, e) for m, (named, *_) in enumerate(modes) for e in named]
    shared = Effects(len(effects), links)
    return Panel.build(
        **SHAPE, mode_count=len(modes), ratings=ratings, agreed=[*agreed, *own], effects=shared
    )


@pytest.mark.parametrize("seed", range(10))
def test_modes_rank_as_if_each_had_its_worst_effects_ratings(seed):
    rng = np.random.default_rng(seed)
    effects = rng.integers(5, 10, (6, 3)).tolist()
    modes = [
        (sorted(set(rng.integers(6, size=3).tolist())), *rng.integers(1, 11, 2).tolist()) for _ in range(12)
    ]
    worst = [max(named, key=lambda e: int(sum(effects[e]) / 3 + 0.5)) for named, *_ in modes]
    flat = Panel.build(
        **SHAPE,
        mode_count=12,
        ratings=[(m, 0, x, level, 1) for m, e in enumerate(worst) for x, level in enumerate(effects[e])],
        agreed=[(m, f, level) for m, (_, *levels) in enumerate(modes) for f, level in enumerate(levels, 1)],
    )
    shared = panel_of(effects, modes)
    for panel in (shared, shared.flattened()):
        found = rank_all(panel).results
        for key, result in rank_all(flat).results.items():
            assert found[key].scores.tolist() == result.scores.tolist()


def test_an_unrated_effect_is_passed_over_and_a_modes_own_severity_stands():
    panel = panel_of([[8, 8, 8], []], [([0, 1], 2, 2), ([1], 2, 2), ([0], 2, 2)], own=[(2, 0, 3)])
    assert np.array_equal(panel.all_team_values[:, 0], [8, np.nan, 3], equal_nan=True)
    assert stability(panel, methods=["rpn"], draws=3).ranges["rpn"].rank_low == [1, 2]


def test_a_shared_effect_moves_as_one_in_a_draw_and_the_worst_is_chosen_anew():
    panel = panel_of([[3, 6, 9], [6, 6, 6]], [([0], 2, 2), ([0], 5, 5), ([1], 3, 3), ([0, 1], 4, 4)])
    source, rng = canonical(panel), np.random.default_rng(0)
    drawn = np.array([draw(source.panel, rng).team[source.places, 0] for _ in range(100)])
    assert (drawn[:, 0] == drawn[:, 1]).all()
    assert (drawn[:, 3] == drawn[:, [0, 2]].max(axis=1)).all()
    assert (drawn[:, 0] < drawn[:, 2]).any()
    assert (drawn[:, 0] > drawn[:, 2]).any()


def test_a_what_if_on_an_effect_reaches_all_its_modes():
    panel = panel_of([[9, 9, 9], [5, 5, 5]], [([0], 4, 4), ([0, 1], 4, 4), ([1], 3, 3)])
    # RPN goes from 144, 144, 45 to 32, 80, 45.
    assert what_if(panel, cells=[(3, 0, 2)], decide_by="rpn").ranks == [3, 1, 2]


def test_a_shared_effect_is_one_unit_of_alpha():
    effects = [[3, 4, 9], [6, 6, 7], [1, 2, 2]]
    panel = panel_of(effects, [([0], 2, 2)] * 5 + [([1], 3, 3), ([2], 4, 4)])
    expected = krippendorff.alpha(np.transpose(effects), level_of_measurement="ordinal")
    assert assess(panel, rank_all(panel)).expert_agreement.alpha["S"] == pytest.approx(expected)


def test_a_shared_effect_is_one_item_of_the_agenda():
    modes = [([0], 5, 5), ([0], 5, 4), ([1, 2], 4, 4), ([1], 2, 2), ([1], 1, 2), ([1], 1, 1)]
    panel = panel_of([[2, 5, 10], [9, 9, 9], [1, 2, 6]], modes)
    first, outweighed = confirm_first(panel, agenda(panel, decide_by="rpn"), decide_by="rpn").items
    assert (first.effect, first.low, first.high, first.score > 0) == (0, 2, 10, True)
    # At S = 2 the two modes have 50 and 40, behind 144. At 10 they have 250 and 200.
    assert (first.rank_if_low, first.rank_if_high) == [(2, 1), (3, 2)][first.mode]
    assert (outweighed.effect, outweighed.mode, outweighed.score) == (2, 2, 0)


def test_bad_links_and_other_factors_on_an_effect_are_refused():
    with pytest.raises(InputError, match="does not exist"):
        panel_of([[5]], [([1], 2, 2)])
    with pytest.raises(InputError, match="on no other"):
        panel_of([[5]], [([0], 2, 2)], own=[(1, 1, 5)])
