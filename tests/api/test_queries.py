import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from teams.actions.services import add_action
from teams.fmea.modes import add_modes, suggest_mode
from teams.projects.invitations import invite
from teams.projects.members import add_member
from teams.projects.services import create_project
from teams.rating.agreed_values import AgreedValueInput, agree
from teams.rating.ratings import RatingInput, save_answers
from tests.api.reading import readable_addresses


def grow(cast, count):
    """More of everything that the API lists."""
    actor = cast.facilitator
    start = cast.project.members.count()
    cast.modes += add_modes(actor=actor, rows=[{"name": "More"}] * count)
    cast.experts += [add_member(actor=actor, name=f"Expert {start + number}") for number in range(count)]
    round = cast.open_round()
    for place, expert in enumerate([actor, *cast.experts]):
        answers = [RatingInput(m.pk, key, 1 + (3 * place + m.pk) % 10) for m in cast.modes for key in "SOD"]
        save_answers(actor=expert, round_id=round.pk, answers=answers)
        suggest_mode(actor=expert, name="Missing")
        invite(actor=actor, member=expert)
    cast.reveal()
    agree(actor=actor, agreed_values=[AgreedValueInput(mode.pk, "S", 5) for mode in cast.modes])
    for mode in cast.modes:
        add_action(actor=actor, mode=mode, text="Fix", owner=actor, after={"O": 1})
    create_project(user=actor.user, name="Another")
    cast.rank()


def queries_by_route(api, cast):
    counts = {}
    # The latest round comes last, and is the one that is kept.
    for path, address in dict(readable_addresses(cast)).items():
        with CaptureQueriesContext(connection) as queries:
            assert api.client.get(address).status_code < 500
        counts[path] = len(queries)
    return counts


@pytest.mark.study
@pytest.mark.walk
def test_no_routes_queries_grow_with_the_project(cast, api):
    api.patch("member", cast.facilitator.pk, rates=True)
    # Replaced values are first looked up in a second round, and carried votes in a third.
    for _ in range(3):
        grow(cast, 1)
    few = queries_by_route(api, cast)
    grow(cast, 6)
    assert queries_by_route(api, cast) == few


def test_bulk_rating_takes_the_same_queries_for_one_answer_as_for_many(cast, api):
    api.patch("member", cast.facilitator.pk, rates=True)
    round, counts = cast.open_round().pk, []
    answers = [{"mode": mode.pk, "factor": key, "level": 5} for mode in cast.modes for key in "SOD"]
    for some in (answers[:1], answers):
        with CaptureQueriesContext(connection) as queries:
            api.post("round-ratings", round, answers=some)
        counts.append(len(queries))
    assert counts[0] == counts[1]
