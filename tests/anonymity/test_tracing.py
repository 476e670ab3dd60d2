"""Each test tries one way of tracing a rating to its expert, with a member's ordinary rights."""

import base64
import json

import numpy as np
import pytest

from analysis.engine.trust.canonical import dealt
from analysis.results.packing import unpack
from analysis.revisions.services import issue_revision, revision_document
from analysis.revisions.storage import load
from analysis.runs.services import request_run
from teams.fmea.modes import suggest_mode
from teams.models import Rating
from teams.projects.invitations import invite, join
from teams.projects.members import remove_member, update_member
from teams.projects.services import update_project
from teams.rating.rounds import lead
from tests.access.full_project import text_of
from tests.api.calls import Caller, column
from tests.importing.test_rating_sheets import Sheet
from tests.project_file.test_project_file import download, rows_of
from tests.support.cast import client_of

NAMES = ("Designer", "Operator", "Inspector")


def test_nobody_can_be_left_out_even_of_a_run_that_holds_the_authors(ranked):
    run, viewer = ranked.project.runs.first(), Caller(ranked.viewer)
    assert viewer.get("run-what-if", run.pk)["experts"] == list(NAMES)
    update_project(actor=ranked.facilitator, anonymous=True)

    assert viewer.get("run-what-if", run.pk)["experts"] == []
    asked = {"run": run.pk, "mode": ranked.modes[0].pk} | {f"weight:{key}": 1 / 3 for key in "SOD"}
    client, url = client_of(ranked.viewer), ranked.url("what-if")
    as_it_is = client.get(url, asked)
    assert 'name="without"' not in as_it_is.text
    for who in ("Designer", "Expert 1", "Expert 2", "Expert 3"):
        assert viewer.post("run-what-if", run.pk, without=who, expect=400)["field"] == "without"
        tried = client.get(url, asked | {"without": who})
        assert "without" in tried.context["form"].errors
        assert tried.context["moves"] == as_it_is.context["moves"]


def test_a_run_and_its_study_are_the_same_whoever_gave_which_rating(cast):
    round = cast.rate_everything()
    named = cast.rank(sensitivity=False).load_ranking()
    update_project(actor=cast.facilitator, anonymous=True)
    before = cast.rank()
    # Pass on one cell's ratings only, so that the three sets of ratings are new ones.
    designer, operator, _inspector = cast.experts
    for giver, taker in ((designer, cast.viewer), (operator, designer), (cast.viewer, operator)):
        round.ratings.filter(member=giver, mode=cast.modes[0], factor__key="O").update(member=taker)
    request_run(cast.project)
    after = cast.rank()

    assert after.pk != before.pk
    assert np.array_equal(after.frozen_input().ratings, before.frozen_input().ratings)
    assert after.load_ranking().as_json() == before.load_ranking().as_json()
    assert (after.sensitivity.agenda, after.sensitivity.stability) == (
        before.sensitivity.agenda,
        before.sensitivity.stability,
    )
    for key, method in named.methods.items():
        assert after.load_ranking().methods[key].ranks == method.ranks
        assert after.load_ranking().methods[key].scores == pytest.approx(method.scores)


def test_dealing_keeps_every_cell_and_treats_like_modes_alike():
    draw = np.random.default_rng(1)
    given = [
        (factor, expert, draw.integers(1, 11), draw.choice([0.5, 1]))
        for factor in range(3)
        for expert in range(2 + factor)
    ]
    ratings = np.array([(mode, *each) for mode in (0, 3) for each in given], dtype=float)
    result = dealt(draw.permutation(ratings), 5)
    assert sorted(result[:, [0, 1, 3, 4]].tolist()) == sorted(ratings[:, [0, 1, 3, 4]].tolist())
    assert len(np.unique(result[:, :3], axis=0)) == len(ratings)
    assert np.array_equal(result[: len(given), 1:], result[len(given) :, 1:])


