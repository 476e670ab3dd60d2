"""Calls on the API of a kept release's database. They go by address, so they work alike in every release."""

import itertools
import re
import time

from django.contrib.auth import get_user_model
from django.test import Client

from tests.contracts.compare import ESTIMATES, broken

PROJECT = "/api/v1/projects/1/"
# The kept database has one of everything, two rounds and three failure modes.
IDS = {"round_id": [1, 2], "mode_id": [1, 2, 3], "method": ["rpn", "rough_grp", "dea"]}
# These expire, or are files.
NOT_KEPT = re.compile(r"/(exports|invitations|project-files?|rating-sheet)/")
QUERIES = {"comparison/": "?before=1"}
# After all the reads, in this order: who, the method, the route within the project, and the body.
WRITES = [
    ("viewer", "POST", "modes/", {"name": "Not allowed"}),
    ("outsider", "GET", "modes/", None),
    ("facilitator", "POST", "modes/", {"nmae": "Misspelt"}),
    ("facilitator", "POST", "rounds/", {}),
    ("facilitator", "POST", "runs/1/what-if/", {"cells": [{"mode": 1, "factor": "O", "level": 1}]}),
    ("facilitator", "POST", "runs/1/what-if/", {"without": "Designer", "weights": {"S": 2}}),
    # Nothing has changed yet, so this ranks the migrated rows afresh.
    ("facilitator", "POST", "runs/", None),
    ("facilitator", "GET", "runs/2/results/", None),
    ("designer", "POST", "rounds/2/ratings/", {"answers": [{"mode": 1, "factor": "O", "level": 9}]}),
    ("facilitator", "POST", "rounds/2/reveal/", None),
    ("facilitator", "GET", "runs/3/results/", None),
    ("facilitator", "GET", "ratings/", None),
    ("facilitator", "POST", "modes/", {"name": "Hose bursts", "agreed": {"S": 9, "O": 2, "D": 5}}),
    ("facilitator", "GET", "runs/4/results/", None),
    ("facilitator", "PATCH", "modes/4/", {"cause": "Chafing", "extra": {"Zone": "C"}}),
    ("facilitator", "PATCH", "modes/4/", {"cause": "Ageing", "was": {"cause": "Heat"}}),
    ("facilitator", "POST", "actions/", {"mode": 4, "text": "Add a sleeve", "after": {"O": 1}}),
    ("facilitator", "POST", "members/", {"name": "Fitter", "role": "expert"}),
    ("facilitator", "POST", "revisions/", {"note": "Second issue"}),
    ("facilitator", "GET", "revisions/1/changes/?to=2", None),
    ("facilitator", "GET", "risks/", None),
]


def planned_calls(description):
    """Every route that can be read, by the facilitator or else by an expert, and then the writes."""
    calls = []
    for path, operations in description["paths"].items():
        if "get" in operations and not NOT_KEPT.search(path):
            names = re.findall(r"\{(\w+)\}", path)
            query = next((query for ending, query in QUERIES.items() if path.endswith(ending)), "")
            who = "designer" if re.search("/(mine|late|me)/", path) else "facilitator"
            for values in itertools.product(*(IDS.get(name, [1]) for name in names)):
                calls.append([who, "GET", path.format(**dict(zip(names, values, strict=True))) + query, None])
    return calls + [[who, method, PROJECT + route, body] for who, method, route, body in WRITES]


def replies_to(calls):
    clients, replies = {}, []
    for who, method, address, body in calls:
        if who not in clients:
            clients[who] = Client(headers={"Host": "localhost"})
            clients[who].force_login(get_user_model().objects.get(username=who))
        send = getattr(clients[who], method.lower())
        reply = send(address) if method == "GET" else send(address, body or {}, "application/json")
        replies.append({"status": reply.status_code, "body": reply.json()})
        if method != "GET" and reply.status_code < 300:
            _wait_for_jobs(clients[who])
    return replies


def broken_replies(promises):
    """Make the promised calls again, in their order."""
    calls = [promise["call"] for promise in promises]
    for (_who, method, address, _body), promise, reply in zip(
        calls, promises, replies_to(calls), strict=True
    ):
        ignoring = {"message", "is_overdue"}
        if method != "GET":
            ignoring |= {"created_at", "issued_at", "revealed_at"}
        if not address.startswith(f"{PROJECT}runs/1/"):
            ignoring |= ESTIMATES
        if method == "POST" and address.endswith("/runs/"):
            # A thread may have taken the run already.
            ignoring |= promise["reply"]["body"].keys() - {"id", "number"}
        yield from broken(promise["reply"], reply, f"{method} {address}", ignoring=ignoring)


def _wait_for_jobs(client):
    for _ in range(3000):
        run = client.get(f"{PROJECT}runs/").json()["results"][0]
        if {run["status"], (run["study"] or run)["status"]}.isdisjoint({"queued", "running"}):
            return
        time.sleep(0.05)
    raise TimeoutError("The run has not finished.")
