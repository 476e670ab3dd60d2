import re

import pytest

from analysis.charts.strips import dot_plot
from analysis.meeting.narrowing import narrowing
from teams.models import AgreedValue
from tests.support.cast import client_of


def agreed(cast):
    return {(value.mode.code, value.factor.key): value.level for value in AgreedValue.objects.all()}


def test_undisputed_cells_are_accepted_in_one_step_at_their_team_values(ranked):
    client_of(ranked.facilitator).post(ranked.url("round", ranked.project.rounds.get().pk), {"accept": ""})
    assert agreed(ranked) == {
        ("FM1", "S"): 7,
        ("FM1", "D"): 4,
        ("FM2", "S"): 10,
        ("FM2", "O"): 2,
        ("FM2", "D"): 3,
        ("FM3", "S"): 5,
        ("FM3", "O"): 6,
    }


@pytest.mark.parametrize("route", ["round", "agenda"])
def test_one_click_sends_disputed_cells_to_a_new_round(ranked, route):
    url = ranked.url("round", ranked.project.rounds.get().pk) if route == "round" else ranked.url("agenda")
    client_of(ranked.facilitator).post(url, {"again": ""})
    asked = (
        ranked.project.rounds.get(revealed_at=None)
        .items.order_by("mode")
        .values_list("mode__code", "factors")
    )
    assert list(asked) == [("FM1", ["O"]), ("FM3", ["D"])]


def test_an_agreed_value_leaves_the_agenda_and_enters_the_cells_history(ranked):
    facilitator, seal = client_of(ranked.facilitator), ranked.modes[0]
    assert len(facilitator.get(ranked.url("agenda")).context["entries"]) == 2
    facilitator.post(
        ranked.url("agree"), {"mode": seal.pk, "factor": "O", "level": 4, "rationale": "Field returns"}
    )
    for _moment in ("before the next run", "after it"):
        entries = facilitator.get(ranked.url("agenda")).context["entries"]
        assert [entry["cell"].mode.code for entry in entries] == ["FM3"]
        ranked.rank()
    history = client_of(ranked.viewer).get(ranked.url("mode", seal.pk)).text.partition('id="history"')[2]
    assert "Field returns" in history
    assert re.search(r"<b>8</b>\s*<bdi[^>]*>Inspector", history)


def test_a_refused_agreement_keeps_its_rationale(ranked):
    data = {"mode": ranked.modes[0].pk, "factor": "O", "level": 12, "rationale": "Field returns"}
    reply = client_of(ranked.facilitator).post(ranked.url("agree"), data, headers={"HX-Request": "true"})
    assert "is not on the Occurrence scale" in reply.text
    assert 'value="Field returns"' in reply.text


def test_the_spread_narrows_by_round(cast):
    cast.rate_everything()
    cast.open_round(cells={cast.modes[0].pk: ["O"]})
    for expert, level in enumerate([4, 5, 5]):
        cast.answer(expert, 0, "O", level)
    cast.reveal()
    first, second = narrowing(cast.project)
    # The nine ranges are 1, 6, 0; 0, 1, 0; 1, 0, 6.
    assert (first.cells, first.spread) == (9, pytest.approx(15 / 9))
    assert (second.repeated, second.before, second.after) == (1, 6, 1)


def test_a_dot_plot_stays_low_however_many_answer():
    assert len(dot_plot([3, 3, 7], top=10, agreed=None).dots) == 3
    crowd = dot_plot([5] * 180 + [9] * 20, top=10, agreed=None)
    assert crowd.height < 120
    assert sorted(count for *_place, count in crowd.counts) == [20, 180]
