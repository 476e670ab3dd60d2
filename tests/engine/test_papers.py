"""Every figure of tests/data/papers.json that concerns the rankings."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import spearmanr

from analysis.engine.methods import ivif_mabac
from analysis.engine.numbers import ivif
from analysis.engine.weights.rough import rough_importance

from .panels import PAPERS, case, from_levels, run

FOUR_DECIMALS = 0.000051
VALVE, VESSEL, CRANE = PAPERS["steam-valve"], PAPERS["fishing-vessel"], PAPERS["overhead-crane"]
BARGE, STAGES = PAPERS["crane-barge"], PAPERS["crane-barge-stages"]


def sod(by_factor):
    return np.array([by_factor[factor] for factor in "SOD"])


def close(actual, expected, tolerance=FOUR_DECIMALS):
    assert_allclose(actual, expected, rtol=0, atol=tolerance)


def test_steam_valve_weights():
    found = rough_importance(sod(VALVE["factor_importance"]))
    printed = sod(VALVE["printed"]["weights"])
    close(found.intervals, sod(VALVE["printed"]["rough_weight_intervals"]), 0.00051)
    close(found.unscaled, printed, 0.00051)
    close(found.weights, printed / printed.sum(), 0.00051)


def test_steam_valve_ranking():
    weights = rough_importance(sod(VALVE["factor_importance"])).weights
    result = run("rough_grp", case("steam-valve", factor_weights=weights))
    printed = VALVE["printed"]["rough_grp"]
    close(result.scores, printed["scores"], printed["tolerance"])
    assert result.ranks.tolist() == printed["ranks"]
    intervals = result.table("intervals")
    assert intervals.columns == ("S lower", "S upper", "O lower", "O upper", "D lower", "D upper")
    close(intervals.values.reshape(-1, 3, 2), VALVE["recomputed"]["rough_intervals_SOD"])


def test_fishing_vessel_dea():
    result = run("dea", case("fishing-vessel"))
    printed, risks = VESSEL["printed"]["dea"], result.table("risk_range")
    assert risks.columns == ("Maximum risk", "Minimum risk")
    misprinted = [int(name.removeprefix("FM")) - 1 for name in printed["misprinted_max_risk"]]
    most, least = risks.values.T
    close(np.delete(most, misprinted), np.delete(printed["max_risk"], misprinted), printed["tolerance"])
    close(most[misprinted], 0.398, 0.0005)
    close(least, printed["min_risk"], printed["tolerance"])
    close(result.scores, VESSEL["recomputed"]["dea"]["scores"])
    assert result.ranks.tolist() == VESSEL["recomputed"]["dea"]["ranks"]


def test_fishing_vessel_robust_dea():
    result, expected = run("robust_dea", case("fishing-vessel")), VESSEL["recomputed"]["robust_dea"]
    close(result.table("risk_range").values.T, [expected["max_risk"], expected["min_risk"]])
    close(result.scores, expected["scores"])


def test_fishing_vessel_robust_order_at_ten_percent():
    printed = VESSEL["printed"]["robust_dea"]
    ranks = run("robust_dea", case("fishing-vessel"), perturbation=0.1).ranks
    assert spearmanr(ranks, printed["ranks_at_10_percent"]).statistic >= printed["least_spearman"]


def test_overhead_crane_z_numbers():
    points = list(CRANE["expert_points"].values())
    result = run("z_grp", case("overhead-crane", factor_weights=sod(CRANE["weights"]), expert_weights=points))
    printed, recomputed = CRANE["printed"]["z_grp"], CRANE["recomputed"]["z_grp"]
    close(result.scores, printed["scores"], printed["tolerance"])
    assert spearmanr(result.ranks, printed["ranks"]).statistic >= printed["least_spearman"]
    close(result.scores, recomputed["scores"])
    assert result.ranks.tolist() == recomputed["ranks"]


def test_overhead_crane_agreed_values():
    panel, printed = case("overhead-crane-agreed"), PAPERS["overhead-crane-agreed"]["printed"]
    assert run("rpn", panel).scores.tolist() == printed["rpn"]["scores"]
    close(run("gra", panel).scores, printed["gra"]["scores"], printed["gra"]["tolerance"])


def test_crane_barge_rpn():
    close(run("rpn", case("crane-barge")).scores, BARGE["printed"]["rpn"]["scores"], 1e-9)


@pytest.mark.parametrize("method", ["fuzzy_topsis", "ivif_mabac"])
def test_crane_barge_order(method):
    ranks = run(method, case("crane-barge", factor_weights=sod(BARGE["weights"]))).ranks
    printed = BARGE["printed"][method]
    assert spearmanr(ranks, printed["ranks"]).statistic >= printed["least_spearman"]


@pytest.mark.parametrize("cell", STAGES["aggregation"]["cells"])
def test_crane_barge_pooling(cell):
    pooled = run("ivif_heronian", from_levels([[cell["levels"]]])).table("pooled").values[0]
    close(pooled, cell["printed"], STAGES["aggregation"]["tolerance"])


def test_crane_barge_weight_shift():
    panel = case("crane-barge", factor_weights=sod(BARGE["weights"]))
    least, base = run("ivif_mabac", panel, beta=STAGES["beta"]).table("shift").values[0]
    close(least, STAGES["least_detection_weight"])
    close(base, STAGES["lambda"], STAGES["tolerance"])


@pytest.mark.parametrize("item", STAGES["items"], ids=lambda item: item["name"])
def test_crane_barge_weights_and_score(item):
    pooled, weights = np.array(item["aggregated"]).T[..., None], sod(BARGE["weights"])
    _, base = ivif_mabac.weight_shift(weights, STAGES["beta"])
    own = ivif_mabac.dynamic_weights(ivif.accuracy(pooled), weights, base)
    close(own[:, 0], item["dynamic_weights"], STAGES["tolerance"])
    distances = ivif_mabac.border_distances(ivif.scale(pooled, own), np.array(STAGES["border"]).T)
    close(distances.sum(), item["score"], STAGES["tolerance"])
