"""A slip, an absent expert's vote or a mean must not pass for the team's judgement."""

import pytest

from analysis.meeting import review
from analysis.meeting.narrowing import narrowing
from analysis.runs.team_values import team_values
from teams.fmea.cells import Edit, edit_cells
from teams.models import AgreedValue, LateAnswer, Project, Rating
from teams.rating.agreed_values import AgreedValueInput, agree
from teams.rating.page_data import rating_sheet
from teams.rating.ratings import RatingInput, save_answers
from teams.rating.replacing import lone_answers, replaced_levels
from teams.rating.rounds import all_rounds
from tests.meeting import linked_team
from tests.project_file.test_project_file import download, upload
from tests.support.cast import client_of


def api(cast, route, *ids, post=None, member=None):
    client, url = client_of(member or cast.facilitator), cast.url(f"api-{route}", *ids)
    return client.get(url) if post is None else client.post(url, post, "application/json")


def page(cast, route, *ids, member=None, query=""):
    return " ".join(client_of(member or cast.facilitator).get(cast.url(route, *ids) + query).text.split())


def settle(cast, subject, key, level, rationale=""):
    agree(actor=cast.facilitator, agreed_values=[AgreedValueInput(subject.pk, key, level, rationale)])


def rate(cast, subject, key, levels, **options):
    """Opens a round on one cell, which the first experts answer."""
    round = cast.open_round(cells={subject.pk: [key]}, **options)
    for expert, level in zip(cast.experts, levels, strict=False):
        save_answers(actor=expert, round_id=round.pk, answers=[RatingInput(subject.pk, key, level)])
    return round


def counted(cast, subject, key):
    ratings = (
        Rating.objects.counted(cast.project).filter(mode=subject.pk, factor__key=key).exclude(level=None)
    )
    return sorted(ratings.values_list("level", flat=True))


def make_anonymous(cast):
    Project.objects.filter(pk=cast.project.pk).update(anonymous=True)
    cast.project.refresh_from_db()


@pytest.fixture(params=["row", "effect"])
def agreed_nine(request, cast):
    """A severity that was typed in as 9, and never rated."""
    if request.param == "row":
        subject, rows = cast.modes[0], cast.modes[:1]
    else:
        linked = linked_team.link(cast)
        subject, rows = linked.leak, linked.rows
    settle(cast, subject, "S", 9, "Loss of braking")
    for row in rows:
        settle(cast, row, "O", 4)
        settle(cast, row, "D", 4)
    return subject


def test_one_slip_over_an_agreed_nine_is_warned_of_disputed_and_undone_in_a_click(cast, agreed_nine):
    round = rate(cast, agreed_nine, "S", [1])
    for route, ids in (("round", [round.pk]), ("projector", []), ("project", [])):
        assert "A single answer would replace an agreed value in 1 question." in page(cast, route, *ids)
    assert api(cast, "round-progress", round.pk).json()["lone_answers"]["over_agreed"] == 1
    cast.reveal()
    [cell] = api(cast, "round-cells", round.pk).json()["results"]
    assert (cell["was"], cell["spread"], cell["is_disputed"]) == (9, 0, True)
    assert api(cast, "round-accept", round.pk, post={}).status_code == 400

    [item] = api(cast, "run-agenda", cast.rank().pk).json()["results"]
    assert (item["was"], item["low"], item["high"], item["is_above_line"]) == (9, 1, 9, True)
    assert "1 agreed value was replaced" in page(cast, "results")
    for text in (
        page(cast, "round", round.pk),
        page(cast, "agenda"),
        page(cast, "projector", query="?agenda"),
    ):
        assert "Was agreed at 9" in text
        assert "Keep 9" in text
    form = {"mode": cell["mode"], "effect": cell["effect"] or "", "factor": "S", "level": "", "keep": "9"}
    client_of(cast.facilitator).post(cast.url("agree"), form)
    kept = AgreedValue.objects.get(mode=agreed_nine.pk, factor__key="S")
    assert (kept.level, kept.rationale) == (9, "Loss of braking")


@pytest.mark.parametrize(
    ("key", "was", "levels", "is_disputed"),
    [("O", 5, [4, 4], False), ("O", 5, [3, 3], True), ("S", 9, [8, 8], True), ("S", 9, [9, 10], False)],
)
def test_what_departs_from_an_agreed_value(cast, key, was, levels, is_disputed):
    settle(cast, cast.modes[0], key, was)
    rate(cast, cast.modes[0], key, levels)
    assert bool(review.triage(cast.reveal()).disputed) == is_disputed


