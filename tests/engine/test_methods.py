"""Single methods against hand calculations and literal references."""

from collections import Counter
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import gmean

from analysis.engine.errors import InputError
from analysis.engine.methods.action_priority import priority_class
from analysis.engine.methods.z_grp import DOUBT_NOTE
from analysis.engine.panel import CONFIDENCE_ALPHA

from .panels import from_levels, run
from .references import IVIF, accuracy, heronian

TRIPLES = list(product(range(1, 11), repeat=3))


def test_action_priority_counts():
    result = run("action_priority", from_levels(TRIPLES))
    assert Counter(result.labels) == {"H": 318, "M": 214, "L": 468}
    assert Counter(result.ranks.tolist()) == {1: 318, 319: 214, 533: 468}
    assert list(result.labels) == [priority_class(*triple) for triple in TRIPLES]


@pytest.mark.parametrize(
    ("triple", "expected"),
    [
        ((10, 1, 10), "L"),
        ((9, 2, 7), "H"),
        ((9, 3, 5), "M"),
        ((9, 4, 1), "M"),
        ((3, 8, 5), "M"),
        ((8.5, 2, 6.5), "H"),
    ],
)
def test_action_priority_class(triple, expected):
    assert priority_class(*triple) == expected


@pytest.mark.parametrize("level", [0, 11, float("nan")])
def test_action_priority_refuses_a_level_off_the_scale(level):
    with pytest.raises(InputError, match="needs O to be from 1 to 10"):
        priority_class(5, level, 5)


def test_action_priority_says_that_it_ignores_extra_factors():
    result = run("action_priority", from_levels([(1, 7, 2, 9)], factors=["cost", "D", "O", "S"]))
    assert result.labels == ("H",)
    assert "other factors" in result.notes[0]


def test_gra_by_hand():
    # Δ is 0, 8, 4 and 2, so γ = 2/(Δ + 2).
    result = run("gra", from_levels([(1, 9), (5, 3)], factor_weights=[3, 1]), xi=0.25)
    assert_allclose(result.scores, [0.75 + 0.25 * 0.2, 0.75 / 3 + 0.25 / 2])


def test_rough_intervals_by_hand_and_without_expert_weights():
    # The lower limits of 2, 2 and 8 are 2, 2 and 4; the upper ones are 4, 4 and 8.
    panel = from_levels([[(2, 8, 2)], [(8, np.nan, 8)]], expert_weights=[1, 5, 1])
    result = run("rough_grp", panel, **{"lambda": 1})
    assert_allclose(result.table("intervals").values, [(8 / 3, 16 / 3), (8, 8)])
    assert_allclose(result.table("crisp").values[:, 0], [2 / 3, 1])
    assert "weights have no effect" in result.notes[0]


def test_fuzzy_topsis_by_hand():
    # Levels 4 and 6 pool to level 5's (3, 5, 7), between (0, 0, 1) and (9, 10, 10).
    result = run("fuzzy_topsis", from_levels([[(1, 1)], [(4, 6)], [(10, 10)]]))
    to_safest, to_riskiest = (9 + 25 + 36) ** 0.5, (36 + 25 + 9) ** 0.5
    assert_allclose(result.scores, [0, to_safest / (to_safest + to_riskiest), 1])


def test_fuzzy_topsis_scales_and_weights_each_factor():
    # S runs from (0, 0, 1) to (9, 10, 10), over 10; O from (1, 3, 5) to (3, 5, 7), over 7.
    result = run("fuzzy_topsis", from_levels([(10, 4), (1, 5)], factor_weights=[1, 3]))
    on_s, on_o = 0.25 * (262 / 3) ** 0.5 / 10, 0.75 * 2 / 7
    assert_allclose(result.scores, np.array([on_s, on_o]) / (on_s + on_o))


def test_fuzzy_topsis_takes_float_noise_for_no_distance():
    panel = from_levels([[(4, 6, np.nan)], [(5, 5, 5)], [(4, 5, 6)]])
    assert run("fuzzy_topsis", panel).scores.tolist() == [0.5] * 3


