"""Every route and method, tried by every role."""

import pytest
from django.contrib.messages import ERROR, get_messages
from django.db import connection
from django.test import override_settings
from django.urls import reverse

from teams.fmea.modes import add_modes
from teams.models import Event, Rating, User
from teams.projects.members import update_member
from teams.rating.rounds import open_round
from tests.access.full_project import text_of, undone
from tests.access.table import AUDIENCES, MEMBERS, ROLES, RULES, routes
from tests.access.writes import Write, Writes
from tests.support.cast import MODES, client_of

# Words that only the project's members may read. An invitation tells its holder the project's name.
CONFIDENTIAL = [
    "Line floods",
    "Turn the impeller",
    "Coupling slips",
    "Loose key",
    "Pump",
    *MODES,
    "Inspector",
    "Harden the shaft",
    "Hose bursts",
    "Bearing",
    "valve.csv",
]
OF_A_REVEALED_ROUND = ("api-round-ratings", "api-round-cells")
ACCEPT = "application/json, */*"
METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")
# They work something out, and store nothing.
ONLY_ASKING = ("system-preview", "api-run-what-if")
# Their success is a page or a file. Another form that answers 200 has been drawn again with its errors.
NOT_REDIRECTING = ("row-panel", "forgotten-password", "users", "exports", "project-file")


@pytest.fixture
def send(full_project):
    """Sends a route its valid request, and undoes it. The reply's `stored` says if it wrote a row."""
    writes = Writes(full_project).by_rule

    @override_settings(RESET_BY_MAIL=True)
    def send(client, route, method, **ids):
        cookies = {name: morsel.value for name, morsel in client.cookies.items()}
        write, verbs = writes.get((route, method), Write("", "")), set()
        if method == "GET" and route in OF_A_REVEALED_ROUND:
            ids["round_id"] = full_project.revealed.pk

        def watch(execute, sql, *arguments):
            verbs.add(sql.split(None, 1)[0])
            return execute(sql, *arguments)

        with undone():
            ids |= (write.prepare and write.prepare()) or {}
            address = full_project.address(route, **ids)
            with connection.execute_wrapper(watch):
                reply = client.generic(
                    method, address, write.content, write.content_type, headers={"Accept": ACCEPT}
                )
        reply.stored = bool(verbs & {"INSERT", "UPDATE", "DELETE"})
        if write.prepare:
            full_project.cast.project.refresh_from_db()
        client.cookies.clear()  # the request may have signed in or out
        client.cookies.load(cookies)
        return reply

    return send


def is_sent_to_sign_in(reply):
    return reply.get("Location", "").startswith("/sign-in/?next=")


def has_succeeded(reply, route, *, stores):
    """For a write. A page may also refuse by redirecting with a message."""
    if any(message.level == ERROR for message in get_messages(reply.wsgi_request)):
        return False
    if route.startswith("api-") or reply.get("Content-Type") == "application/json":
        statuses = (200, 201, 202, 204)
    else:
        statuses = (200, 302) if route in NOT_REDIRECTING else (302,)
    return reply.status_code in statuses and not is_sent_to_sign_in(reply) and reply.stored == stores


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


@pytest.mark.once
def test_every_write_has_a_valid_request(full_project):
    assert set(Writes(full_project).by_rule) == {rule for rule in RULES if rule[1] != "GET"}


@pytest.mark.parametrize("role", ROLES)
@pytest.mark.walk
def test_each_role_gets_what_the_table_says_and_outsiders_learn_nothing(full_project, send, role):
    client, faults = full_project.client(role), []
    for (route, method), audience in RULES.items():
        if route == "api-schema" and role != "visitor":
            continue  # It is slow to make, and the same for everyone.
        reply = send(client, route, method)
        status = reply.status_code
        if role not in AUDIENCES[audience]:
            is_right = status == refusal(role, route, audience) and (
                status != 302 or is_sent_to_sign_in(reply)
            )
            is_right &= not reply.stored
        elif method == "GET":
            is_right = status in (200, 302) and not is_sent_to_sign_in(reply)
        elif route == "join" and role == "removed":
            is_right = "You were removed from this project" in reply.text and not reply.stored
        else:
            is_in_already = route == "join" and role in MEMBERS
            is_right = has_succeeded(reply, route, stores=route not in ONLY_ASKING and not is_in_already)
        leaked = told(reply) if role not in MEMBERS and route != "join" else []
        if leaked or not is_right:
            faults.append((route, method, status, leaked))
    assert faults == []


@pytest.mark.slow
def test_what_nobody_in_the_cast_may_send_succeeds_for_those_who_may(full_project, send, settings):
    settings.OPEN_REGISTRATION = True
    administrator = User.objects.create_user("admin", name="Administrator", is_superuser=True)
    clients = {"administrators": client_of(administrator), "nobody": full_project.client("visitor")}
    for (route, method), audience in RULES.items():
        if not AUDIENCES[audience]:
            reply = send(clients[audience], route, method)
            is_right = (
                reply.status_code == 200 if method == "GET" else has_succeeded(reply, route, stores=True)
            )
            assert is_right, (route, method, reply.status_code)


@pytest.mark.walk
def test_an_empty_write_is_no_server_error(full_project):
    update_member(actor=full_project.cast.facilitator, member=full_project.cast.facilitator, rates=True)
    faults = []
    for (route, method), audience in RULES.items():
        if method != "GET" and AUDIENCES[audience]:
            with undone():
                client, address = full_project.client("facilitator"), full_project.address(route)
                content = ("{}", "application/json") if route.startswith("api-") else ()
                status = client.generic(method, address, *content, headers={"Accept": ACCEPT}).status_code
            not_found = (404,) if route in ("agree", "component-restore") else ()
            if status not in (200, 201, 202, 204, 302, 400, 409, 415, *not_found):
                faults.append((route, method, status))
    assert faults == []


@pytest.mark.walk
def test_no_route_takes_a_method_that_the_table_lacks(full_project, send):
    update_member(actor=full_project.cast.facilitator, member=full_project.cast.facilitator, rates=True)
    client = full_project.client("facilitator")
    unlisted = [
        (route, method) for route in full_project.parts for method in METHODS if (route, method) not in RULES
    ]
    statuses = {rule: send(client, *rule).status_code for rule in unlisted}
    assert {rule: status for rule, status in statuses.items() if status != 405} == {}


@pytest.mark.slow
def test_another_projects_id_in_an_address_finds_nothing(full_project, send):
    sibling = full_project.cast.outsider
    update_member(actor=sibling, member=sibling, rates=True)
    client, faults = full_project.client("sibling"), []
    for route, method in RULES:
        if "project_id" in full_project.parts[route] and len(full_project.parts[route]) > 1:
            reply = send(client, route, method, project_id=sibling.project_id)
            # The rating page is told that the round does not ask for that failure mode.
            if reply.status_code != (400 if route == "round-answers" else 404) or told(reply):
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
