from math import nan

import numpy as np
import pytest
from numpy.testing import assert_allclose

from analysis.engine.errors import InputError
from analysis.engine.weights.ahp import fuzzy_ahp, worst_triad
from analysis.engine.weights.experts import expert_points
from analysis.engine.weights.rough import rough_importance

LEAST = {"title": "operator", "years": 0, "education": "school"}


def matrix(size, *upper):
    """A reciprocal matrix from its upper triangle, row by row."""
    rows, columns = np.triu_indices(size, 1)
    full = np.ones((size, size))
    full[rows, columns], full[columns, rows] = upper, 1 / np.array(upper, dtype=float)
    return full


def test_expert_points_add_up():
    assert expert_points(**LEAST) == 3
    assert expert_points(title="engineer", years=12, education="master", age=45) == 3 + 3 + 4 + 3
    assert expert_points(title="professor", years=30, education="doctorate", age=50) == 19


def test_expert_points_step_up_on_reaching_each_limit():
    years = (4.9, 5, 9, 10, 19, 20, 29, 30)
    assert [expert_points(**LEAST | {"years": y}) - 2 for y in years] == [1, 2, 2, 3, 3, 4, 4, 5]
    assert [expert_points(**LEAST, age=age) - 3 for age in (29, 30, 39, 40, 49, 50)] == [1, 2, 2, 3, 3, 4]


@pytest.mark.parametrize("bad", [{"title": "king"}, {"education": ""}, {"years": -1}, {"age": nan}])
def test_expert_points_name_the_bad_field(bad):
    with pytest.raises(InputError, match=f"^{next(iter(bad))}: "):
        expert_points(**LEAST | bad)


def test_rough_importance_uses_those_who_answered():
    found = rough_importance([(8, nan, 4), (nan, 2, nan)])
    assert_allclose(found.intervals, [(5, 7), (2, 2)])
    assert_allclose(found.weights, [0.75, 0.25])


@pytest.mark.parametrize(
    ("importance", "message"),
    [([(5, 11)], "Factor 1, expert 2: importance 11"), ([[5], [nan]], "of factor 2"), ([], "one row")],
)
def test_bad_importance(importance, message):
    with pytest.raises(InputError, match=message):
        rough_importance(importance)


def test_fuzzy_ahp_worked_example():
    found = fuzzy_ahp([matrix(3, 2, 4, 3)])
    assert_allclose(found.weights, [0.5429, 0.3337, 0.1234], atol=0.00005)
    assert found.consistency_ratio == pytest.approx(0.016, abs=0.0005)
    assert found.is_consistent


def test_the_strongest_judgement_stops_at_nine():
    # (8, 9, 9) and its reverse have the row means (√8, 3, 3) and (1/3, 1/3, 1/√8).
    means = np.array([(8**0.5, 3, 3), (1 / 3, 1 / 3, 8**-0.5)])
    found = fuzzy_ahp([matrix(2, 9)])
    assert_allclose(found.fuzzy_weights, means / means.sum(axis=0)[::-1])
    assert found.consistency_ratio == 0


def test_experts_are_pooled_by_weighted_geometric_mean_of_those_who_answered():
    found = fuzzy_ahp([matrix(3, 8, 2, nan), matrix(3, 1, nan, nan), matrix(3, 5, 7, 3)], [1, 2, 0])
    assert_allclose(found.matrix, matrix(3, 2, 2, 3))


def test_a_pair_that_nobody_answered_follows_from_the_others():
    found = fuzzy_ahp([matrix(3, 2, nan, 3)])
    assert found.inferred_pairs == ((0, 2),)
    assert_allclose(found.matrix, matrix(3, 2, 6, 3))


def test_one_direction_of_a_pair_is_enough():
    half = [(nan, 2, nan), (nan, nan, 3), (0.25, nan, nan)]
    assert_allclose(fuzzy_ahp([half]).weights, fuzzy_ahp([matrix(3, 2, 4, 3)]).weights)


@pytest.mark.parametrize("size", [1, 2, 12])
def test_equal_judgements_give_equal_weights(size):
    found = fuzzy_ahp(np.ones((2, size, size)))
    assert_allclose(found.weights, 1 / size)
    assert found.consistency_ratio == pytest.approx(0, abs=1e-12)


def test_a_circle_of_preferences_is_found():
    circular = matrix(4, 1, 1, 1, 5, 1 / 5, 5)
    assert not fuzzy_ahp([circular]).is_consistent
    assert worst_triad(circular) == (1, 2, 3)


@pytest.mark.parametrize("judgements", [matrix(3, 2, 6, 3), matrix(3, 9, nan, 9), matrix(2, 9)])
def test_no_triad_without_a_contradiction(judgements):
    assert worst_triad(judgements) is None


@pytest.mark.parametrize(
    ("judgements", "message"),
    [
        ([matrix(3, 2, 12, 3)], "Expert 1, factors 1 and 3: the judgement must be from 1/9 to 9"),
        ([[(1, 3), (3, 1)]], "must multiply to 1"),
        ([matrix(3, 2, nan, nan)], "No answers link factor 1 with factor 3"),
        (np.ones((1, 13, 13)), "At most 12"),
        (np.ones((3, 3)), "one square matrix for each expert"),
    ],
)
def test_bad_judgements(judgements, message):
    with pytest.raises(InputError, match=message):
        fuzzy_ahp(judgements)
