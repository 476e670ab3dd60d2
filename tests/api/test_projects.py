"""Projects, factors, the worksheet and the team."""

from django.test import Client

from teams.fmea.modes import add_modes
from teams.models import Project
from tests.api.calls import Caller, column
from tests.support.cast import MODES

PROJECTS = "/api/v1/projects/"


def test_a_project_is_started_listed_edited_archived_and_restored(api):
    made = api.client.post(PROJECTS, {"name": "شیر بخار", "factors": ["O", "S"], "levels": 5}).json()
    assert column(api.client.get(PROJECTS).json()["results"], "name") == ["Pump", "شیر بخار"]
    api.project_id = made["id"]
    assert [(f["key"], f["levels"]) for f in api.rows("factors")] == [("S", 5), ("O", 5)]
    edited = api.patch("project", **made | {"number": "F-7", "header": [["Plant", "North"]]})
    assert (edited["number"], edited["header"], edited["role"]) == (
        "F-7",
        [["Plant", "North"]],
        "facilitator",
    )
    api.delete("project")
    assert api.patch("project", name="Valve", expect=409)["code"] == "conflict"
    assert api.patch("project", name="Valve", archived=False)["name"] == "Valve"
    assert column(api.rows("history", subject="name"), "after") == ["Valve"]


def test_starting_a_project_needs_the_right(cast, api):
    cast.facilitator.user.can_create_projects = False
    cast.facilitator.user.save()
    assert api.client.get("/api/v1/me/").json()["can_create_projects"] is False
    assert api.client.post(PROJECTS, {"name": "Valve"}).status_code == 403
    assert Project.objects.count() == 2


def test_a_factor_with_its_own_scale_is_fixed_in_length_once_rated(cast, api):
    cost = api.post("factors", name="Cost", scale=[{"term": "Cheap"}, {"term": "Dear"}], expect=201)
    assert (cost["key"], cost["scale"][1]) == ("Cost", {"term": "Dear", "criterion": ""})
    assert api.patch("factor", cost["id"], name="Repair cost")["scale"] == cost["scale"]
    api.patch("mode", cast.modes[0].pk, agreed={"Cost": 2})
    assert "has ratings" in api.patch("factor", cost["id"], scale=[{"term": "x"}] * 3, expect=400)["message"]
    api.delete("factor", cost["id"], expect=400)
    api.patch("mode", cast.modes[0].pk, agreed={"Cost": None})
    api.delete("factor", cost["id"])
    assert column(api.rows("factors"), "key") == ["S", "O", "D"]


def test_modes_are_added_moved_searched_and_archived(cast, api):
    mode = api.post("modes", name="Pipe bursts", extra={"Line": "B"}, agreed={"S": 9}, expect=201)
    assert (mode["code"], mode["extra"], mode["agreed"]) == ("FM4", {"Line": "B"}, {"S": 9})
    api.post("modes-move", modes=[mode["id"]], after=None, expect=204)
    assert column(api.rows("modes"), "name") == ["Pipe bursts", *MODES]
    assert column(api.rows("modes", search="SHAFT"), "code") == ["FM2"]
    api.delete("mode", mode["id"])
    assert column(api.rows("modes", archived="true"), "id") == [mode["id"]]
    restored = api.patch("mode", mode["id"], archived=False, extra={"Shift": "2"})
    assert restored == mode | {"extra": {"Line": "B", "Shift": "2"}}


def test_many_modes_are_added_all_or_none_and_come_in_pages(api):
    rows = [{"name": f"Mode {number}", "agreed": {"S": 5}} for number in range(150)]
    refused = api.post("modes-bulk", modes=[*rows, {"code": "X9", "agreed": {"S": 11}}], expect=400)
    assert refused["message"].startswith("X9: “11” is not on the Severity scale")
    assert api.get("modes")["count"] == 3
    assert len(api.post("modes-bulk", modes=rows, expect=201)["modes"]) == 150
    first = api.get("modes")
    second = api.client.get(first["next"]).json()
    assert column(first["results"] + second["results"], "name") == MODES + column(rows, "name")
    assert (len(first["results"]), second["next"], len(api.rows("modes", page_size=7))) == (100, None, 7)
    assert "20,000" in api.post("modes-bulk", modes=[{}] * 20_001, expect=400)["message"]


