from tests.api.calls import Caller, column


def test_an_owner_reports_on_an_action_and_only_a_facilitator_changes_the_rest(cast, api):
    owner, other = Caller(cast.experts[0]), Caller(cast.experts[1])
    fields = {"mode": cast.modes[0].pk, "text": "Fit a double seal", "due_on": "2020-01-01"}
    pk = api.post("actions", **fields, owner=cast.experts[0].pk, expect=201)["id"]
    undated = api.post("actions", mode=cast.modes[1].pk, text="Inspect", expect=201)["id"]
    assert [column(api.rows("actions", overdue=flag), "id") for flag in ("true", "false")] == [
        [pk],
        [undated],
    ]
    assert [c.client.get("/api/v1/me/actions/").json()["count"] for c in (owner, other)] == [1, 0]
    other.patch("action", pk, status="completed", expect=403)
    owner.patch("action", pk, text="Do nothing", expect=403)
    owner.delete("action", pk, expect=403)
    done = owner.patch("action", pk, status="completed", evidence="Report 12")
    assert (bool(done["completed_on"]), done["is_overdue"]) == (True, False)
    api.patch("action", pk, mode=cast.modes[1].pk, expect=400)
    assert api.patch("action", pk, **done | {"owner": None})["owner"] is None
    api.delete("action", pk)
    assert column(api.rows("actions"), "id") == [undated]


def test_risk_before_and_after_and_what_is_uncovered(cast, api):
    seal = cast.modes[0].pk
    api.patch("mode", seal, agreed={"S": 10, "O": 8, "D": 5})
    cast.rank()
    assert [row["mode"]["id"] for row in api.rows("risks", uncovered="true")] == [seal]
    api.post("actions", mode=seal, text="Redesign", after={"O": 11}, expect=400)
    api.post("actions", mode=seal, text="Redesign", after={"O": 1}, expect=201)
    risk = api.rows("risks")[0]
    assert [(risk[side]["rpn"], risk[side]["priority"]) for side in ("before", "after")] == [
        (400, "H"),
        (50, "L"),
    ]
    assert api.rows("risks", uncovered="true") == []
