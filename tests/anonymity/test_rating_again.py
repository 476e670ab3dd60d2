"""What drops out of a cell never depends on who rated it again, and never drops out unannounced."""

import pytest

from teams.importing import uploads
from teams.projects.invitations import invite, join
from teams.projects.members import remove_member
from teams.projects.services import create_project
from teams.rating.agreed_values import AgreedValueInput, agree
from tests.api.calls import Caller, column
from tests.importing.support import EXPERTS, agreed, contents, errors, imported, previewed
from tests.importing.test_rating_sheets import Sheet
from tests.support.cast import client_of, make_user

HEAD = "ID,Failure mode,Expert,Severity,Occurrence,Detection\n"


def counted(member):
    """The levels that count, cell by cell, as the API shows them."""
    return [column(cell["ratings"], "level") for cell in Caller(member).rows("ratings")]


def test_a_sheet_in_one_experts_name_makes_nothing_drop_out(rated):
    before, round = counted(rated.facilitator), rated.open_round()
    sheet = Sheet(rated, round)
    for code in ("FM1", "FM2", "FM3"):
        sheet.fill(code, Severity=1, Occurrence=1, Detection=1)
    assert "Answers saved for Operator: 9" in sheet.upload(expert=rated.experts[1].pk).text
    reply = Caller(rated.facilitator).post("round-reveal", round.pk)

    assert counted(rated.facilitator) == before
    assert reply["set_aside"] == 9
    assert (
        "Too few answered 9 questions again" in client_of(rated.viewer).get(rated.url("round", round.pk)).text
    )


def test_a_seat_taken_over_makes_nothing_drop_out(rated):
    before, round = counted(rated.facilitator), rated.open_round()
    member = join(invitation=invite(actor=rated.facilitator, member=rated.experts[1]), user=None)
    answer = {"mode": rated.modes[0].pk, "factor": "O", "level": 1}
    Caller(member).post("round-ratings", round.pk, answers=[answer])
    rated.reveal()
    assert counted(rated.facilitator) == before


def test_one_expert_alone_changes_nothing_and_is_shown_to_nobody_else(rated):
    agree(actor=rated.facilitator, agreed_values=[AgreedValueInput(rated.modes[0].pk, "O", 4)])
    before, round = counted(rated.viewer), rated.open_round()
    rated.answer(1, 0, "O", 6, reason="Xylophone")
    facilitator = client_of(rated.facilitator)
    assert "set aside for good" in facilitator.get(rated.url("round", round.pk)).text
    projector = {"Referer": f"http://testserver{rated.url('projector')}"}
    shown = facilitator.post(
        rated.url("round-reveal", round.pk), {"stay": ""}, follow=True, headers=projector
    )

    assert "as too few answered again: 1." in shown.text
    assert counted(rated.viewer) == before
    assert agreed(rated.project)["FM1"] == [4]
    assert Caller(rated.viewer).rows("round-ratings", round.pk) == []
    page = facilitator.get(rated.url("mode", rated.modes[0].pk)).text
    assert "Too few answered again" in page
    assert "Xylophone" not in page
    assert column(Caller(rated.experts[1]).rows("late-answers"), "reason") == ["Xylophone"]


def test_one_expert_is_too_few_even_when_the_others_are_removed(rated):
    before = counted(rated.facilitator)
    for member in rated.experts[1:]:
        remove_member(actor=rated.facilitator, member=member)
    rated.open_round()
    rated.answer(0, 0, "O", 1)
    rated.reveal()
    assert counted(rated.facilitator) == before


@pytest.mark.parametrize("experts", [(0, 1), (0, 2), (1, 2)])
def test_most_of_the_team_replaces_the_whole_cell_and_the_page_says_so(rated, experts):
    before, round = counted(rated.viewer), rated.open_round()
    for expert, level in zip(experts, (3, 4), strict=True):
        rated.answer(expert, 0, "O", level)
        rated.answer(expert, 0, "D", None)
    rated.reveal()
    assert counted(rated.viewer) == [before[0], [3, 4], *before[2:]]
    page = client_of(rated.viewer).get(rated.url("round", round.pk)).text
    assert "Fewer experts than before answered 1 question." in page
    assert "Too few answered 1 question again" in page


def test_a_named_project_replaces_only_the_authors_own_rating(cast):
    cast.rate_everything()
    cast.open_round()
    cast.answer(1, 0, "O", 6)
    cast.reveal()
    assert counted(cast.viewer)[1] == [2, 6, 8]


@pytest.fixture
def actor(db):
    """The facilitator of an anonymous project that Ann, Bo and Cy rated in files."""
    actor = create_project(user=make_user("Facilitator"), name="Pump", anonymous=True)
    imported(actor, EXPERTS)
    imported(actor, HEAD + "A1,Leak,Cy,7,5,2\n")
    return actor


def test_a_newcomers_file_joins_the_earlier_ratings(actor):
    assert counted(actor)[:3] == [[6, 7, 8], [4, 4, 5], [2, 3, 3]]


def test_a_worksheet_in_one_experts_name_is_refused(actor):
    assert "too few for that in A1 D, A1 O" in errors(previewed(actor, HEAD + "A1,Leak,Ann,1,1,1\n"))


def test_a_worksheet_replaces_whole_cells_and_undoing_it_puts_them_all_back(actor):
    before = contents(actor.project)
    job = imported(actor, HEAD + "A1,Leak,Ann,1,1,1\nA1,Leak,Bo,2,2,2\n")
    assert counted(actor) == [[1, 2]] * 3 + [[9, 9], [2, 3], [7, 7]]
    assert "Fewer ratings than before will count in A1 D" in " ".join(job.preview["notes"])
    uploads.undo(job, user=actor.user)
    assert contents(actor.project) == before
