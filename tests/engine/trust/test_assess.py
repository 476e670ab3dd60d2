import json
from dataclasses import asdict
from itertools import permutations

import numpy as np
import pytest

from analysis.engine.ranking import rank_all
from analysis.engine.trust.agenda import agenda
from analysis.engine.trust.assess import BASIS_SENTENCES, assess, cell_statistics
from analysis.engine.trust.between_experts import SplitClass
from analysis.engine.trust.cautions import Doubted
from analysis.engine.trust.findings import Findings
from analysis.engine.trust.stability import stability
from analysis.engine.trust.whatif import weight_thresholds, what_if
from analysis.engine.weights.rough import rough_importance
from tests.engine.panels import PAPERS, build, case, from_levels, random_levels

SHAFT_FRACTURE = 5
LEVELS = np.array([[9, 8, 7], [5, 5, 5], [2, 3, 1]])
AGREED = [(mode, factor, level) for (mode, factor), level in np.ndenumerate(LEVELS)]


def assessed(panel, **options):
    return assess(panel, rank_all(panel), **options)


def test_rpn_hides_the_steam_valves_shaft_fracture():
    weights = rough_importance([PAPERS["steam-valve"]["factor_importance"][f] for f in "SOD"]).weights
    found = assessed(case("steam-valve", factor_weights=weights))
    (hidden,) = found.findings.hidden_by_rpn
    assert (hidden.row, hidden.rpn_rank, hidden.best_rank, len(hidden.methods)) == (SHAFT_FRACTURE, 7, 2, 4)
    assert found.findings.always_top == [0]
    assert {each.row: each.top_count for each in found.findings.depends_on_method}[SHAFT_FRACTURE] == 4
    assert SHAFT_FRACTURE in found.severe_outside_top


def test_the_shaft_fracture_is_also_found_with_equal_weights():
    assert [each.row for each in assessed(case("steam-valve")).findings.hidden_by_rpn] == [SHAFT_FRACTURE]


def test_equal_modes_give_no_findings():
    found = assessed(from_levels([[9, 5, 5]] * 12))
    assert found.findings == Findings(found.consensus.methods, [], [], [])
    assert found.consensus.ranks == [1] * 12
    assert (found.top, found.severe, found.severe_outside_top) == ([], list(range(12)), [])
    assert {value for line in found.method_agreement.kendall for value in line} == {None}
    assert {value for line in found.method_agreement.spearman for value in line} == {None}


def test_inversions_match_a_search_of_every_pair():
    levels = random_levels(np.random.default_rng(5), 600, experts=2, missing=0)
    panel = from_levels(levels, combine="max")
    rankings = rank_all(panel)
    found, means = assess(panel, rankings).inversions, levels.mean(axis=2)
    for key, result in rankings.results.items():
        expected = [
            [above, below]
            for above, below in permutations(np.flatnonzero(result.ranks <= 50).tolist(), 2)
            if result.ranks[above] < result.ranks[below]
            and min(means[below] - means[above]) >= 0
            and max(means[below] - means[above]) > 0
        ]
        assert found[key].count == len(expected)
        assert len(found[key].examples) == min(20, len(expected))
        assert all(pair in expected for pair in found[key].examples)
    assert max(each.count for each in found.values()) > 20


def test_severity_guard_reads_the_common_axis():
    # On five levels, 5 is 10 and 4 is 7.75.
    found = assessed(from_levels([[4, 5, 5], [5, 1, 1], [2, 2, 2]], scale_levels=[5, 5, 5]))
    assert (found.top, found.severe, found.severe_outside_top) == ([0], [1], [1])


def test_rank_lowered_only_by_doubt():
    levels = [[10, 10, 10], [6, 6, 6], [4, 4, 4]]
    alphas = np.ones((3, 3, 1))
    alphas[0] = 0.2 / 3  # very low confidence: 10 counts as 2.5
    assert assessed(from_levels(levels, alphas)).lowered_by_doubt == [Doubted(0, 3, 1)]
    assert assessed(from_levels(levels)).lowered_by_doubt == []


def test_split_classes_use_each_experts_own_triple():
    nan = np.nan
    panel = from_levels(
        [
            [[5, 5], [nan, nan], [5, 5]],  # unrated, so rows and modes differ
            [[9, 9], [6, 1], [5, 5]],  # H and L
            [[9, 10], [8, 9], [2, 9]],  # both H
            [[9, 2], [8, nan], [5, 5]],  # only one whole triple
        ]
    )
    assert assessed(panel).expert_agreement.split_classes == [SplitClass(0, ["H", "L"])]
    # An agreed O of 6 ends the first split, and completes the last mode's second triple.
    settled = panel.with_cell(1, 1, 6).with_cell(3, 1, 6)
    assert assessed(settled).expert_agreement.split_classes == [SplitClass(2, ["H", "L"])]


@pytest.mark.parametrize(
    ("panel", "basis", "alpha"),
    [
        (build(mode_count=3, expert_count=0, agreed=AGREED), "agreed_only", None),
        (from_levels(LEVELS), "one_expert", None),
        (from_levels(np.dstack([LEVELS, 11 - LEVELS]), expert_weights=[1, 0]), "one_expert", None),
        (from_levels(np.dstack([LEVELS] * 3)), "unanimous", 1),
        (from_levels(np.full((3, 3, 3), 4)), "unanimous", None),
    ],
)
def test_without_disagreement(panel, basis, alpha):
    found = assessed(panel)
    assert found.basis == basis
    assert found.basis in BASIS_SENTENCES
    assert found.expert_agreement.alpha == dict.fromkeys("SOD", alpha)
    assert found.expert_agreement.split_classes == []
    assert agenda(panel, tolerance=0).items == []


def test_a_team_that_disagrees():
    assert assessed(case("steam-valve")).basis == "team"


@pytest.mark.parametrize(
    "panel",
    [
        build(mode_count=0, expert_count=0),
        build(),
        build(mode_count=3, expert_count=0, agreed=AGREED),
        from_levels([[[1, 9]] * 3]),
        from_levels([[[1, 9]] * 3] * 4),
        from_levels([[[1, 9]], [[2, 2]]]),
        from_levels([[[1, 9], [2, 2], [np.nan, np.nan]]]),
        from_levels([[[1, 99.5], [2, 7]], [[3, 3], [50, 100]]], scale_levels=[100, 100], combine="median"),
        from_levels(random_levels(np.random.default_rng(0), 9, 4, 3, 0.4), expert_weights=[0, 1, 2]),
    ],
)
@pytest.mark.filterwarnings("error")
def test_results_are_plain_json(panel):
    results = [assessed(panel), agenda(panel), stability(panel, draws=3), what_if(panel)]
    for result in (*results, *weight_thresholds(panel, decide_by="gra")):
        assert json.loads(json.dumps(asdict(result), allow_nan=False)) == asdict(result)
    assert cell_statistics(panel).count.shape == (panel.mode_count, len(panel.factors))
