"""Systems, against closed forms, enumeration of every state, and exact arithmetic."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from analysis.engine.errors import InputError
from analysis.engine.reliability.blocks import MAX_DEPTH, read_structure
from analysis.engine.reliability.chance import Chances
from analysis.engine.reliability.gates import Counted
from analysis.engine.reliability.life import Life
from analysis.engine.reliability.saddle_point import SaddlePoint
from analysis.engine.reliability.summary import SystemSummary
from analysis.engine.reliability.system import FuzzySystem
from analysis.reliability.block_diagram import BOX_HEIGHT, BOX_WIDTH, block_diagram
from tests.reliability.structures import k_of, parallel, series

pytestmark = pytest.mark.filterwarnings("error")


def build(structure, lives):
    lives = dict(enumerate(lives))
    return FuzzySystem(read_structure(structure, dict.fromkeys(lives, "Part")), lives)


def close(expected, rel=1e-9):
    """Relative alone: the default would accept anything for a chance below 1e-12."""
    return pytest.approx(expected, rel=rel, abs=1e-270)


def random_structure(rng, keys):
    cuts = sorted(rng.sample(range(1, len(keys)), rng.randint(1, min(4, len(keys) - 1))))
    groups = [keys[start:end] for start, end in itertools.pairwise([0, *cuts, len(keys)])]
    parts = [group[0] if len(group) == 1 else random_structure(rng, group) for group in groups]
    return rng.choice(
        [series(*parts), parallel(*parts), k_of(rng.randint(1, len(parts)), *parts), k_of(2, *parts)]
    )


def enumerated(structure, reliabilities):
    """Sums the probability of every state in which the system works."""
    states = np.array(list(itertools.product([False, True], repeat=len(reliabilities))))

    def is_up(part):
        if "component" in part:
            return states[:, part["component"]]
        needed = {"series": len(part["parts"]), "parallel": 1}.get(part["kind"]) or part["k"]
        return sum(is_up(inner).astype(int) for inner in part["parts"]) >= needed

    return np.where(states, reliabilities, 1 - np.array(reliabilities)).prod(axis=1)[is_up(structure)].sum()


@pytest.mark.parametrize(
    ("structure", "formula"),
    [
        (series(0, 1, 2), lambda r: r**3),
        (parallel(0, 1, 2), lambda r: 1 - (1 - r) ** 3),
        (k_of(2, 0, 1, 2), lambda r: 3 * r**2 - 2 * r**3),
        (parallel(series(0, 1), series(2, 3)), lambda r: 2 * r**2 - r**4),
        (series(parallel(0, 1), parallel(2, 3)), lambda r: (2 * r - r**2) ** 2),
    ],
)
def test_closed_forms(structure, formula):
    found = build(structure, [Life.stated(17, 20, 23)] * 4).reliability(8760)
    expected = [formula(math.exp(-rate * 8760e-6)) for rate in (23, 20, 17)]
    assert [each.works for each in found] == close(expected)
    assert [each.fails for each in found] == close([1 - each for each in expected])


@pytest.mark.parametrize("seed", range(25))
def test_curve_and_importances_against_enumeration(seed):
    rng = random.Random(seed)
    count = rng.randint(2, 9)
    structure = random_structure(rng, rng.sample(range(count), count))
    lives = [
        Life(tuple(sorted(rng.uniform(0, 1) for _ in range(3))), rng.choice([0.7, 1, 2]))
        for _ in range(count)
    ]
    system = build(structure, lives)

    def parts(case):
        rates = [np.interp(case, [-1, 0, 1], life.rates[::-1]) for life in lives]
        return [math.exp(-(rate**life.shape)) for rate, life in zip(rates, lives, strict=True)]

    def with_part(case, key, reliability):
        return enumerated(structure, [reliability if at == key else r for at, r in enumerate(parts(case))])

    expected = [enumerated(structure, parts(case)) for case in (-1, -0.5, 0, 0.5, 1)]
    assert system.curve(1, cuts=3).points.works == pytest.approx(expected, abs=1e-13)
    low, _, likely, _, high = expected
    for each in system.importances(1):
        perfect, known = with_part(0, each.key, 1), parts(0)[each.key]
        narrowing = high - low - (with_part(1, each.key, known) - with_part(-1, each.key, known))
        assert each.birnbaum == pytest.approx(perfect - with_part(0, each.key, 0), abs=1e-13)
        assert (each.improvement, each.narrowing) == pytest.approx((perfect - likely, narrowing), abs=1e-13)
        assert each.improvement_share == pytest.approx((perfect - likely) / (1 - likely), abs=1e-7)
        assert each.narrowing_share == pytest.approx(narrowing / (high - low), abs=1e-7)


@pytest.mark.parametrize(
    ("n", "k"), [(33, 2), (100, 50), (1000, 500), (1000, 900), (1000, 999), (5000, 2500)]
)
def test_a_large_block_of_equal_parts_is_binomial(n, k):
    hazards = np.array([1e-9, 1e-4, 0.05, 0.1, 0.6, math.log(2), 0.8, 3, 12])
    one = Chances.of_hazards(hazards)
    block = SaddlePoint(k, Chances.of_hazards(np.tile(hazards, (n, 1))))
    assert block.chances().works == close(stats.binom.sf(k - 1, n, one.works), 1e-8)
    assert block.chances().fails == close(stats.binom.sf(n - k, n, one.fails), 1e-8)
    assert block.slopes()[0] == close(stats.binom.pmf(n - k, n - 1, one.fails), 1e-8)


@pytest.mark.parametrize("seed", range(12))
def test_the_two_routes_agree_on_unequal_parts(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(33, 300))
    k = int(rng.integers(2, n))
    hazards = np.exp(rng.normal(rng.uniform(-8, 1, 12), rng.uniform(0, 4, 12), (n, 12)))
    hazards[:, 0], hazards[:, 1] = 0, 1e4
    hazards[: n // 3, 2:4], hazards[-n // 3 :, 3:5] = 0, 1e4
    hazards[:k, 5:7], hazards[k:, 5], hazards[k - 1 :, 6] = 0, 1e4, 1e4
    parts = Chances.of_hazards(hazards)
    fast, counted = SaddlePoint(k, parts), Counted(k, parts)
    assert np.array(fast.chances()) == close(np.array(counted.chances()))
    np.testing.assert_allclose(fast.slopes(), counted.slopes(), rtol=1e-9, atol=1e-270)


def test_a_tiny_probability_of_failure_keeps_its_digits():
    lives = [Life.stated(rate, rate, rate, "fit") for rate in range(1, 41)]
    counts = [Fraction(1)]
    for life in lives:
        fails = Fraction(life.reliability(1000)[1].fails)
        counts = [a * (1 - fails) + b * fails for a, b in zip([*counts, 0], [0, *counts], strict=True)]
    for structure, failures in [
        (k_of(30, *range(40)), 11),
        (parallel(*range(40)), 40),
        (series(*range(40)), 1),
    ]:
        assert build(structure, lives).reliability(1000)[1].fails == close(float(sum(counts[failures:])))


def test_the_weakest_and_the_vaguest_component_can_differ():
    lives = [Life.stated(49, 50, 51), Life.stated(1, 10, 40), *[Life.stated(60, 70, 80)] * 2]
    result = SystemSummary.of(build(series(0, 1, parallel(2, 3)), lives), 1000).as_json()
    assert (result["improve_first"], result["measure_first"]) == ([0], [1])


def test_equal_crisp_parts_tie_and_have_no_uncertainty():
    result = SystemSummary.of(build(k_of(35, *range(40)), [Life.stated(9, 9, 9)] * 40), 8760).as_json()
    assert (result["improve_first"], result["measure_first"]) == (list(range(40)), [])
    assert len(set(result["triangle"])) == 1


def nested(depth):
    return series(nested(depth - 1)) if depth else 1


@pytest.mark.parametrize(
    ("structure", "words"),
    [
        (series(1, k_of(3, 2, 3, name="Fans")), "Block 1.2 “Fans” needs 3 working parts, but has only 2"),
        (series(1, parallel(2, 1)), "“Pump” is used twice.*independently"),
        (k_of(0, 1), "whole number"),
        (k_of(1.5, 1, 2), "whole number"),
        (k_of(True, 1, 2), "whole number"),
        (series(1, parallel()), "Block 1.2 is empty"),
        (series(9), "component 9, which this project does not have"),
        (series({"component": [1]}), "does not have"),
        (series(1, name=5), "must be text"),
        ({"kind": ["series"]}, "needs a kind"),
        (series("Pump"), "Block 1.1 needs a kind"),
        (nested(MAX_DEPTH + 1), "nested at most"),
    ],
)
def test_bad_structures(structure, words):
    with pytest.raises(InputError, match=words):
        read_structure(structure, {1: "Pump", 2: "Fan", 3: "Other fan"})


@pytest.mark.parametrize("seed", range(8))
def test_the_diagram_shows_every_component_apart_and_in_view(seed):
    structure = random_structure(random.Random(seed), list(range(14))) | {"name": "Whole"}
    diagram = block_diagram(read_structure(structure, dict.fromkeys(range(14), "Part")))
    assert sorted(box.key for box in diagram.boxes) == list(range(14))
    for box in diagram.boxes:
        assert 0 <= box.x <= diagram.width - BOX_WIDTH
        assert 0 <= box.y <= diagram.height - BOX_HEIGHT
    for one, other in itertools.combinations(diagram.boxes, 2):
        assert abs(one.x - other.x) > BOX_WIDTH or abs(one.y - other.y) > BOX_HEIGHT


def test_a_long_block_is_drawn_short_but_keeps_the_component_that_matters():
    root = read_structure(k_of(900, *range(1000)), dict.fromkeys(range(1000), "Cell"))
    diagram = block_diagram(root, keep=[777])
    assert [box.key for box in diagram.boxes] == [*range(7), 777, None]
    assert diagram.boxes[-1].more == 992
