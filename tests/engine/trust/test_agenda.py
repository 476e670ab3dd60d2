import numpy as np
import pytest
from scipy import stats

from analysis.engine.errors import InputError
from analysis.engine.trust import probes
from analysis.engine.trust.agenda import agenda, confirm
from analysis.engine.trust.settlements import settlements
from analysis.engine.trust.whatif import what_if
from tests.engine.panels import case, from_levels, random_levels

MEETING = from_levels(
    [
        [[1, 1], [1, 10], [1, 1]],  # the widest dispute, of no consequence
        [[10, 10], [10, 10], [8, 10]],  # the highest RPN, first either way
        [[8, 8], [8, 8], [5, 9]],  # RPN 448: second or third
        [[8, 8], [8, 8], [6, 6]],  # RPN 384
        [[9, 9], [1, 4], [5, 5]],  # far from the top, but its class is open
        [[3, 4], [3, 3], [3, 3]],
    ]
)


def cells_of(items):
    return [(item.mode, item.factor) for item in items]


@pytest.mark.parametrize("decide_by", ["consensus", "rpn"])
def test_the_cut_leads_then_a_class_and_the_rest_is_below_the_line(decide_by):
    found = agenda(MEETING, decide_by=decide_by)
    assert cells_of(found.items[: found.line]) == [(2, 2), (4, 1)]
    assert set(cells_of(found.items[found.line :])) == {(0, 1), (1, 2)}


def test_figures_by_hand():
    cut, open_class = agenda(MEETING, decide_by="rpn").items[:2]
    assert (cut.low, cut.high, cut.rank, cut.rank_if_low, cut.rank_if_high) == (5, 9, 2, 3, 2)
    assert (cut.crosses_cut, cut.classes, cut.class_chance) == (True, "H", 0)
    assert (open_class.class_now, open_class.class_if_low, open_class.class_if_high) == ("M", "L", "H")
    assert (open_class.crosses_cut, open_class.classes, open_class.top_chance) == (False, "HML", 0)


def test_deciding_by_class_puts_the_class_first():
    found = agenda(MEETING, decide_by="action_priority")
    assert cells_of(found.items[: found.line]) == [(4, 1)]


def test_tolerance_and_agreement_decide_what_is_disputed():
    assert (5, 0) in cells_of(agenda(MEETING, tolerance=0).items)
    assert cells_of(agenda(MEETING, tolerance=4).items) == [(0, 1)]
    assert (2, 2) not in cells_of(agenda(MEETING.with_cell(2, 2, 7)).items)
    assert agenda(from_levels([[[3.4, 4.4]]])).items == []
    with pytest.raises(InputError, match="tolerance is -1"):
        agenda(MEETING, tolerance=-1)


def test_disputes_of_unrated_modes_come_last():
    nan = np.nan
    panel = from_levels([[[1, 4], [nan, nan]], [[1, 9], [nan, nan]], [[2, 4], [5, 5]]])
    items = confirm(panel, agenda(panel).items)
    assert [(item.mode, item.rank, item.rank_if_low) for item in items] == [
        (2, 1, 1),
        (1, None, None),
        (0, None, None),
    ]


def test_chances_follow_the_normal_likelihood():
    found = settlements(from_levels([[[7, 8, 10]]]), 1)
    normal = stats.norm([7, 8, 9, 10], np.std([7, 8, 10], ddof=1))
    likely = (normal.cdf(7.5) - normal.cdf(6.5)) * (normal.cdf(8.5) - normal.cdf(7.5)) * normal.sf(9.5)
    assert found.levels[0, :4].tolist() == [7, 8, 9, 10]
    assert found.chances[0, :4] == pytest.approx(0.95 * likely / likely.sum() + 0.05 / 4)


@pytest.mark.parametrize("ratings_per_run", [probes.RATINGS_PER_RUN, 300])
def test_estimates_are_exact_for_rpn(ratings_per_run, monkeypatch):
    monkeypatch.setattr(probes, "RATINGS_PER_RUN", ratings_per_run)
    levels = random_levels(np.random.default_rng(0), 30, experts=3, missing=0.2)
    levels[0, :2] = [[1, 9, 5], [np.nan] * 3]  # a dispute in an unrated mode
    panel = from_levels(levels, expert_weights=[1, 2, 0]).with_cell(3, 1, 5)
    progress = []
    found = agenda(panel, decide_by="rpn", on_progress=lambda *step: progress.append(step))
    ranked = [item for item in found.items if item.rank]
    assert len(found.items) > len(ranked) > 10
    for item in ranked:
        for level, rank in ((item.low, item.rank_if_low), (item.high, item.rank_if_high)):
            settled = panel.with_cell(item.mode, item.factor, level)
            products = settled.all_team_values.prod(axis=1)
            assert rank == 1 + np.sum(products > products[item.mode])
    assert progress[-1] == (len(progress), len(progress))


def test_confirmed_ranks_are_those_of_a_what_if():
    panel = case("steam-valve")
    for item in confirm(panel, agenda(panel).items[:6]):
        low, high = (what_if(panel, cells=[(item.mode, item.factor, x)]) for x in (item.low, item.high))
        assert item.exact
        assert (item.rank_if_low, item.rank_if_high) == (low.ranks[item.mode], high.ranks[item.mode])
        assert (item.class_if_low, item.class_if_high) == (low.classes[item.mode], high.classes[item.mode])


def test_row_and_expert_order_do_not_matter():
    rng = np.random.default_rng(1)
    levels, rows = random_levels(rng, 40, missing=0), rng.permutation(40)
    first, second = agenda(from_levels(levels)), agenda(from_levels(levels[rows][..., ::-1]))
    assert first.line == second.line
    assert {(item.mode, item.factor): item.score for item in first.items} == {
        (rows[item.mode], item.factor): item.score for item in second.items
    }
