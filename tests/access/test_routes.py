"""Every route and method, tried by every role."""

import pytest
from django.urls import reverse

from teams.fmea.modes import add_modes
from teams.models import Event, Rating
from teams.projects.members import update_member
from teams.rating.rounds import open_round
from tests.access.full_project import text_of, undone
from tests.access.table import AUDIENCES, MEMBERS, ROLES, RULES, routes
from tests.support.cast import MODES

# Words that only the project's members may read. An invitation tells its holder the project's name.
CONFIDENTIAL = ["Pump", *MODES, "Inspector", "Harden the shaft", "Hose bursts", "Bearing", "valve.csv"]
OF_A_REVEALED_ROUND = ("api-round-ratings", "api-round-cells")
ACCEPT = "application/json, */*"
METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")


def send(client, method, address):
    cookies = {name: morsel.value for name, morsel in client.cookies.items()}
    with undone():
        if method == "GET" or not address.startswith("/api/"):
            reply = client.generic(method, address, headers={"Accept": ACCEPT})
        else:
            reply = client.generic(method, address, "{}", "application/json")
    client.cookies.clear()  # the request may have signed in or out
    client.cookies.load(cookies)
    return reply


def told(reply):
    text = text_of(reply)
    return [word for word in CONFIDENTIAL if word in text]


def refusal(role, route, audience):
    if role == "visitor" and audience != "nobody":
        return 401 if route.startswith("api-") else 302
    is_known_to_exist = audience == "administrators" or (
        role in MEMBERS and audience not in ("owner", "nobody")
    )
    return 403 if is_known_to_exist else 404


def test_the_table_holds_every_route():
    assert sorted(name for name, _parts in routes()) == sorted({route for route, _method in RULES})


@pytest.mark.parametrize("role", ROLES)
@pytest.mark.walk
def test_each_role_gets_what_the_table_says_and_outsiders_learn_nothing(full_project, role):
    client, faults = full_project.client(role), []
    for (route, method), audience in RULES.items():
        if route == "api-schema" and role != "visitor":
            continue  # It is slow to make, and the same for everyone.
        reply = send(client, method, full_project.addresses(route)[-1 if route in OF_A_REVEALED_ROUND else 0])
        status, is_sent_to_sign_in = (
            reply.status_code,
            reply.get("Location", "").startswith("/sign-in/?next="),
        )
        if role not in AUDIENCES[audience]:
            is_right = status == refusal(role, route, audience) and (status != 302 or is_sent_to_sign_in)
        elif method == "GET":
            is_right = status in (200, 302) and not is_sent_to_sign_in
        else:
            # The body is empty, so a view may well refuse it, or not find what it should have named.
            is_right = status in (200, 201, 202, 204, 302, 400, 409, 415) and not is_sent_to_sign_in
            is_right |= status == 404 and route in ("agree", "component-restore")
        leaked = told(reply) if role not in MEMBERS and route != "join" else []
        if leaked or not is_right:
            faults.append((route, method, status, leaked))
    assert faults == []


@pytest.mark.walk
def test_no_route_takes_a_method_that_the_table_lacks(full_project):
    update_member(actor=full_project.cast.facilitator, member=full_project.cast.facilitator, rates=True)
    client = full_project.client("facilitator")
    unlisted = [
        (route, method) for route in full_project.parts for method in METHODS if (route, method) not in RULES
    ]
    statuses = {rule: send(client, rule[1], full_project.address(rule[0])).status_code for rule in unlisted}
    assert {rule: status for rule, status in statuses.items() if status != 405} == {}


def test_another_projects_id_in_an_address_finds_nothing(full_project):
    sibling = full_project.cast.outsider
    update_member(actor=sibling, member=sibling, rates=True)
    client, faults = full_project.client("sibling"), []
    for route, method in RULES:
        if "project_id" in full_project.parts[route] and len(full_project.parts[route]) > 1:
            reply = send(client, method, full_project.address(route, project_id=sibling.project_id))
            if reply.status_code not in ((404,) if method == "GET" else (400, 404, 415)) or told(reply):
                faults.append((route, method, reply.status_code, told(reply)))
    assert faults == []


def test_another_projects_id_in_a_form_or_a_query_changes_and_tells_nothing(full_project):
    """tests/api does the same for the API's bodies."""
    sibling, ids = full_project.cast.outsider, full_project.ids
    update_member(actor=sibling, member=sibling, rates=True)
    [own] = add_modes(actor=sibling, rows=[{"name": "Own mode"}])
    round, mode, run = open_round(actor=sibling).pk, ids["mode_id"], ids["run_id"]
    revision = full_project.cast.project.revisions.get().pk
    client, events = full_project.client("sibling"), Event.objects.count()

    def url(route, *more):
        return reverse(route, args=[sibling.project_id, *more])

    def post_json(address, **body):
        return client.post(address, body, "application/json", headers={"Accept": "application/json"})

    edit = {"mode": mode, "column": "name", "value": "Taken"}
    replies = [
        *(client.get(url(route), {"run": run}) for route in ("results", "working", "agenda", "what-if")),
        client.get(url("run-comparison"), {"before": run, "after": run}),
        client.post(url("exports"), {"format": "csv", "run": run}),
        client.post(url("exports"), {"format": "csv", "revision": revision}),
        client.post(url("agree"), {"mode": mode, "factor": "S", "level": 1}),
        client.post(url("round-lead", round), {"mode": mode}, follow=True),
        client.post(
            url("action-new", own.pk), {"text": "Fix", "kind": "prevention", "owner": ids["member_id"]}
        ),
        client.post(url("link-new"), {"mode": mode, "component": ids["key"], "ratio": 0.5}, follow=True),
        post_json(url("round-answers", round), answers=[{"mode": mode, "factor": "S", "level": 1}]),
        post_json(url("worksheet-rows"), do="edit", edits=[edit]),
        post_json(url("worksheet-rows"), do="insert", rows=[{"name": "New"}], after=mode),
        *(post_json(url("worksheet-rows"), do=do, modes=[mode]) for do in ("duplicate", "move", "archive")),
    ]
    assert [(reply.request["PATH_INFO"], told(reply)) for reply in replies if told(reply)] == []
    assert Event.objects.count() == events
    assert not Rating.objects.filter(member=sibling).exists()
    assert sibling.project.rounds.get().lead is None
    sibling.project.rounds.all().delete()
    assert not told(client.post(url("round-new"), {"cell": mode}))
    assert not sibling.project.rounds.exists()