def test_no_stored_result_ties_one_experts_three_ratings_together(ranked):
    run, viewer = ranked.project.runs.first(), Caller(ranked.viewer)
    revision = issue_revision(actor=ranked.facilitator, note="First")
    assert viewer.get("run-agreement", run.pk)["split_classes"]
    update_project(actor=ranked.facilitator, anonymous=True)

    assert viewer.get("run-agreement", run.pk)["split_classes"] == []
    tables = json.loads(download(ranked))
    for assessment in (
        viewer.get("run-results", run.pk)["assessment"],
        revision_document(revision).ranking.as_json()["assessment"],
        unpack(base64.b64decode(rows_of(tables, "runs")[0]["results"]))[0]["assessment"],
        load(base64.b64decode(rows_of(tables, "revisions")[0]["content"])).ranking.as_json()["assessment"],
    ):
        assert assessment["expert_agreement"]["split_classes"] == []
    workbook = client_of(ranked.viewer).post(
        ranked.url("exports"), {"format": "xlsx", "revision": revision.pk}
    )
    assert "Between experts, by factor" in text_of(workbook)
    assert "Split on Action Priority" not in text_of(workbook)


def test_progress_is_the_same_whoever_answers_the_row_on_screen(anonymous):
    round, mode = anonymous.open_round(), anonymous.modes[0]
    lead(actor=anonymous.facilitator, round=round, mode_id=mode.pk)
    api, client = Caller(anonymous.viewer), client_of(anonymous.viewer)
    seen = []
    for expert in (0, 2):
        Rating.objects.all().delete()
        for key in "SOD":
            anonymous.answer(expert, 0, key, 5)
        seen.append([api.get("round-progress", round.pk, **query) for query in ({}, {"mode": mode.pk})])
    assert seen[0] == seen[1]
    assert [(r["member"], r["name"], r["done"]) for r in seen[0][1]["raters"]] == [
        (None, "", True),
        (None, "", False),
        (None, "", False),
    ]
    pages = [anonymous.url("round", round.pk), anonymous.url("project"), anonymous.url("round-progress")]
    for page in (client.get(url).text for url in pages):
        assert "3 of 27" in page
        assert not any(name in page for name in NAMES)
    assert "1/3" in client.get(pages[0]).text


def test_a_change_of_role_does_not_show_which_rows_were_that_experts(anonymous):
    round, api, expert = anonymous.open_round(), Caller(anonymous.viewer), anonymous.experts[0]
    anonymous.answer(0, 1, "S", 7)

    def seen():
        return [api.get("round-progress", round.pk, mode=mode.pk) for mode in anonymous.modes]

    before = seen()
    update_member(actor=anonymous.facilitator, member=expert, role="viewer")
    assert seen() == before
    remove_member(actor=anonymous.facilitator, member=expert)
    assert seen() == before


def test_a_sheets_receipt_does_not_tell_which_cells_its_expert_answered(anonymous):
    round = anonymous.open_round()
    anonymous.answer(0, 0, "S", 7)
    sheet = Sheet(anonymous, round, api=True).fill("FM1", Severity=1)
    receipts = [sheet.upload(expert=expert.pk).json() | {"expert": 0} for expert in anonymous.experts[:2]]
    assert receipts[0] == receipts[1]
    assert len(set(anonymous.project.events.filter(note="Round 1").values_list("after"))) == 1
    assert anonymous.experts[0].ratings.get().level == 7


def test_taking_over_a_seat_shows_neither_its_answers_nor_their_cells(rated):
    rated.open_round()
    rated.answer(0, 0, "S", 9)
    member = join(invitation=invite(actor=rated.facilitator, member=rated.experts[0]), user=None)
    sheet = client_of(member).get(rated.url("rate-sheet")).json()
    assert sheet["answers"] == {}
    assert [("own" in cell) for cell in sheet["earlier"].values()] == [False] * 9


def test_removing_someone_shows_nothing_of_their_ratings(anonymous):
    anonymous.open_round()
    anonymous.answer(0, 0, "S", 9)
    anonymous.reveal()
    api = Caller(anonymous.viewer)
    before = api.rows("ratings")
    for member in anonymous.experts[:2]:
        remove_member(actor=anonymous.facilitator, member=member)
    assert api.rows("ratings") == before
    assert column(api.get("weights")["experts"], "name") == ["Inspector"]


def test_a_suggestion_has_no_author(anonymous):
    suggest_mode(actor=anonymous.experts[0], name="Hose bursts")
    assert column(Caller(anonymous.facilitator).rows("suggestions"), "member") == [None]
    tables = json.loads(download(anonymous))
    names = {row["id"]: row["name"] for row in rows_of(tables, "members")}
    assert [names[row["member"]] for row in rows_of(tables, "suggestions")] == ["Anonymous expert 1"]
