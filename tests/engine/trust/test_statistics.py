"""The statistics, against SciPy, NumPy and the krippendorff package."""

import krippendorff
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from analysis.engine.errors import InputError
from analysis.engine.ranking import rank_all
from analysis.engine.trust.assess import assess, cell_statistics
from analysis.engine.trust.between_methods import method_agreement
from analysis.engine.trust.consensus import consensus, deciding_rankings, deciding_ranks, in_top, top_k
from tests.engine.panels import case, from_levels, random_levels


@pytest.mark.parametrize(("count", "k"), [(0, 1), (1, 1), (5, 1), (8, 2), (29, 9), (30, 10), (500, 10)])
def test_top_k(count, k):
    assert top_k(count) == k


@pytest.mark.parametrize(
    ("ranks", "top"),
    [
        ([1], [0]),
        ([1, 1, 1], []),
        ([4, 2, 1, 2, 5, 6], [1, 2, 3]),
        ([2, 2, 1, 2, 2, 2], [2]),
    ],
)
def test_a_tie_at_the_cut_is_in_the_top_unless_it_is_last(ranks, top):
    assert np.flatnonzero(in_top(ranks)).tolist() == top


def test_consensus_is_the_order_of_scipys_mean_ranks():
    rankings = rank_all(from_levels(random_levels(np.random.default_rng(1), 80)))
    keys = [key for key in rankings.results if key != "action_priority"]
    means = np.mean([stats.rankdata(rankings.results[key].ranks) for key in keys], axis=0)
    found = consensus(rankings)
    assert found.methods == keys
    assert_allclose(found.mean_ranks, means)
    assert found.ranks == stats.rankdata(means, method="min").tolist()


def test_consensus_and_deciding_method_fall_back():
    panel = from_levels([[2, 3], [9, 9], [5, 1]])
    rankings = rank_all(panel)
    default = consensus(rankings)
    assert consensus(rankings, ["ivif_mabac"]) == default
    assert consensus(rankings, ["ivif_mabac", "rpn"]).methods == ["rpn"]
    assert deciding_ranks(rankings, default, "ivif_mabac") == default.ranks
    assert deciding_ranks(rankings, default, "rpn") == [2, 1, 3]
    assert list(deciding_rankings(panel, None, ["gra"], "ivif_mabac").results) == ["gra"]
    assert list(deciding_rankings(panel, None, ["ivif_mabac"], "consensus").results) == default.methods
    only_classes = rank_all(case("steam-valve"), methods=["action_priority"])
    assert consensus(only_classes).methods == ["action_priority"]


def test_unknown_methods_are_refused():
    rankings = rank_all(case("steam-valve"))
    with pytest.raises(InputError, match="no method “rnp”"):
        consensus(rankings, ["rnp"])
    with pytest.raises(InputError, match="no method “rnp”"):
        deciding_ranks(rankings, consensus(rankings), "rnp")


@pytest.mark.parametrize("modes", [8, 64, 65, 700])
def test_correlations_match_scipy(modes):
    rankings = rank_all(from_levels(random_levels(np.random.default_rng(modes), modes, missing=0)))
    found = method_agreement(rankings)
    ranks = [rankings.results[key].ranks for key in found.keys]
    assert_allclose(found.spearman, stats.spearmanr(ranks, axis=1).statistic, atol=1e-12)
    assert_allclose(found.kendall, [[stats.kendalltau(a, b).statistic for b in ranks] for a in ranks])


def test_shared_top():
    found = method_agreement(rank_all(case("steam-valve"), methods=["rpn", "rough_grp"]))
    # The paper's top two are FM1 and FM8 by RPN, and FM1 and FM6 by rough projection.
    assert found.shared_top == [[2, 1], [1, 2]]


@pytest.mark.parametrize("seed", range(6))
def test_alpha_matches_the_krippendorff_package(seed):
    rng = np.random.default_rng(seed)
    levels = random_levels(rng, 40, experts=2 + seed, missing=0.4)
    if seed % 2:
        levels = np.clip(levels + rng.choice([0, 0.4], levels.shape), 1, 10)
    panel = from_levels(levels)
    found = assess(panel, rank_all(panel, methods=["rpn"])).expert_agreement.alpha
    for index, factor in enumerate("SOD"):
        expected = krippendorff.alpha(levels[:, index].T, level_of_measurement="ordinal")
        assert found[factor] == pytest.approx(expected)


def test_settling_a_dispute_does_not_flatter_alpha():
    panel = case("steam-valve")
    before, after = (assess(each, rank_all(each)) for each in (panel, panel.with_cell(4, 0, 9)))
    assert after.expert_agreement.alpha == before.expert_agreement.alpha


def test_cell_statistics_match_numpy_and_scipy():
    levels = random_levels(np.random.default_rng(3), 40, experts=4, missing=0.5)
    found = cell_statistics(from_levels(levels))
    assert (found.count == 0).any()
    for cell in np.ndindex(found.count.shape):
        given = levels[cell][~np.isnan(levels[cell])]
        figures = [found.median[cell], found.range[cell], found.iqr[cell], found.share_within_one[cell]]
        assert found.count[cell] == len(given)
        if len(given):
            median = np.median(given)
            assert_allclose(
                figures, [median, np.ptp(given), stats.iqr(given), np.mean(abs(given - median) <= 1)]
            )
        else:
            assert np.isnan(figures).all()
