"""Severity is asked once, on the effect: in the API, in progress and on rating sheets."""

from types import SimpleNamespace

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from teams.common.errors import RefusedError
from teams.fmea.linking import unlink_worksheet
from teams.fmea.modes import archive_modes
from teams.fmea.structure import update_part
from teams.models import Rating
from teams.projects.services import update_project
from teams.rating.page_data import rating_sheet
from teams.rating.progress import answers_by_mode, progress_of
from teams.rating.ratings import RatingInput, save_answers
from tests.api.calls import Caller, column
from tests.fmea.linked import add_effect, add_failure, cell_of, own_cell
from tests.importing.test_rating_sheets import Sheet, answers
from tests.support.cast import client_of


@pytest.fixture
def net(cast):
    """A leak has two effects and two causes. A crack shares the fire, and has one cause."""
    actor = cast.facilitator
    archive_modes(actor=actor, modes=cast.modes)
    fire, noise = add_effect(actor, "Fire"), add_effect(actor, "Noise")
    worn, loose = add_failure(actor, "Leak", [fire, noise], ["Worn seal", "Loose bolt"])[1]
    [cold] = add_failure(actor, "Crack", [fire], ["Cold weld"])[1]
    ids = {"fire": fire.pk, "noise": noise.pk, "worn": worn.pk, "loose": loose.pk, "cold": cold.pk}
    return SimpleNamespace(**ids, rows=[worn, loose, cold], api=Caller(actor), expert=Caller(cast.experts[0]))


def cells(rows):
    return [(row["mode"], row["effect"], row["factor"]) for row in rows]


def severity(mode, effect=None, level=5):
    return {"mode": mode, "effect": effect, "factor": "S", "level": level}


def test_questions_are_answered_as_they_come_and_read_back_alike(cast, net):
    round = cast.open_round().pk
    questions = net.expert.rows("round-questions", round)
    assert cells(questions) == [
        (net.worn, net.fire, "S"),
        (net.worn, net.noise, "S"),
        *((row, None, key) for row in (net.worn, net.loose, net.cold) for key in "OD"),
    ]
    net.expert.post("round-ratings", round, answers=[severity(net.cold, net.fire, 9)])
    assert net.expert.rows("round-questions", round) == questions[1:]
    net.expert.post("round-ratings", round, answers=[each | {"level": 4} for each in questions[1:]])
    assert net.expert.rows("round-questions", round) == []
    assert column(net.api.get("round-progress", round)["raters"], "done") == [True, False, False]
    assert cells(net.expert.rows("own-ratings", round)) == cells(questions)

    cast.reveal()
    assert cells(net.api.rows("ratings")) == cells(net.api.rows("round-ratings", round)) == cells(questions)
    assert cells(net.api.rows("ratings", mode=net.cold, factor="S")) == [(net.cold, net.fire, "S")]
    assert cells(net.api.rows("ratings", effect=net.noise)) == [(net.worn, net.noise, "S")]
    assert [cell_of(row) for row in net.rows] == [[(cast.experts[0].pk, 9)]] * 3
    late = net.expert.post("round-ratings", round, answers=[severity(net.loose, net.noise)])
    assert late == net.expert.post("round-ratings", round, answers=[severity(net.cold)])
    assert cells(net.expert.rows("late-answers")) == [
        (net.worn, net.noise, "Severity"),
        (net.cold, None, "Severity"),
    ]


def test_an_effect_must_be_named_with_one_of_its_rows(cast, net):
    round = cast.open_round().pk
    for value, field in [
        (severity(net.cold, net.noise), "effect"),
        (severity(net.cold, net.worn), "effect"),
        (severity(net.cold, net.fire) | {"factor": "O"}, "factor"),
        (severity(net.fire), "mode"),
        (severity(net.fire, net.fire), "mode"),
    ]:
        assert net.expert.post("round-ratings", round, answers=[value], expect=400)["field"] == field
        assert net.api.post("agreed-values", values=[value], expect=400)["field"] == field
    for route in (["ratings"], ["agreed-values"], ["own-ratings", round], ["round-progress", round]):
        assert "is an effect" in net.expert.get(*route, mode=net.fire, expect=400)["message"]
    net.api.post("round-lead", round, mode=net.fire, expect=400)
    assert not Rating.objects.exists()


def test_agreed_values_show_and_take_an_effect(net):
    net.api.post("agreed-values", values=[severity(net.cold, net.fire, 9), severity(net.loose)], expect=204)
    assert (own_cell(net.fire), own_cell(net.loose), own_cell(net.cold)) == (9, 5, [])
    assert cells(net.api.rows("agreed-values")) == [(net.worn, net.fire, "S"), (net.loose, None, "S")]
    assert cells(net.api.rows("agreed-values", mode=net.cold)) == [(net.cold, net.fire, "S")]


def test_a_round_on_one_effect(cast, net):
    net.api.post("rounds", items=[{"mode": net.noise}], expect=400)
    items = [{"mode": net.loose, "effect": net.noise}]
    assert "each cause" in net.api.post("rounds", items=items, stage="after", expect=400)["message"]
    round = net.api.post("rounds", items=items, expect=201)["id"]
    assert net.api.rows("round-items", round) == [{"mode": net.worn, "effect": net.noise, "factors": ["S"]}]
    assert net.api.post("round-lead", round, mode=net.loose)["lead"] == net.loose
    net.api.post("round-lead", round, mode=net.cold, expect=400)
    for refused in (severity(net.cold), severity(net.worn, net.fire), severity(net.worn) | {"factor": "O"}):
        net.expert.post("round-ratings", round, answers=[refused], expect=400)
    cast.reveal()
    assert net.expert.post("round-ratings", round, answers=[severity(net.loose)]) == {"outcomes": ["late"]}