def test_an_edit_from_an_outdated_copy_overwrites_nothing(cast, api):
    pk = cast.modes[0].pk
    api.patch("mode", pk, name="Seal weeps", was={"name": "Seal leaks"})
    conflict = api.patch("mode", pk, name="Seal drips", cause="Wear", was={"name": "Seal leaks"}, expect=409)
    assert conflict["details"] == [{"mode": pk, "column": "name", "current": "Seal weeps"}]
    assert api.get("mode", pk)["cause"] == ""
    assert "no column" in api.patch("mode", pk, agreed={"": 5}, expect=400)["message"]
    assert "32,000" in api.patch("mode", pk, cause="x" * 32_001, expect=400)["message"]


def test_a_suggestion_is_seen_by_its_author_and_the_facilitator_who_decides(cast, api):
    author, other = Caller(cast.experts[0]), Caller(cast.experts[1])
    pk = author.post("suggestions", name="Impeller erodes", expect=201)["id"]
    assert [len(each.rows("suggestions")) for each in (api, author, other)] == [1, 1, 0]
    author.post("suggestion-decide", pk, accept=True, expect=403)
    assert api.post("suggestion-decide", pk, accept=True)["status"] == "accepted"
    assert api.rows("modes")[-1]["name"] == "Impeller erodes"
    api.post("suggestion-decide", pk, accept=False, expect=409)


def test_a_seat_is_added_handed_over_removed_and_restored(cast, api):
    member = api.post("members", name="Welder", expect=201)
    assert (member["role"], member["has_joined"]) == ("expert", False)
    welder = Client()
    welder.post(api.post("invitations", member=member["id"], expect=201)["url"])
    assert api.patch("member", member["id"], role="viewer") == member | {
        "role": "viewer",
        "rates": False,
        "has_joined": True,
    }
    api.delete("member", member["id"])
    assert welder.get(api.url("project")).status_code == 404
    api.patch("member", member["id"], removed=False)
    assert welder.get(api.url("project")).json()["member"] == member["id"]
    assert "needs a facilitator" in api.delete("member", cast.facilitator.pk, expect=400)["message"]


def test_a_revoked_invitation_is_dead_and_no_longer_listed(cast, api):
    invitation = api.post("invitations", role="viewer", days=1, expect=201)
    assert api.rows("invitations") == [invitation]
    Caller(cast.experts[0]).get("invitations", expect=403)
    api.delete("invitation", invitation["id"])
    assert (api.rows("invitations"), Client().get(invitation["url"]).status_code) == ([], 404)


def test_another_projects_ids_in_a_body_are_refused_like_unused_ones(ranked, api):
    [foreign] = add_modes(actor=ranked.outsider, rows=[{"name": "Sibling's secret"}])
    foreign_run = Caller(ranked.outsider).post("runs", expect=202)["id"]
    own, run, round = ranked.modes[0].pk, ranked.project.runs.first().pk, ranked.open_round().pk
    api.patch("member", ranked.facilitator.pk, rates=True)
    revision = api.get("project")["revision"]

    def refusals(mode, member, other_run):
        cell = {"mode": mode, "factor": "S", "level": 5}
        errors = [
            api.post("modes-bulk", modes=[{}], after=mode, expect=400),
            api.post("modes-move", modes=[mode], after=None, expect=400),
            api.post("modes-move", modes=[own], after=mode, expect=400),
            api.post("agreed-values", values=[cell], expect=400),
            api.post("round-ratings", round, answers=[cell], expect=400),
            api.post("round-lead", round, mode=mode, expect=400),
            api.post("actions", mode=mode, text="Fix", expect=400),
            api.post("actions", mode=own, owner=member, text="Fix", expect=400),
            api.post("invitations", member=member, expect=400),
            api.post("weights", experts=[{"member": member, "weight": 2}], expect=400),
            api.post("run-what-if", run, cells=[cell], expect=400),
            api.get("run-working", run, "rpn", mode=mode, expect=400),
            api.get("run-comparison", run, before=other_run, expect=400),
        ]
        return ["".join(c for c in error["message"] if not c.isdigit()) for error in errors]

    assert refusals(foreign.pk, ranked.outsider.pk, foreign_run) == refusals(99_999, 99_999, 99_999)
    assert api.get("project")["revision"] == revision
    ranked.reveal()
    api.post("rounds", items=[{"mode": foreign.pk}], expect=400)
    for name, pk in (
        ("mode", foreign.pk),
        ("member", ranked.outsider.pk),
        ("run", foreign_run),
        ("mode", 10**30),
    ):
        api.get(name, pk, expect=404)