def test_a_fractional_level_is_interpolated():
    triangle = run("fuzzy_topsis", from_levels([[3.6]])).table("triangles").values[0]
    assert_allclose(triangle, [0.6, 2.2, 4.2])


def test_doubt_lowers_a_z_number_and_the_result_says_so():
    alphas = np.array([CONFIDENCE_ALPHA["VL"], 1])[:, None, None]
    result = run("z_grp", from_levels([[10], [5]], alphas))
    assert_allclose(result.table("crisp").values[:, 0], [2.5, 5], atol=0.005)
    assert result.notes == (DOUBT_NOTE,)
    assert result.table("doubt").values.tolist() == [[2, 1], [1, 2]]


def test_doubt_that_changes_no_rank_is_not_mentioned():
    assert run("z_grp", from_levels([[10], [5]], 0.8)).notes == ()


def test_onisawa_probability():
    result = run("z_grp", from_levels([(9, 5), (9, 2)]))
    assert_allclose(
        result.table("probability").values[:, 0], [0.005, 10 ** (-2.301 * 4 ** (1 / 3))], rtol=1e-4
    )


@pytest.mark.parametrize(
    "settings", [{}, {"p": 1, "q": 1}, {"p": 0.5, "q": 3}, {"p": 3, "q": 1, "support": "knowledge"}]
)
def test_ivif_heronian_equals_the_literal_formula(settings):
    levels, experts, factors = [(9, 2, 9, 6), (1, 4, 7, 10), (3, 8, 5, 5)], [4, 1, 2, 3], [5, 3, 2]
    result = run(
        "ivif_heronian", from_levels([levels], expert_weights=experts, factor_weights=factors), **settings
    )
    cells = [heronian([IVIF[level] for level in cell], experts, **settings) for cell in levels]
    assert_allclose(result.table("pooled").values.reshape(3, 4), cells, rtol=1e-11)
    assert result.scores[0] == pytest.approx(accuracy(heronian(cells, factors, **settings)), rel=1e-11)


def test_a_dominant_expert_costs_the_heronian_mean_no_precision():
    levels, weights = [10] + [3] * 9, [1000] + [1] * 9
    pooled = run("ivif_heronian", from_levels([[levels]], expert_weights=weights)).table("pooled").values[0]
    assert_allclose(pooled, heronian([IVIF[level] for level in levels], weights), rtol=1e-11)


def test_ivif_heronian_leaves_out_a_factor_without_weight():
    with_zero = run("ivif_heronian", from_levels([(9, 3, 1), (4, 5, 10)], factor_weights=[2, 1, 0]))
    assert_allclose(
        with_zero.scores, run("ivif_heronian", from_levels([(9, 3), (4, 5)], factor_weights=[2, 1])).scores
    )


def test_mabac_border_is_the_geometric_mean_even_of_many_modes():
    result = run("ivif_mabac", from_levels(TRIPLES))
    weighted = result.table("weighted").values.reshape(-1, 3, 4)
    expected = np.hstack([gmean(weighted[..., :2]), 1 - gmean(1 - weighted[..., 2:])])
    assert_allclose(result.table("border").values, expected)


def test_mabac_takes_weight_only_from_detection():
    weights = [0.424, 0.33, 0.246]
    own = run("ivif_mabac", from_levels(TRIPLES, factor_weights=weights)).table("dynamic_weights")
    assert own.columns == ("S", "O", "D")
    assert_allclose(own.values.sum(axis=1), 1)
    assert_allclose(own.values[:, :2].min(axis=0), weights[:2])
    assert 0.09425 < own.values[:, 2].min() < own.values[:, 2].max() < weights[2]


@pytest.mark.parametrize(("method", "percent"), [("ivif_mabac", 4), ("ivif_heronian", 6)])
def test_the_ivif_methods_are_as_far_from_monotone_as_their_pages_say(method, percent):
    scores = run(method, from_levels(TRIPLES, factor_weights=[0.424, 0.33, 0.246])).scores
    falls = np.mean([np.diff(scores.reshape(10, 10, 10), axis=axis).ravel() < 0 for axis in range(3)])
    assert round(100 * falls) == percent