def test_a_departure_outlasts_other_rounds_until_its_ratings_are_replaced(ranked):
    shaft = ranked.modes[1]
    settle(ranked, shaft, "D", 8)
    slip = rate(ranked, shaft, "D", [3], afresh=True)
    ranked.reveal()
    rate(ranked, ranked.modes[2], "S", [5])
    ranked.reveal()
    assert [item.was for item in ranked.rank().load_agenda().items if item.was] == [8]
    again = rate(ranked, shaft, "D", [3, 3, 3])
    ranked.reveal()
    assert [api(ranked, "round-cells", r.pk).json()["results"][0]["was"] for r in (slip, again)] == [8, None]


@pytest.mark.parametrize("level", [1, 9, None])
def test_the_warning_is_the_same_whatever_was_answered(cast, agreed_nine, level):
    assert lone_answers(rate(cast, agreed_nine, "S", [level])) == (1, 0)


def test_no_warning_for_an_answer_that_anonymity_sets_aside(ranked):
    make_anonymous(ranked)
    settle(ranked, ranked.modes[0], "S", 9)
    assert lone_answers(rate(ranked, ranked.modes[0], "S", [1], afresh=True)) == (0, 0)
    ranked.reveal()
    assert counted(ranked, ranked.modes[0], "S") == [7, 7, 8]


def test_a_cancelled_round_changes_nothing_and_reveals_nothing(cast, agreed_nine):
    before = team_values(cast.project)
    round = rate(cast, agreed_nine, "S", [1, 2])
    reply = api(cast, "round-cancel", round.pk, post={}).json()
    assert (reply["is_open"], reply["revealed_at"], bool(reply["cancelled_at"])) == (False, None, True)
    for route in ("round-ratings", "round-cells", "rating-sheet"):
        assert api(cast, route, round.pk).status_code == 409
    for route in ("round-reveal", "round-cancel"):
        assert api(cast, route, round.pk, post={}).status_code == 409
    late = {"answers": [{"mode": cast.modes[0].pk, "factor": "S", "level": 3}]}
    assert api(cast, "round-ratings", round.pk, post=late, member=cast.experts[2]).status_code == 409
    assert not Rating.objects.exists()
    assert not LateAnswer.objects.exists()
    assert team_values(cast.project) == before
    assert "Round 1 was cancelled" in page(cast, "round", round.pk)
    assert "Cancelled" in page(cast, "rounds")
    assert cast.open_round().number == 2


def test_a_revealed_round_cannot_be_cancelled(ranked):
    assert api(ranked, "round-cancel", ranked.project.rounds.get().pk, post={}).status_code == 409
    assert Rating.objects.count() == 27


@pytest.mark.parametrize(
    ("afresh", "levels", "expected"),
    [(True, [4, 5], [4, 5]), (False, [4, 5], [4, 5, 8]), (True, [None], [5, 8]), (True, [], [2, 5, 8])],
)
def test_a_fresh_round_sets_an_absent_experts_vote_aside(ranked, afresh, levels, expected):
    rate(ranked, ranked.modes[0], "O", levels, afresh=afresh)
    ranked.reveal()
    assert counted(ranked, ranked.modes[0], "O") == expected


def test_a_fresh_round_on_an_effect(cast):
    leak = linked_team.rate(cast).leak
    assert lone_answers(rate(cast, leak, "S", [9], afresh=True)) == (0, 1)
    cast.reveal()
    assert counted(cast, leak, "S") == [9]


def test_only_the_browser_starts_afresh_unasked_and_not_on_disputes(ranked):
    client, first = client_of(ranked.facilitator), ranked.project.rounds.get()
    for start, expected in (
        (lambda: client.post(ranked.url("round-new"), {"scope": "all"}), True),
        (lambda: client.post(ranked.url("round-new"), {"scope": "all", "carry": "on"}), False),
        (lambda: client.post(ranked.url("round", first.pk), {"again": ""}), False),
        (lambda: api(ranked, "rounds", post={}), False),
        (lambda: api(ranked, "rounds", post={"afresh": True}), True),
    ):
        start()
        round = ranked.project.rounds.get(revealed_at=None)
        assert round.afresh == expected
        client.post(ranked.url("round-cancel", round.pk))


def test_a_carried_vote_shows_its_round_and_counts_in_the_narrowing(ranked):
    seal = ranked.modes[0]
    second = rate(ranked, seal, "O", [4, 4])
    ranked.reveal()
    assert "1 vote from round 1" in page(ranked, "round", second.pk)
    assert (narrowing(ranked.project)[1].before, narrowing(ranked.project)[1].after) == (6, 4)
    rate(ranked, seal, "O", [4, 4, 5])
    ranked.reveal()
    # 2 5 8, then 4 4 and the carried 8, then 4 4 5.
    assert [(step.before, step.after) for step in narrowing(ranked.project)[1:]] == [(6, 4), (4, 1)]


