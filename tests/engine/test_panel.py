from fractions import Fraction
from math import floor, nan

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from analysis.engine.errors import InputError
from analysis.engine.panel import team_values
from analysis.engine.ranking import rank_all

from .panels import build, from_levels, random_levels


def assert_same_scores(panel, expected):
    assert_array_equal(panel.rated, expected.rated)
    results = rank_all(panel).results
    for key, result in rank_all(expected).results.items():
        assert_allclose(results[key].scores, result.scores, atol=1e-12, err_msg=key)


@pytest.mark.parametrize(
    ("levels", "weights", "combine", "expected"),
    [
        ((4, 5), None, "rounded_mean", 5),
        ((4, 5), (3, 2), "rounded_mean", 4),
        ((3.6, 3.6, 3.6), None, "rounded_mean", 3.6),
        ((2, 9, nan), (3, 1, 50), "mean", 3.75),
        ((9, 1, 2), None, "median", 2),
        ((9, 1, 2, 5, 7, 4), None, "median", 4.5),
        ((9, 1, 2), (3, 1, 1), "median", 9),
        ((9, 1, 2), (0.3, 0.1, 0.2), "median", 5.5),
        ((3, 8, 5), (9, 1, 9), "max", 8),
        ((3, 8, 5), (1, 0, 1), "max", 5),
        ((nan, 8, 5), (1, 0, 0), "mean", 6.5),
    ],
)
def test_team_value(levels, weights, combine, expected):
    assert from_levels([[levels]], expert_weights=weights, combine=combine).team[0, 0] == expected


@pytest.mark.parametrize("weights", [[1] * 6, [1] * 10, [1] * 14, [1, 2, 3, 7, 11], [12, 12, 11, 10, 3]])
def test_halves_round_up_as_in_exact_arithmetic(weights):
    levels = np.random.default_rng(0).integers(1, 11, (1000, 1, len(weights)))
    exact = [floor(Fraction(int(cell @ weights), sum(weights)) + Fraction(1, 2)) for cell in levels[:, 0]]
    assert from_levels(levels, expert_weights=np.array(weights) / 10).team[:, 0].tolist() == exact


def test_a_mode_with_an_empty_cell_is_not_ranked_but_has_team_values():
    arguments = {
        "factors": "SO",
        "scale_levels": [10, 5],
        "mode_count": 3,
        "expert_count": 1,
        "ratings": [(0, 0, 0, 7, 1), (2, 1, 0, 4, 1)],
        "agreed": [(2, 0, 9)],
    }
    panel = build(**arguments)
    assert panel.rated.tolist() == [2]
    assert panel.team.tolist() == [[9, 4]]
    assert_array_equal(team_values(**arguments), [[7, nan], [nan, nan], [9, 4]])


def test_an_agreed_value_is_the_only_rating_and_fully_confident():
    levels = random_levels(np.random.default_rng(0), missing=0)
    alphas = np.full(levels.shape, 0.4)
    panel = from_levels(levels, alphas, agreed=[(3, 1, 2), (4, 0, 5)]).with_cell(3, 1, 8.5)
    levels[3, 1], levels[4, 0] = [8.5] + [nan] * 4, [5] + [nan] * 4
    alphas[3, 1] = alphas[4, 0] = 1
    assert_same_scores(panel, from_levels(levels, alphas))


def test_an_expert_without_weight_changes_nothing():
    levels = random_levels(np.random.default_rng(1), missing=0)
    assert_same_scores(from_levels(levels, expert_weights=[1, 1, 1, 1, 0]), from_levels(levels[..., :4]))


def test_derived_panels_equal_those_built_afresh():
    levels = random_levels(np.random.default_rng(2), experts=3, missing=0.4)
    panel = from_levels(levels)
    rank_all(panel)  # fills the caches, which must not leak
    assert_same_scores(panel.with_factor_weights([5, 1, 2]), from_levels(levels, factor_weights=[5, 1, 2]))
    assert_same_scores(panel.with_expert_weights([5, 1, 2]), from_levels(levels, expert_weights=[5, 1, 2]))
    assert_same_scores(panel.without_expert(0), from_levels(levels[..., 1:]))
    assert_same_scores(panel.with_moved_levels(1), from_levels(np.minimum(levels + 1, 10)))
    assert_same_scores(panel, from_levels(levels))


def test_resampling_repeats_experts_and_empties_no_cell():
    panel = from_levels([[(2, 8, 10)], [(nan, nan, 7)]], combine="mean")
    assert panel.with_resampled_experts([0, 0, 1]).team.tolist() == [[4], [7]]


def test_a_panel_neither_changes_nor_follows_its_input():
    ratings, weights = np.array([(0.0, 0, 0, 7, 1)]), np.array([4.0])
    panel = build(factors="S", ratings=ratings, factor_weights=weights)
    ratings[0, 3] = 2
    assert (panel.team[0, 0], weights[0]) == (7, 4)
    with pytest.raises(ValueError, match="read-only"):
        panel.team[0, 0] = 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"factor_weights": [1, -2, 1]}, "weight of factor O is -2"),
        ({"factor_weights": [1, 1, nan]}, "weight of factor D is nan"),
        ({"factor_weights": [0, 0, 0]}, "Every factor weight is 0"),
        ({"factor_weights": [1, 1]}, "Expected 3 factor weights, but got 2"),
        ({"expert_weights": [-1]}, "weight of expert 1 is -1"),
        ({"expert_weights": ["heavy"]}, "expert weights must be numbers"),
        ({"combine": "mode"}, "“mode” is not one of rounded_mean, mean, median, max"),
        ({"factors": "SS"}, "Factor S is listed twice"),
        ({"factors": ""}, "at least one factor"),
        ({"scale_levels": [10, 1, 10]}, "scale of O needs at least 2"),
        ({"scale_levels": [10]}, "3 factors but 1 scales"),
        ({"ratings": [(0, 2, 0, 11, 1)]}, "Mode 1, factor D, expert 1: level 11 is off the scale of 1 to 10"),
        ({"ratings": [(0, 0, 0, nan, 1)]}, "level nan is off the scale"),
        ({"ratings": [(0, 0, 0, 5, 0)]}, "the confidence is 0"),
        ({"ratings": [(0, 0, 3, 5, 1)]}, "Row 1 of the ratings: there is no expert with index 3"),
        ({"ratings": [(0, 0, 0, 5, 1), (0, 0, 0, 6, 1)]}, "expert 1: there is more than one level"),
        ({"ratings": [(0, 0, 5)]}, "rows of 5 numbers"),
        ({"agreed": [(-1, 0, 5)]}, "no mode with index -1"),
        ({"agreed": [(0, 1, 0.5)]}, "Mode 1, factor O: level 0.5 is off the scale"),
    ],
)
def test_bad_input_names_the_place_and_the_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        build(**arguments)
