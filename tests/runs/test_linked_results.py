"""Results, working and what-ifs where rows share their effects."""

import pytest

from analysis.runs.settings import update_settings
from teams.rating.agreed_values import AgreedValueInput, agree
from tests.api.calls import Caller, column
from tests.meeting.linked_team import rate
from tests.meeting.test_effects import words
from tests.support.cast import client_of


def settle(cast, *values):
    agree(actor=cast.facilitator, agreed_values=[AgreedValueInput(row.pk, *rest) for row, *rest in values])


@pytest.mark.parametrize(
    "page", ["project", "results", "stability", "what-if", "working", "actions", "projector"]
)
def test_two_causes_of_one_mode_never_read_the_same(cast, page):
    rate(cast)
    cast.rank(sensitivity=page == "stability")
    text = words(client_of(cast.facilitator).get(cast.url(page)))
    assert "Cause: Worn guide · Press the seal" in text
    assert "Cause: Burr on bore · Press the seal" in text


def test_the_headline_names_the_cause_and_counts_modes_apart(cast):
    linked, client = rate(cast), client_of(cast.viewer)

    def results():
        cast.rank(sensitivity=False)
        return words(client.get(cast.url("results")))

    page = results()
    assert "Fix “Seal askew” in “Press the seal” first, starting with the cause “Worn guide”." in page
    assert "The top 1 of 3 causes, in 2 failure modes · Combined ranking" in page
    assert "2 failure modes · 3 causes" in words(client.get(cast.url("project")))
    assert len(client.get(cast.url("results"), {"search": "burr"}).context["rows"]) == 1
    settle(cast, (linked.rows[1], "O", 6))
    assert "Fix “Seal askew” first: 2 of its causes share first place." in results()
    settle(cast, (linked.rows[1], "O", 1), (linked.rows[2], "O", 6))
    assert "2 causes of 2 failure modes share first place." in results()


def test_an_unrated_effect_and_a_departure_are_marked(cast):
    linked = rate(cast, noise=None)
    settle(cast, (linked.rows[2], "S", 3))
    ranking = Caller(cast.viewer).rows("run-ranking", cast.rank(sensitivity=False).pk)
    assert [(row["mode"]["cause"], row["has_unrated_effect"], row["is_departure"]) for row in ranking] == [
        ("Worn guide", True, False),
        ("Burr on bore", True, False),
        ("Sharp tool", False, True),
    ]
    page = words(client_of(cast.viewer).get(cast.url("results")))
    assert "2 ranked rows have an effect that is not rated yet" in page
    assert "Seal cut Own severity" in page


def test_a_rows_page_shows_the_ratings_of_its_worst_effect(cast):
    linked = rate(cast)
    run = cast.rank(sensitivity=False)
    page = client_of(cast.viewer).get(cast.url("mode", linked.rows[1].pk))
    severity = page.context["answers"][0]
    assert severity["effect"].name == "Oil leaks"
    assert ([rating.level for rating in severity["ratings"]], severity["team"]) == ([6, 8, 10], 8)
    assert [cell.mode.name for cell, _ratings in page.context["history"]][:2] == ["Oil leaks", "Pump whines"]
    widest = Caller(cast.viewer).rows("run-agreement-cells", run.pk)[0]
    assert (widest["mode"]["id"], widest["effect"], widest["range"]) == (linked.rows[0].pk, linked.leak.pk, 4)


def test_a_what_if_moves_the_effect_and_so_all_its_rows(cast):
    linked, api = rate(cast), Caller(cast.viewer)
    update_settings(actor=cast.facilitator, decide_by="rpn")
    settle(cast, (linked.rows[2], "O", 9))
    run, cell = cast.rank(sensitivity=False), {"mode": linked.rows[0].pk, "factor": "S"}

    def order(**more):
        outcome = api.post("run-what-if", run.pk, cells=[cell | more])
        return column(column(outcome["modes"], "mode"), "cause")

    assert order(level=8) == ["Sharp tool", "Worn guide", "Burr on bore"]
    # The leak falls to 1 in all three, and the noise keeps two at 4: 4·6·5, 4·4·5 and 1·9·5.
    assert order(level=1) == ["Worn guide", "Burr on bore", "Sharp tool"]
    assert order(level=1, effect=linked.noise.pk) == order(level=8)
    for bad, field in (({"mode": linked.rows[2].pk}, "effect"), ({"factor": "O"}, "factor")):
        tried = cell | {"level": 1, "effect": linked.noise.pk} | bad
        assert api.post("run-what-if", run.pk, cells=[tried], expect=400)["field"] == field

    query = {"mode": linked.rows[0].pk, "level:S": 1} | {f"weight:{key}": 1 / 3 for key in "SOD"}
    page = words(client_of(cast.viewer).get(cast.url("what-if"), query))
    assert "The chosen row keeps severity 4, from its effect “Pump whines”." in page