def test_a_fresh_round_hides_the_earlier_values_from_its_raters(ranked):
    expert, first = ranked.experts[0], ranked.project.rounds.get()
    round = ranked.open_round(afresh=True)
    assert rating_sheet(expert, round)["earlier"] == {}
    assert "Top risks" not in page(ranked, "project", member=expert)
    for route, *ids in (
        ["results"],
        ["agenda"],
        ["actions"],
        ["mode", ranked.modes[0].pk],
        ["round", first.pk],
    ):
        assert "Hidden while you rate" in page(ranked, route, *ids, member=expert)
        for other in (ranked.viewer, ranked.facilitator):
            assert "Hidden while you rate" not in page(ranked, route, *ids, member=other)
    ranked.reveal()
    assert "Hidden while you rate" not in page(ranked, "results", member=expert)


def test_a_severity_that_straddles_nine_leads_the_agenda(ranked):
    # At an occurrence of 1 it is a Low priority whatever its severity.
    settle(ranked, ranked.modes[1], "O", 1)
    rate(ranked, ranked.modes[1], "S", [7, 10, 10])
    ranked.reveal()
    first = api(ranked, "run-agenda", ranked.rank().pk).json()["results"][0]
    assert (first["mode"]["code"], first["factor"], first["is_above_line"]) == ("FM2", "S", True)


def test_an_effect_that_straddles_nine_leads_though_another_outweighs_it(cast):
    linked = linked_team.rate(cast, noise=(2, 2, 9))
    rate(cast, linked.rows[0], "O", [1, 6, 10])
    cast.reveal()
    items = api(cast, "run-agenda", cast.rank().pk).json()["results"]
    assert [item["effect"] for item in items] == [linked.leak.pk, linked.noise.pk, None]


@pytest.mark.parametrize("is_anonymous", [False, True])
def test_a_high_that_one_expert_sees_is_flagged_even_within_the_tolerance(cast, is_anonymous):
    if is_anonymous:
        make_anonymous(cast)
    linked = linked_team.link(cast)
    # With O 4 and D 5, a severity of 8 is Medium and one of 9 is High.
    levels = {(linked.leak, "S"): (8, 8, 8), (linked.noise, "S"): (8, 8, 9)}
    levels |= {(linked.rows[0], "O"): (4, 4, 4), (linked.rows[0], "D"): (5, 5, 6)}
    linked_team.answer(cast, cast.open_round(), levels)
    cast.reveal()
    [item] = api(cast, "run-agenda", cast.rank().pk).json()["results"]
    assert (item["effect"], item["hides_high"]) == (linked.noise.pk, True)
    assert "In 1 rating, the highest answer points to a High" in page(cast, "results")
    assert "Hidden High" in page(cast, "agenda", query="?show=hidden-highs")


def test_the_projector_walks_the_agenda(ranked):
    seal = ranked.modes[0]
    edits = [Edit(seal.pk, "cause", "Worn lip"), Edit(seal.pk, "prevention_control", "Hardened shaft")]
    edit_cells(actor=ranked.facilitator, edits=edits)
    text = page(ranked, "projector", query="?agenda")
    criterion = ranked.project.factors.get(key="O").scale[7]["term"]
    assert all(
        each in text for each in ("Dispute 1 of 2", "Worn lip", "Hardened shaft", f"<b>{criterion}</b>")
    )
    settle(ranked, seal, "O", 4)
    assert "Dispute 1 of 1" in page(ranked, "projector", query="?agenda")
    settle(ranked, ranked.modes[2], "D", 4)
    ranked.rank()
    assert "Nothing is disputed" in page(ranked, "projector", query="?agenda")


def test_the_project_file_carries_fresh_and_cancelled_rounds_and_what_was_replaced(ranked):
    seal = ranked.modes[0]
    settle(ranked, seal, "S", 9)
    api(ranked, "round-cancel", rate(ranked, seal, "S", [2]).pk, post={})
    rate(ranked, seal, "S", [1], afresh=True)
    ranked.reveal()
    ranked.open_round()
    copy = upload(ranked.facilitator, download(ranked))
    rounds = [(each.afresh, bool(each.cancelled_at), each.is_open) for each in all_rounds(copy)]
    assert rounds == [(False, False, False), (False, True, False), (True, False, False), (False, False, True)]
    assert list(replaced_levels(copy).values()) == [9]
