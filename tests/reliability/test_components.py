"""One component: the paper's figures, and SciPy's distributions as a reference."""

import itertools
import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from analysis.engine.errors import InputError
from analysis.engine.reliability import modes
from analysis.engine.reliability.chance import Chance
from analysis.engine.reliability.life import UNITS, Life, check_hours
from analysis.engine.reliability.summary import ComponentSummary
from analysis.engine.reliability.triangles import membership, regression, three_point
from analysis.reliability.charts import band_plot, membership_plot
from analysis.reliability.models import Component
from teams.fmea import default_scales

PAPER = json.loads((Path(__file__).parents[1] / "data/papers.json").read_text())["fuzzy-reliability"]
PRINTED = PAPER["printed_from_rounded_rates"]
ROUNDED = Life.stated(*PRINTED["rate_per_year"], "per_year")


def works(chances):
    return [each.works for each in chances]


def test_shahrokhi_triangle():
    life = Life.stated(*PAPER["rate_per_million_hours"])
    assert works(life.reliability(PAPER["hours"])) == pytest.approx(PAPER["triangle"], abs=5e-6)
    assert not three_point(life, PAPER["hours"]).is_poor
    assert not regression(life, PAPER["hours"]).is_poor


def test_shahrokhi_lines():
    triangle, tolerance = three_point(ROUNDED, 8760), PRINTED["tolerance"]["lines"]
    assert triangle.left == pytest.approx(PRINTED["left_line"], abs=tolerance)
    assert triangle.right == pytest.approx(PRINTED["right_line"], abs=tolerance)


def test_shahrokhi_table_1():
    found = membership(ROUNDED, 8760, [float(y) for y in PRINTED["membership"]])
    assert found == pytest.approx(
        list(PRINTED["membership"].values()), abs=PRINTED["tolerance"]["membership"]
    )


@pytest.mark.parametrize(
    ("rates", "shape"), [((17, 20, 23), 1), ((50, 200, 600), 1), ((10, 60, 90), 2.5), ((5, 80, 100), 0.6)]
)
def test_triangles_match_a_direct_fit(rates, shape):
    life = Life.stated(*rates, shape=shape)
    corners = [stats.weibull_min.sf(8760, shape, scale=1e6 / rate) for rate in reversed(rates)]

    def exact(y):
        return np.interp((-np.log(y)) ** (1 / shape) / 8760 * 1e6, rates, [0, 1, 0])

    flanks = [np.linspace(start, end, 101) for start, end in itertools.pairwise(corners)]
    left, right = (stats.linregress(y, exact(y))[:2] for y in flanks)
    y = np.concatenate([np.linspace(start, end, 100_001) for start, end in itertools.pairwise(corners)])
    fitted = np.minimum(np.polyval(left, y), np.polyval(right, y)).clip(0, 1)
    apex = (right[1] - left[1]) / (left[0] - right[0])

    np.testing.assert_allclose(membership(life, 8760, y), exact(y), rtol=0, atol=1e-9)
    straight, found = three_point(life, 8760), regression(life, 8760)
    assert works(straight.corners) == pytest.approx(corners)
    assert straight.largest_error == pytest.approx(
        abs(np.interp(y, corners, [0, 1, 0]) - exact(y)).max(), 1e-3
    )
    assert (*found.left, *found.right) == pytest.approx((*left, *right))
    assert works(found.corners) == pytest.approx([-left[1] / left[0], apex, -right[1] / right[0]])
    assert found.height == pytest.approx(np.polyval(left, apex))
    assert found.largest_error == pytest.approx(abs(fitted - exact(y)).max(), 2e-3)


def test_a_large_exposure_is_a_poor_fit():
    life = Life.stated(17, 20, 23)
    assert three_point(life, 500_000).is_poor
    assert regression(life, 500_000).is_poor


def test_the_cuts_lie_on_the_exact_curve_and_the_band_passes_through_the_triangle():
    life = Life.stated(10, 60, 90, shape=2)
    result = ComponentSummary.of(life, 5000).as_json()
    for end in ("low", "high"):
        found = membership(life, 5000, [cut[end] for cut in result["cuts"]])
        assert found == pytest.approx([cut["alpha"] for cut in result["cuts"]], abs=1e-9)
    band = result["band"]
    assert band["low"] == pytest.approx(stats.weibull_min.sf(band["hours"], 2, scale=1e6 / 90))
    at = band["hours"].index(5000)
    assert [band[line][at] for line in ("low", "likely", "high")] == pytest.approx(result["triangle"])


