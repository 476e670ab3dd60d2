"""What holds for every method, on seeded random panels."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from analysis.engine.methods.registry import METHODS
from analysis.engine.panel import COMBINE_RULES, CONFIDENCE_ALPHA
from analysis.engine.ranking import rank_all

from .panels import from_levels, random_levels

pytestmark = pytest.mark.filterwarnings("error")

UNEVEN = {key: {"p": 1, "q": 3, "support": "knowledge"} for key in ("ivif_heronian", "ivif_mabac")}
NEED_SOD = {"action_priority", "ivif_mabac"}


def all_ten(panel, parameters=None):
    rankings = rank_all(panel, parameters=parameters)
    assert list(rankings.results) == list(METHODS), rankings.skipped
    return rankings.results


@pytest.mark.parametrize("combine", COMBINE_RULES)
@pytest.mark.parametrize("seed", range(8))
def test_row_and_expert_order_change_no_bit(seed, combine):
    rng = np.random.default_rng(seed)
    levels = random_levels(rng, experts=9)
    alphas = rng.choice(list(CONFIDENCE_ALPHA.values()), levels.shape)
    weights = rng.choice([0, 0.1, 0.3, 0.7], 9)
    rows, experts = rng.permutation(30), rng.permutation(9)
    common = {"factor_weights": rng.random(3), "combine": combine}
    parameters = UNEVEN if seed % 2 else None

    before = all_ten(from_levels(levels, alphas, expert_weights=weights, **common), parameters)
    shuffled = [each[rows][..., experts] for each in (levels, alphas)]
    after = all_ten(from_levels(*shuffled, expert_weights=weights[experts], **common), parameters)
    for key in METHODS:
        assert_array_equal(after[key].scores, before[key].scores[rows], key)
        assert_array_equal(after[key].ranks, before[key].ranks[rows], key)


@pytest.mark.parametrize("parameters", [None, UNEVEN])
@pytest.mark.parametrize("seed", range(4))
def test_factor_order_changes_no_rank(seed, parameters):
    levels, weights, order = random_levels(np.random.default_rng(seed)), np.array([5, 3, 2]), [2, 0, 1]
    before = all_ten(from_levels(levels, factor_weights=weights), parameters)
    after = all_ten(from_levels(levels[:, order], factors="DSO", factor_weights=weights[order]), parameters)
    for key in METHODS:
        assert_allclose(after[key].scores, before[key].scores, atol=1e-12, err_msg=key)
        assert_array_equal(after[key].ranks, before[key].ranks, key)


@pytest.mark.parametrize("seed", range(4))
def test_identical_modes_tie(seed):
    levels = random_levels(np.random.default_rng(seed), modes=17, missing=0)
    for key, result in all_ten(from_levels([*levels, *levels], expert_weights=[1, 2, 3, 5, 7])).items():
        assert_array_equal(result.ranks[:17], result.ranks[17:], key)


@pytest.mark.parametrize("modes", [1, 7])
@pytest.mark.parametrize("row", [(1, 1, 1), (10, 10, 10), (7, 3.6, 9)])
def test_equal_modes_all_rank_first_however_many_rated_them(modes, row):
    levels = np.tile(np.array(row, dtype=float)[:, None], (modes, 1, 7))
    for mode in range(modes):
        levels[mode, :, :mode] = np.nan
    for key, result in all_ten(from_levels(levels)).items():
        assert result.ranks.tolist() == [1] * modes, key


def awkward_panels():
    rng = np.random.default_rng(0)
    levels = random_levels(rng)
    constant = levels.copy()
    constant[:, 1] = 4
    yield "one mode", from_levels(levels[:1])
    yield "one expert", from_levels(levels[..., :1])
    yield "constant column", from_levels(constant)
    yield "sparse", from_levels(random_levels(rng, experts=30, missing=0.9))
    yield "five levels", from_levels(np.ceil(levels / 2), scale_levels=[5, 5, 5])
    yield "two levels", from_levels(np.ceil(levels / 5), scale_levels=[2, 2, 2])
    yield "no confidence", from_levels(levels, 1e-9)
    yield "one voice of 200", from_levels(np.full((2, 3, 200), 10), expert_weights=[1e300] + [1] * 199)
    yield "enough to underflow a product", from_levels(random_levels(rng, modes=1500, experts=2))
    for weights in ([1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [1e-200, 1e-200, 1]):
        yield f"weights {weights}", from_levels(levels, factor_weights=weights)
    for factors in (1, 2, 4, 12):
        yield f"{factors} factors", from_levels(random_levels(rng, factors=factors))


@pytest.mark.parametrize("parameters", [None, UNEVEN])
@pytest.mark.parametrize("panel", [pytest.param(panel, id=name) for name, panel in awkward_panels()])
def test_scores_and_working_are_finite_and_in_shape(panel, parameters):
    rankings = rank_all(panel, parameters=parameters)
    assert set(rankings.skipped) <= NEED_SOD
    assert "ivif_mabac" in rankings.results or len(panel.factors) != 3
    for key, result in rankings.results.items():
        assert result.ranks.min() == 1
        assert_array_equal(
            result.tables[[t.key for t in result.tables].index("score")].values.T, [result.scores]
        )
        assert len({table.key for table in result.tables}) == len(result.tables)
        for table in result.tables:
            assert table.values.shape == (len(table.row_labels or panel.rated), len(table.columns))
            assert table.values.dtype == float
            assert np.isfinite(table.values).all(), (key, table.key)


@pytest.mark.parametrize("key", METHODS)
def test_every_parameter_works_at_its_limits(key):
    panel = from_levels(random_levels(np.random.default_rng(1)))
    trials = [{}] + [
        {parameter.key: value}
        for parameter in METHODS[key].parameters
        for value in parameter.choices or (parameter.minimum, parameter.maximum)
    ]
    for settings in trials:
        assert rank_all(panel, methods=[key], parameters={key: settings}).skipped == {}, settings


@pytest.mark.parametrize("combine", COMBINE_RULES)
@pytest.mark.parametrize("seed", range(6))
def test_monotone_methods_never_rank_a_mode_above_one_rated_at_least_as_high(seed, combine):
    rng = np.random.default_rng(seed)
    lower = random_levels(rng, modes=40, missing=0)
    levels = np.concatenate([lower, np.minimum(lower + (rng.random(lower.shape) < 0.2), 10)])
    panel = from_levels(levels, factor_weights=rng.random(3), expert_weights=rng.random(5), combine=combine)
    higher, lower = np.nonzero((levels[:, None] >= levels).all(axis=(2, 3)))
    results = all_ten(panel)
    for key in ("rpn", "action_priority", "gra", "dea", "robust_dea", "fuzzy_topsis"):
        assert (results[key].ranks[higher] <= results[key].ranks[lower]).all(), key


def test_every_method_puts_the_plainly_worst_mode_first():
    for key, result in all_ten(from_levels([(6, 6, 6), (10, 9, 9), (2, 1, 2)])).items():
        assert result.ranks.tolist() == [2, 1, 3], key


def test_a_shorter_scale_is_stretched_for_all_but_rpn():
    levels = np.random.default_rng(2).integers(1, 5, (12, 3))
    short = rank_all(from_levels(levels, scale_levels=[4, 4, 4])).results
    full = all_ten(from_levels(3 * levels - 2))
    assert short["rpn"].scores.tolist() == levels.prod(axis=1).tolist()
    for key in set(METHODS) - {"rpn", "action_priority"}:
        assert_allclose(short[key].scores, full[key].scores, err_msg=key)


def test_methods_say_truly_whether_they_use_the_factor_weights():
    panel = from_levels(random_levels(np.random.default_rng(3)))
    before, after = all_ten(panel), all_ten(panel.with_factor_weights([6, 3, 1]))
    for key, method in METHODS.items():
        assert np.array_equal(before[key].scores, after[key].scores) != method.uses_factor_weights, key
