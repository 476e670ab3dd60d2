import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from analysis.engine.errors import InputError
from analysis.engine.ranking import rank_all
from analysis.engine.trust.canonical import canonical
from analysis.engine.trust.stability import draw, stability
from tests.engine.panels import build, case, from_levels, random_levels

QUICK = ["rpn", "z_grp"]


def test_ranges_are_the_percentiles_of_all_the_draws():
    panel = from_levels(random_levels(np.random.default_rng(0), 15, missing=0))
    found = stability(panel, methods=QUICK, draws=150, seed=4)
    source, rng = canonical(panel), np.random.default_rng(4)
    runs = [rank_all(draw(source.panel, rng), methods=QUICK).results for _ in range(150)]
    drawn = {key: np.array([run[key].ranks[source.places] for run in runs]) for key in QUICK}
    means = sum(stats.rankdata(ranks, axis=1) for ranks in drawn.values())
    drawn["consensus"] = stats.rankdata(means, method="min", axis=1)
    for key, ranks in drawn.items():
        assert found.ranges[key].rank_low == np.percentile(ranks, 5, axis=0, method="lower").tolist()
        assert found.ranges[key].rank_high == np.percentile(ranks, 95, axis=0, method="higher").tolist()
        assert_allclose(found.ranges[key].top_share, (ranks <= 5).mean(axis=0))


@pytest.mark.parametrize(("alpha", "chance"), [(1, 0.2), (0.9, 0.2), (0.3, 0.7)])
def test_ratings_move_with_the_stated_chance(alpha, chance):
    levels = draw(from_levels(np.full((4000, 3), 5), alpha), np.random.default_rng(0)).ratings[:, 3]
    assert_allclose(
        [np.mean(levels == each) for each in (4, 5, 6)], [chance / 2, 1 - chance, chance / 2], atol=0.015
    )


def test_weights_follow_the_dirichlet_distribution():
    panel, rng = from_levels([[5, 5, 5]], factor_weights=[0.7, 0.3, 0]), np.random.default_rng(0)
    weights = np.array([draw(panel, rng).factor_weights for _ in range(600)])
    assert stats.kstest(weights[:, 0], stats.beta(35, 15).cdf).pvalue > 0.01
    assert not weights[:, 2].any()


def test_experts_are_drawn_with_replacement():
    # The first mode falls behind only where both picks are the second expert: one draw in four.
    panel = from_levels([[[10, 1]], [[3.2, 3.2]]], combine="mean")
    shares = stability(panel, methods=["rpn"]).ranges["rpn"].top_share
    assert shares == pytest.approx([0.75, 0.25], abs=0.06)


def test_row_and_expert_order_do_not_matter():
    rng = np.random.default_rng(2)
    levels, weights = random_levels(rng, 14, experts=4, missing=0.1), np.array([1, 1, 1, 2])
    levels[3] = levels[7]
    rows, experts = rng.permutation(14), [2, 3, 0, 1]
    first = stability(from_levels(levels, expert_weights=weights).with_cell(rows[0], 1, 4), draws=15)
    shuffled = from_levels(levels[rows][..., experts], expert_weights=weights[experts]).with_cell(0, 1, 4)
    second = stability(shuffled, draws=15)
    assert len(first.ranges) == 11
    for key, ranges in first.ranges.items():
        for field, values in vars(ranges).items():
            assert getattr(second.ranges[key], field) == [values[row] for row in rows]
            assert values[3] == values[7]


def test_ratings_that_do_not_count_change_nothing():
    levels = random_levels(np.random.default_rng(3), 9, experts=4, missing=0)
    levels[0, 0] = np.nan
    silenced = stability(from_levels(levels, expert_weights=[1, 1, 1, 0]), methods=QUICK, draws=30)
    assert silenced == stability(from_levels(levels[1:, :, :3]), methods=QUICK, draws=30)


def test_neighbours_that_cannot_be_told_apart():
    panel = from_levels([[1, 1, 1], [6, 6, 6], [10, 10, 10], [6, 6, 6.1], [3, 3, 3], [3, 3, 3]])
    found = stability(panel, methods=QUICK, decide_by="rpn", draws=100)
    assert found.close_to_next == [False, False, False, True, True, False]
    assert (found.ranges["rpn"].rank_low[2], found.ranges["rpn"].rank_high[2]) == (1, 1)


@pytest.mark.parametrize(
    "panel",
    [
        from_levels([[5, 5, 5], [5, 5, 6]]),
        from_levels(np.dstack([[[5, 5, 5], [5, 5, 6]]] * 2)),
        build(mode_count=2, expert_count=0, agreed=[(m, f, 5 + m * (f == 2)) for m, f in np.ndindex(2, 3)]),
    ],
    ids=["one expert", "unanimous", "agreed"],
)
def test_no_disagreement_is_not_certainty(panel):
    ranges = stability(panel, methods=QUICK, draws=200).ranges["rpn"]
    assert ranges.rank_low == [1, 1]
    assert ranges.top_share[0] < ranges.top_share[1] < 1


def test_progress_can_cancel():
    seen = []

    def stop_at_three(done, total):
        seen.append((done, total))
        if done == 3:
            raise ValueError("cancelled")

    with pytest.raises(ValueError, match="cancelled"):
        stability(case("steam-valve"), on_progress=stop_at_three)
    assert seen == [(1, 500), (2, 500), (3, 500)]


def test_no_draws_is_refused():
    with pytest.raises(InputError, match="at least one draw"):
        stability(case("steam-valve"), draws=0)
