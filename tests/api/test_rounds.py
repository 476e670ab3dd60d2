"""Rounds, ratings and agreed values: blind until the reveal, and anonymous where that was promised."""

import json

import pytest

from tests.api.calls import Caller, column
from tests.api.reading import read_everything


def test_a_round_from_opening_to_agreement(cast, api):
    seal, shaft = (mode.pk for mode in cast.modes[:2])
    designer, operator = Caller(cast.experts[0]), Caller(cast.experts[1])
    items = [{"mode": seal, "factors": ["S"]}, {"mode": seal, "factors": ["O"]}, {"mode": shaft}]
    round = api.post("rounds", title="Morning", items=items, expect=201)["id"]
    api.post("rounds", expect=409)
    assert designer.rows("round-items", round) == [
        {"mode": seal, "effect": None, "factors": ["O", "S"]},
        {"mode": shaft, "effect": None, "factors": []},
    ]
    assert api.post("round-lead", round, mode=shaft)["lead"] == shaft

    def answers(severity, occurrence):
        return [
            {"mode": seal, "factor": "S", "level": severity},
            {"mode": seal, "factor": "O", "level": occurrence},
        ]

    assert designer.post("round-ratings", round, answers=answers(7, 2)) == {"outcomes": ["saved"] * 2}
    operator.post("round-ratings", round, answers=answers(7, 6))
    assert column(designer.rows("own-ratings", round), "level") == [7, 2]
    progress = api.get("round-progress", round)
    assert (progress["cells"], column(progress["raters"], "answered")) == (5, [2, 2, 0])
    assert api.get("round-progress", round, mode=seal)["expected"] == 6

    assert api.post("round-reveal", round)["is_open"] is False
    [cell] = api.rows("round-ratings", round, factor="O")
    assert [(rating["who"], rating["level"]) for rating in cell["ratings"]] == [
        ("Designer", 2),
        ("Operator", 6),
    ]
    assert [(c["factor"], c["spread"]) for c in api.rows("round-cells", round, show="disputed")] == [("O", 4)]
    assert api.post("round-accept", round) == {"accepted": 1}
    api.post(
        "agreed-values",
        values=[{"mode": seal, "factor": "O", "level": 3, "rationale": "Field data"}],
        expect=204,
    )
    assert [(v["level"], v["rationale"]) for v in api.rows("agreed-values")] == [
        (7, "Undisputed"),
        (3, "Field data"),
    ]
    assert column(api.rows("round-cells", round), "agreed") == [7, 3]
    assert column(api.rows("narrowing"), "spread") == [2]

    assert designer.post("round-ratings", round, answers=answers(1, 1)) == {"outcomes": ["late"] * 2}
    assert [len(each.rows("late-answers")) for each in (designer, operator)] == [2, 0]
    assert [column(cell["ratings"], "level") for cell in api.rows("ratings", mode=seal)] == [[7, 7], [2, 6]]


def test_bulk_rating_is_all_or_nothing_and_safe_to_repeat(cast):
    round, designer = cast.open_round().pk, Caller(cast.experts[0])
    answer = {"mode": cast.modes[0].pk, "factor": "S"}
    error = designer.post(
        "round-ratings", round, answers=[answer | {"level": 4}, answer | {"level": 11}], expect=400
    )
    assert "“11” is not on the Severity scale" in error["message"]
    assert designer.rows("own-ratings", round) == []
    for level, sequence in ((4, 1), (6, 2), (4, 1)):
        designer.post(
            "round-ratings", round, device="script", answers=[answer | {"level": level, "sequence": sequence}]
        )
    assert column(designer.rows("own-ratings", round), "level") == [6]
    Caller(cast.viewer).post("round-ratings", round, answers=[answer | {"level": 4}], expect=403)


@pytest.mark.study
@pytest.mark.walk
def test_nothing_that_others_can_read_depends_on_an_open_rounds_ratings(ranked):
    ranked.open_round()
    ranked.answer(0, 0, "S", 2, confidence="VL", reason="Seen at the test rig")
    readers = [Caller(member) for member in (ranked.facilitator, ranked.experts[1])]
    before = [read_everything(reader, ranked) for reader in readers]
    ranked.answer(0, 0, "S", 9, confidence="VH", reason="Seen in the field")
    assert [read_everything(reader, ranked) for reader in readers] == before
    assert "Seen in the field" in json.dumps(read_everything(Caller(ranked.experts[0]), ranked))


@pytest.mark.study
@pytest.mark.walk
def test_an_anonymous_project_reads_the_same_whoever_gave_which_rating(cast, api):
    api.patch("project", anonymous=True)
    cast.project.refresh_from_db()
    round = cast.rate_everything()
    cast.rank()
    before = read_everything(api, cast)
    assert {v["who"] for cell in api.rows("ratings") for v in cell["ratings"]} == {""}
    run = cast.project.runs.first().pk
    assert api.get("run-what-if", run)["experts"] == []
    api.post("run-what-if", run, without="Designer", expect=400)

    designer, operator, _inspector = cast.experts
    for giver, taker in ((designer, cast.viewer), (operator, designer), (cast.viewer, operator)):
        round.ratings.filter(member=giver).update(member=taker)
    after = read_everything(api, cast)
    # The project file deals the ratings to stand-in members at random, so no two are alike.
    address = api.url("project-file")
    assert after | {address: ""} == before | {address: ""}
    ratings = json.loads(after[address])["tables"]["ratings"]
    members = {row[ratings["columns"].index("member")] for row in ratings["rows"]}
    assert (len(members), members & set(column(api.rows("members"), "id"))) == (3, set())
    assert "promise of anonymity" in api.patch("project", anonymous=False, expect=400)["message"]
