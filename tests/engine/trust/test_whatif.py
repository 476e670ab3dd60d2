import numpy as np
import pytest

from analysis.engine.errors import InputError
from analysis.engine.trust.whatif import Change, weight_thresholds, what_if
from tests.engine.panels import case, from_levels

PANEL = from_levels(
    [
        [[9, np.nan], [6, 6], [5, 5]],
        [[5, 7], [5, 7], [5, 7]],
        [[2, 2], [2, 2], [9, 9]],
    ]
)


def test_a_lower_level_moves_rank_and_class():
    found = what_if(PANEL, cells=[(0, 1, 1)], decide_by="rpn")  # RPN 45, 216, 36
    assert (found.ranks, found.classes, found.top) == ([2, 1, 3], ["L", "M", "L"], [1])
    unchanged = what_if(PANEL, decide_by="rpn")  # RPN 270, 216, 36
    assert (unchanged.ranks, unchanged.classes) == ([1, 2, 3], ["H", "M", "L"])


def test_leaving_out_an_expert_can_unrate_a_mode():
    found = what_if(PANEL, without_expert=0)
    assert (found.ranks, found.classes, found.top) == ([None, 1, 2], [None, "H", "L"], [1])
    assert found.method_ranks["rpn"] == [None, 1, 2]


def test_weights_move_only_the_methods_that_use_them():
    found = what_if(PANEL, factor_weights=[0, 0, 2], decide_by="gra")
    assert (found.ranks, found.factor_weights) == ([3, 2, 1], [0, 0, 1])
    assert found.method_ranks["rpn"] == [1, 2, 3]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cells": [(0, 1, 11)]}, "Mode 1, factor O: level 11 is off the scale"),
        ({"without_expert": 2}, "no expert with index 2"),
        ({"factor_weights": [1, -1, 1]}, "weight of factor O"),
    ],
)
def test_bad_changes_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        what_if(PANEL, **change)


def test_threshold_by_hand():
    # Grey coefficients are 4.5/(x + 3.5): (1/3, 1), (1, 9/23) and (1, 1).
    # The first two modes' grades cross at w_S = 21/44 = 0.4773.
    panel = from_levels([[np.nan, 1], [10, 1], [1, 8], [1, 1]], factor_weights=[0.7, 0.3])
    severity, occurrence = weight_thresholds(panel, decide_by="gra")
    assert (severity.below, severity.above) == (Change(0.477, [2], [1]), None)
    assert (occurrence.below, occurrence.above) == (None, Change(0.523, [2], [1]))


def test_thresholds_agree_with_what_if():
    panel = case("steam-valve", factor_weights=[0.5, 0.3, 0.2])
    now, checked = set(what_if(panel).top), 0

    def top_at(factor, weight):
        weights = panel.factor_weights * (1 - weight) / (1 - panel.factor_weights[factor])
        weights[factor] = weight
        return set(what_if(panel, factor_weights=weights).top)

    for threshold in weight_thresholds(panel):
        for change, back in ((threshold.below, 0.001), (threshold.above, -0.001)):
            if change:
                assert top_at(threshold.factor, change.weight) == now - set(change.leaves) | set(
                    change.enters
                )
                assert top_at(threshold.factor, change.weight + back) == now
                checked += 1
    assert checked >= 3


def test_rpn_has_no_thresholds():
    assert {(each.below, each.above) for each in weight_thresholds(PANEL, decide_by="rpn")} == {(None, None)}