@pytest.mark.parametrize(
    ("values", "unit"),
    [
        ((1e-5, 2e-5, 4e-5), "per_hour"),
        ((10, 20, 40), "per_million_hours"),
        ((0.0876, 0.1752, 0.3504), "per_year"),
        ((10_000, 20_000, 40_000), "fit"),
        ((25_000, 50_000, 100_000), "mtbf_hours"),
    ],
)
def test_units(values, unit):
    assert Life.stated(*values, unit).rates == pytest.approx((1e-5, 2e-5, 4e-5))


def test_the_engine_and_the_models_name_the_same_things():
    assert set(UNITS) == set(Component.Unit.values)
    assert modes.ODDS == default_scales.ODDS


def test_a_weibull_mtbf_is_the_mean_life():
    life = Life.stated(900, 1000, 1100, "mtbf_hours", shape=3)
    assert stats.weibull_min.mean(3, scale=1 / life.rates[1]) == pytest.approx(1000)


def test_a_crisp_rate():
    life = Life.stated(20, 20, 20)
    summary = ComponentSummary.of(life, 8760)
    for triangle in (summary.three_point, summary.regression):
        assert works(triangle.corners) == pytest.approx([math.exp(-0.1752)] * 3)
        assert (triangle.largest_error, triangle.left, triangle.right) == (0, None, None)
    assert len(set(summary.curve.points.works)) == 1
    assert list(membership(life, 8760, [0.5, life.reliability(8760)[1].works, 0.9, 1])) == [0, 1, 0, 0]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("shape", [0.1, 1, 20])
@pytest.mark.parametrize("hours", [1e-6, 1, 740, 1e8])
def test_extremes_give_finite_results_and_charts(shape, hours):
    for rates in [
        (0, 0, 0),
        (0, 0, 1),
        (0, 1, 1),
        (1, 1, 1),
        (1, 1 + 1e-13, 2),
        (1e-15, 2e-15, 1e6),
        (1, 2, 3),
    ]:
        summary = ComponentSummary.of(Life.stated(*rates, "per_hour", shape), hours)
        result = json.loads(json.dumps(summary.as_json(), allow_nan=False))
        assert 0 <= result["triangle"][0] <= result["triangle"][1] <= result["triangle"][2] <= 1
        assert 0 <= result["regression"]["largest_error"] <= 1
        assert all(map(str, summary.regression.corners))
        for plot in (membership_plot(summary), band_plot(summary)):
            drawn = np.array(plot.lines[0][1].replace(",", " ").split(), dtype=float)
            assert 0 <= drawn.min() <= drawn.max() <= 100
            assert len({label for _place, label in plot.across}) == len(plot.across) > 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((23, 20, 17), "out of order: low 23, likely 20, high 17"),
        ((-1, 2, 3), "below zero"),
        ((0, 2, 3, "mtbf_hours"), "above zero"),
        ((1, 2, math.nan), "finite"),
        ((1, 2, 3, "furlongs"), "not a unit"),
        ((1, 2, 3, "fit", 0), "shape is 0"),
        ((1, 2, 1e9, "per_hour"), "Check the unit"),
    ],
)
def test_bad_rates(arguments, words):
    with pytest.raises(InputError, match=words):
        Life.stated(*arguments)


@pytest.mark.parametrize("hours", [0, -1, 5e-324, math.nan, math.inf])
def test_bad_times(hours):
    with pytest.raises(InputError, match="mission time"):
        check_hours(hours)


def test_occurrence_is_the_nearest_level_on_a_log_scale():
    assert [modes.occurrence_level(1 / odds) for odds in default_scales.ODDS] == list(range(1, 11))
    # Levels 5 and 6 meet at 1 in √(400·80) = 178.9; on a linear scale it would be 1 in 133.
    assert [modes.occurrence_level(p) for p in (1 / 179, 1 / 178, 0, 1e-20, 1)] == [5, 6, 1, 1, 10]


@pytest.mark.parametrize("levels", [2, 4, 5, 7])
def test_occurrence_follows_the_criteria_of_a_shorter_scale(levels):
    for level, step in enumerate(default_scales.default_scale(kind="design", key="O", levels=levels), 1):
        odds = int(step["criterion"].split()[3].replace(",", ""))
        assert modes.occurrence_level(1 / odds, levels) == level


def test_mil_std_1629a_criticality():
    life = Life.stated(7.2, 7.2, 7.2)
    found = [modes.mode_criticality(life, 1, ratio=ratio, effect_probability=0.5) for ratio in (0.3, 0.2)]
    assert [each[1] * 1e6 for each in (*found, modes.item_criticality(found))] == pytest.approx(
        [1.08, 0.72, 1.8]
    )


def test_a_reliability_is_never_written_as_1_unless_it_is():
    written = [str(Chance.of_hazard(hazard)) for hazard in (0, 2e-20, 1.234e-5, 0.1752, 20)]
    assert written == ["1", "1 − 2e−20", "0.9999877", "0.8393", "2.06e−9"]