def test_a_rows_own_severity_is_kept_but_answers_no_question(cast, net):
    round, member = cast.open_round(), cast.experts[0].pk
    given = [{"mode": row.pk, "factor": key, "level": 3} for row in net.rows for key in "SOD"]
    net.expert.post("round-ratings", round.pk, answers=given)
    progress = progress_of(round)
    assert (progress.cells, progress.answered, progress.finished) == (8, 6, 0)
    assert answers_by_mode(round, round.items.all()) == {(row.pk, member): 2 for row in net.rows}
    net.expert.post("round-ratings", round.pk, answers=[severity(net.worn, net.fire)])
    on_rows = [progress_of(round, mode_id=pk) for pk in (net.loose, net.cold)]
    assert [(each.cells, each.answered, each.finished) for each in on_rows] == [(4, 3, 0), (3, 3, 1)]
    cast.reveal()
    assert own_cell(net.cold) == [(member, 3)]


def test_an_effect_whose_rows_are_gone_is_neither_asked_nor_named_as_a_row(cast, net):
    round = cast.open_round()
    net.expert.post("round-ratings", round.pk, answers=[severity(net.worn, net.noise)])
    archive_modes(actor=cast.facilitator, modes=net.rows[:2])
    assert (progress_of(round).cells, progress_of(round).answered) == (3, 0)
    assert column(net.api.rows("round-items", round.pk), "effect") == [net.fire, None]
    cast.reveal()
    assert net.api.rows("ratings") == []
    assert cells(net.api.rows("round-ratings", round.pk)) == [(net.worn, net.noise, "S")]
    unlink_worksheet(actor=cast.facilitator)
    assert None not in column(net.api.rows("round-ratings", round.pk), "mode")


def test_an_answer_from_the_page_costs_the_same_for_an_effect_as_for_a_row(cast, net):
    round, counts = cast.open_round().pk, []
    for answer in (RatingInput(net.worn, "O", 5), RatingInput(net.fire, "S", 5)):
        with CaptureQueriesContext(connection) as queries:
            save_answers(actor=cast.experts[0], round_id=round, answers=[answer])
        counts.append(sum("SAVEPOINT" not in query["sql"] for query in queries))
    # The member's lock, the items, the factors, what the device has sent, and the write.
    assert counts == [5, 5]


def test_a_round_cannot_outgrow_the_limit_counted_in_questions(cast, net, monkeypatch):
    monkeypatch.setattr("teams.rating.capacity.MAX_RATINGS", 3 * 8 - 1)
    with pytest.raises(RefusedError, match="ratings"):
        cast.open_round()
    monkeypatch.setattr("teams.rating.capacity.MAX_RATINGS", 3 * 8)
    cast.open_round()


def test_too_few_anonymous_answers_leave_an_effects_ratings_standing(cast, net):
    update_project(actor=cast.facilitator, anonymous=True)
    for levels in ([7, 8, 9], [2]):
        round = cast.open_round(cells={net.cold: ["S"]})
        for expert, level in zip(cast.experts, levels, strict=False):
            Caller(expert).post("round-ratings", round.pk, answers=[severity(net.cold, net.fire, level)])
        revealed = net.api.post("round-reveal", round.pk)
    assert revealed["set_aside"] == 1
    [cell] = net.api.rows("ratings")
    assert [(each["who"], each["level"]) for each in cell["ratings"]] == [("", 7), ("", 8), ("", 9)]
    assert [(each["effect"], each["level"]) for each in net.expert.rows("late-answers")] == [(net.fire, 2)]


def test_a_round_after_the_actions_asks_by_row(cast, net):
    net.api.post("actions", mode=net.loose, text="Torque check", expect=201)
    round = cast.open_round(stage="after")
    assert cells(net.expert.rows("round-questions", round.pk)) == [(net.loose, None, key) for key in "SOD"]
    assert column(rating_sheet(cast.experts[0], round)["modes"], "actions") == [["Torque check"]]


def test_the_page_for_opening_a_round_counts_modes_causes_and_questions(cast, net):
    text = " ".join(client_of(cast.facilitator).get(cast.url("round-new")).text.split())
    assert "2 failure modes · 3 causes · 8 questions for each expert" in text
    assert "Loose bolt" in text


def test_a_sheet_asks_each_effect_once(cast, net):
    sheet, row = Sheet(cast, round := cast.open_round(), api=True), net.rows[0].code
    assert [cell.value for cell in sheet.page["B"][5:]] == ["FE1", "FE2", *(each.code for each in net.rows)]
    assert [sheet.cell("FE1", name).value for name in ("Effect", "Failure mode")] == ["Fire", "Leak\nCrack"]
    assert sheet.fill(row, Severity=3).upload(name="Supplier").status_code == 400
    sheet.fill(row, Severity="–", Occurrence=4).fill("FE1", Severity=9)
    receipt = sheet.upload(name="Supplier").json()
    assert (receipt["saved"], receipt["blank"], progress_of(round).answered) == (2, 6, 2)
    assert answers() == {("Supplier", "FE1", "S", 9, "", ""), ("Supplier", row, "O", 4, "", "")}


def test_a_sheet_written_before_there_were_effects_is_still_taken(cast):
    actor = cast.facilitator
    failure, [row] = add_failure(actor, "Leak")
    sheet = Sheet(cast, round := cast.open_round(), api=True).fill(row.code, Severity=8)
    update_part(actor=actor, part=failure, effects=[add_effect(actor, "Fire")])
    assert round.items.get(mode=row).factors == ["D", "O"]
    assert sheet.upload(name="Supplier").json()["saved"] == 1
    assert answers() == {("Supplier", row.code, "S", 8, "", "")}
