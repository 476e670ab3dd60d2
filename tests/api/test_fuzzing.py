"""Schemathesis against a real server on loopback.

FUZZ_EXAMPLES=60 goes deeper, FUZZ_SEED varies the requests, and FUZZ_ON_POSTGRESQL=1 changes the database.
"""

import json
import os
from collections import defaultdict

import pytest
import requests
import schemathesis
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis.errors import Unsatisfiable
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from tests.api.fuzzed_project import furnish
from tests.support.databases import migrated, migrated_postgresql
from tests.support.servers import Installation

EXAMPLES, SEED = int(os.environ.get("FUZZ_EXAMPLES", 3)), int(os.environ.get("FUZZ_SEED", 1))
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]
NEED_THE_OPEN_ROUND = ("rating_sheet", "rounds_lead", "rounds_ratings_create", "rounds_reveal")
# These end what the others need, so they come last and in this order.
LAST = [
    "rounds_accept_undisputed_create",
    "rounds_reveal_create",
    "effects_merge_create",
    "link_create",
    "link_destroy",
    "factors_create",
    "rounds_create",
    "leave_create",
    "erase_create",
    "projects_partial_update",
    "projects_destroy",
]


def name_of(operation):
    return operation.definition.raw["operationId"]


def turn_of(operation):
    name = name_of(operation)
    if name in LAST:
        return 4 + LAST.index(name)
    if "{import_id}" in operation.path and operation.method != "get":
        # Before further uploads push this one out.
        return {"put": 0.1, "post": 0.2, "delete": 0.3}[operation.method]
    # Links go before the components and modes that they join.
    return {"get": 0, "delete": 2 if "links" in name else 3}.get(operation.method, 1)


def aimed(value, real):
    """The generated value, with real ids and levels wherever a field names one."""
    if isinstance(value, list):
        return [aimed(each, real) for each in value]
    if isinstance(value, dict):
        return {
            name: real[name] if name in real and _is_like(inner, real[name]) else aimed(inner, real)
            for name, inner in value.items()
        }
    return value


def _is_like(first, second):
    return {type(first), type(second)} in ({type(second)}, {int, float})


def has_input_of_its_own(operation):
    """All lists page alike, so those with filters are enough for bad page numbers."""
    asked = {parameter.name for parameter in operation.query} - {"page", "page_size"}
    return len(operation.body) or asked


def fuzz(operation, mode, session, ids, statuses):
    if any(name in name_of(operation) for name in NEED_THE_OPEN_ROUND):
        ids = ids | {"round_id": ids["open_round"]}
    real = {
        "mode": ids["mode"],
        "member": ids["member_id"],
        "owner": ids["member_id"],
        "component": ids["key"],
    }
    real |= {"factor": "S", "level": 5.0, "before": ids["run_id"], "run": ids["run_id"], "page": 1}
    real |= {"likely": 5.0, "ratio": 0.1, "hours": 1000.0, "structure": ids["structure"]}
    path = {parameter.name: ids[parameter.name] for parameter in operation.path_parameters}
    if mode is GenerationMode.NEGATIVE and not has_input_of_its_own(operation):
        return

    @seed(SEED)
    @settings(
        max_examples=EXAMPLES,
        phases=[Phase.generate],
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(case=operation.as_strategy(generation_mode=mode, path_parameters=path))
    def send(case):
        # Every third request keeps the ids that were made up.
        if len(statuses) % 3 != 2:
            case.body, case.query = aimed(case.body, real), aimed(case.query, real)
        reply = case.call(session=session)
        statuses.append(reply.status_code)
        try:
            case.validate_response(reply, checks=CHECKS)
        except BaseException as failure:
            raise AssertionError(
                f"{case.query} {case.body!r:.1000}\n{reply.status_code} {reply.text:.500}"
            ) from failure

    send()


@pytest.mark.slow
def test_generated_requests_get_no_server_error_and_only_the_replies_described(tmp_path, request):
    environment = {}
    if os.environ.get("FUZZ_ON_POSTGRESQL"):
        environment["DATABASE_URL"] = migrated_postgresql(request.getfixturevalue("postgres"))
    with migrated(Installation(tmp_path, **environment)) as installation, requests.Session() as session:
        token, ids = json.loads(installation.python("from tests.api.fuzzed_project import seed; seed()"))
        server = installation.serve()
        session.trust_env, session.headers["Authorization"] = False, f"Bearer {token}"
        ids = furnish(session, server.url, ids)
        schema = schemathesis.openapi.from_dict(
            session.get(f"{server.url}/api/v1/schema/?format=json").json()
        )
        schema.config.update(base_url=server.url)
        schema.config.generation.update(allow_extra_parameters=False, with_security_parameters=False)

        statuses, failures = defaultdict(list), []
        for operation in sorted((each.ok() for each in schema.get_all_operations()), key=turn_of):
            for mode in (GenerationMode.POSITIVE, GenerationMode.NEGATIVE):
                try:
                    fuzz(operation, mode, session, ids, statuses[operation.label])
                except Unsatisfiable:
                    continue
                except Exception as failure:
                    failures.append(f"{operation.label}: {failure}\n{failure.__cause__!r:.1500}")

        unreached = {label: set(seen) for label, seen in statuses.items() if min(seen, default=999) >= 300}
        print(
            f"{sum(map(len, statuses.values()))} requests to {len(statuses)} operations. Refused: {unreached}"
        )
        assert not failures, "\n\n".join(failures)
        assert "Traceback" not in server.output, server.output[server.output.find("Traceback") :][:5000]
        assert [label for label in unreached if label.startswith("GET")] == []
        assert [label for label, seen in unreached.items() if seen <= {401, 403, 404}] == []
        assert len(unreached) < len(statuses) / 5
