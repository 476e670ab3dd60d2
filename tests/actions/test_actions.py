from datetime import timedelta

import pytest
from django.utils import timezone

from analysis.meeting.tracking import track
from teams.actions.services import add_action
from teams.rating.agreed_values import AgreedValueInput, agree
from tests.support.cast import client_of


@pytest.fixture
def high(ranked):
    """The shaft is 10·6·3, a High priority."""
    agree(actor=ranked.facilitator, agreed_values=[AgreedValueInput(ranked.modes[1].pk, "O", 6)])
    ranked.rank()
    return ranked


def shaft(cast):
    tracked = track(cast.project, cast.rank().load_ranking())
    return next(entry for entry in tracked if entry.mode.code == "FM2")


def test_a_high_priority_is_listed_until_it_has_an_action_or_a_reason(high):
    facilitator = client_of(high.facilitator)

    def listed():
        return [entry.mode.code for entry in facilitator.get(high.url("project")).context["uncovered"]]

    assert listed() == ["FM2"]
    add_action(actor=high.facilitator, mode=high.modes[1], text="Thicker shaft", status="not_implemented")
    assert listed() == ["FM2"]
    facilitator.post(high.url("no-action", high.modes[1].pk), {"reason": "The pump is being replaced"})
    assert listed() == []


def test_typed_levels_give_the_risk_after_the_action(high):
    form = {"text": "Thicker shaft", "kind": "prevention", "status": "open", "after:O": 2}
    client_of(high.facilitator).post(high.url("action-new", high.modes[1].pk), form)
    entry = shaft(high)
    assert [(risk.rpn, risk.priority) for risk in (entry.before, entry.after)] == [(180, "H"), (60, "L")]


def test_a_round_can_rate_the_risk_after_the_actions_without_touching_todays(high):
    add_action(actor=high.facilitator, mode=high.modes[1], text="Thicker shaft")
    assert high.open_round(stage="after").items.count() == 1
    for expert, level in enumerate([1, 2, 2]):
        high.answer(expert, 1, "O", level)
    high.reveal()
    entry = shaft(high)
    assert (entry.before.levels["O"], entry.after.levels) == (6, {"S": 10, "O": 2, "D": 3})


def test_an_owner_finds_and_reports_on_their_action_and_changes_nothing_else(high):
    owner, yesterday = high.experts[0], timezone.localdate() - timedelta(days=1)
    action = add_action(
        actor=high.facilitator, mode=high.modes[1], text="Thicker shaft", owner=owner, due_on=yesterday
    )
    url, client = high.url("action-edit", action.pk), client_of(owner)
    assert "Overdue" in client.get("/actions/").text
    assert len(client.get(high.url("actions"), {"show": "overdue"}).context["page"]) == 1
    assert client_of(high.experts[1]).post(url, {"status": "completed"}).status_code == 403
    client.post(url, {"status": "completed", "evidence": "Drawing 12 C", "text": "Nothing"})
    action.refresh_from_db()
    assert (action.text, action.evidence, action.completed_on) == (
        "Thicker shaft",
        "Drawing 12 C",
        timezone.localdate(),
    )
    assert "Thicker shaft" not in client.get("/actions/").text
