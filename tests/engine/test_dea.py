"""The batched simplex against HiGHS."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from analysis.engine.dea_solver import highs
from analysis.engine.dea_solver.constraints import Constraints
from analysis.engine.dea_solver.model import MAXIMUM, MINIMUM, Model
from analysis.engine.dea_solver.simplex import Batch
from analysis.engine.dea_solver.solve import distinct_rows

from .panels import case, from_levels, run
from .references import dea_risks

RNG = np.random.default_rng(7)
MODES = {
    "whole levels": RNG.integers(1, 11, (40, 3)),
    "fractions": RNG.uniform(1, 10, (40, 3)),
    "one mode": [(3, 8, 5)],
    "all equal": [(4, 4, 4)] * 3,
    "on one ray": [(1, 2, 3), (2, 4, 6), (3, 6, 9)],
    "on one plane": [(s, o, 15 - s - o) for s in range(3, 8) for o in range(3, 8)],
    "constant column": np.column_stack([RNG.integers(1, 11, (12, 2)), np.full(12, 5)]),
    "extremes": RNG.choice([1, 10], (20, 4)),
    "one factor": RNG.integers(1, 11, (8, 1)),
    "two factors": RNG.integers(1, 11, (20, 2)),
    "six factors": RNG.integers(1, 11, (30, 6)),
}


def assert_equals_highs(modes, checked, **settings):
    modes = np.array(modes, dtype=float)
    result = run("robust_dea" if "budget" in settings else "dea", from_levels(modes), **settings)
    risks = result.table("risk_range").values
    # The extremes lie on the frontier, where the programmes are most degenerate.
    for mode in {risks[:, 0].argmax(), risks[:, 1].argmin(), *range(min(checked, len(modes)))}:
        assert_allclose(risks[mode], dea_risks(modes, modes[mode], **settings), rtol=1e-10)


@pytest.mark.parametrize("ratio", [1, 1.01, 9, 1000])
@pytest.mark.parametrize("name", MODES)
def test_dea_equals_highs(name, ratio):
    assert_equals_highs(MODES[name], 4, ratio=ratio)


@pytest.mark.parametrize(
    ("ratio", "perturbation", "budget"), [(9, 0.05, 1), (9, 0.5, 0.4), (3, 0.2, 2.5), (1, 0.1, 1.5)]
)
@pytest.mark.parametrize("name", MODES)
def test_robust_dea_equals_highs(name, ratio, perturbation, budget):
    assert_equals_highs(MODES[name], 3, ratio=ratio, perturbation=perturbation, budget=budget)


@pytest.mark.parametrize("settings", [{}, {"perturbation": 0.05, "budget": 1}])
def test_twelve_factors_in_several_batches_equal_highs(settings):
    assert_equals_highs(np.random.default_rng(1).integers(1, 11, (800, 12)), 1, **settings)


@pytest.mark.parametrize("decimals", [0, 3])
def test_corners_shared_among_many_modes_are_each_mode_s_optimum(decimals):
    modes, _ = distinct_rows(np.random.default_rng(3).uniform(1, 10, (1500, 3)).round(decimals))
    assert_equals_highs(modes, 2)
    risks = run("dea", from_levels(modes)).table("risk_range").values.T
    for sign, found in zip((MAXIMUM, MINIMUM), risks, strict=True):
        model = Model(sign, 3, 9)
        z, _ = Batch(model, modes.T.copy()).solve(Constraints(model, modes), most_steps=600)
        assert_allclose(found, sign * z[-1], rtol=1e-12)


@pytest.mark.parametrize("sign", [MAXIMUM, MINIMUM])
@pytest.mark.parametrize(("perturbation", "budget"), [(0, 0), (0.05, 1), (0.2, 5.5)])
def test_the_simplex_proves_its_answers_and_the_fallback_agrees(sign, perturbation, budget):
    modes, _ = distinct_rows(np.random.default_rng(2).integers(1, 11, (150, 12)).astype(float))
    model = Model(sign, 12, 9, perturbation, budget)
    z, proved = Batch(model, modes.T.copy()).solve(Constraints(model, modes), most_steps=2400)
    assert proved.all()
    assert highs.solve(model, modes[0], modes)[-1] == pytest.approx(z[-1, 0], rel=1e-9)


def test_an_unfinished_programme_is_not_called_proved():
    modes, _ = distinct_rows(MODES["fractions"])
    model = Model(MAXIMUM, 3, 9)
    assert not Batch(model, modes.T.copy()).solve(Constraints(model, modes), most_steps=1)[1].any()


def test_nearly_identical_modes_still_get_their_risks():
    modes = 5 + 1e-6 * np.random.default_rng(0).integers(0, 3, (30, 8))
    result = run("robust_dea", from_levels(modes), perturbation=1e-9, budget=2.5, ratio=1000)
    assert_allclose(result.table("risk_range").values, 1, atol=1e-6)


def test_the_weights_shown_are_allowed_and_give_the_risks_shown():
    panel = case("fishing-vessel")
    result = run("dea", panel)
    for column, (key, sign) in enumerate([("maximum_weights", 1), ("minimum_weights", -1)]):
        weights = result.table(key).values
        assert_allclose((weights * panel.team).sum(axis=1), result.table("risk_range").values[:, column])
        assert (sign * (weights @ panel.team.T - 1) < 1e-9).all()
        assert (weights.max(axis=1) <= 9 * weights.min(axis=1) + 1e-9).all()


@pytest.mark.parametrize("settings", [{"perturbation": 0}, {"budget": 0}, {"budget": 3}, {"budget": 12}])
def test_robust_dea_scores_as_dea_with_no_errors_or_with_all(settings):
    panel = case("fishing-vessel")
    assert_allclose(run("robust_dea", panel, **settings).scores, run("dea", panel).scores, rtol=1e-12)


@pytest.mark.parametrize(("probability", "budget"), [(0.5, 1), (0.25, 1 + 0.67449 * 3**0.5), (0.01, 3)])
def test_a_tolerated_probability_sets_the_budget(probability, budget):
    panel = case("fishing-vessel")
    result = run("robust_dea", panel, budget=0, violation_probability=probability)
    assert result.table("protection").values[0, 1] == pytest.approx(budget, abs=1e-5)
    assert_allclose(result.scores, run("robust_dea", panel, budget=budget).scores, rtol=1e-6)
