"""What each release promised still holds. The upgrade test does the same for the API's replies."""

import copy
import json
from importlib.resources import files

import pytest

from teams.jobs.registry import KINDS
from tests.contracts.compare import ESTIMATES, broken, broken_description, broken_signature
from tests.contracts.interfaces import (
    description,
    only_methods_of,
    options_of,
    output_of,
    promised,
    signature_of,
)


def each_promise(kind):
    cases = [
        pytest.param(release, name, value, id=f"{release} {name}")
        for release, promises in promised(kind).items()
        for name, value in promises.items()
    ]
    assert cases
    return pytest.mark.parametrize(("release", "name", "promise"), cases)


@each_promise("commands")
def test_a_commands_json_stays(release, name, promise):
    with only_methods_of(release):
        assert list(broken(promise, json.loads(output_of(name)), ignoring=ESTIMATES)) == []


@each_promise("options")
def test_a_commands_options_stay(release, name, promise):
    assert set(promise) - set(options_of(name)) == set()


@each_promise("python")
def test_a_python_name_that_the_docs_teach_stays(release, name, promise):
    assert list(broken_signature(promise, signature_of(name))) == []


def test_the_openapi_description_only_grows():
    today = description()
    assert [fault for old in promised("openapi").values() for fault in broken_description(old, today)] == []


def test_what_is_stored_or_sent_by_name_keeps_its_name():
    from fmeaweb.celery import app
    from teams.sessions import BACKEND

    app.loader.import_default_modules()
    assert "fmeaweb.run_job" in app.tasks
    assert KINDS.keys() >= {
        "teams.Import",
        *(f"analysis.{name}" for name in ("Run", "Study", "Export", "Transfer")),
    }
    assert "\napplication = " in (files("fmeaweb") / "wsgi.py").read_text()  # importing it starts the sweeper
    assert BACKEND == "teams.sessions.Backend"


@pytest.mark.parametrize(
    ("actual", "is_broken"),
    [
        ({"a": [1, {"b": 0.5, "new": 1}], "more": 2}, False),
        ({"a": [1, {}]}, True),
        ({"a": [1, {"b": 0.6}]}, True),
        ({"a": [1.0, {"b": 0.5}]}, True),
        ({"a": [1]}, True),
    ],
)
def test_only_additions_to_json_pass(actual, is_broken):
    assert any(broken({"a": [1, {"b": 0.5}]}, actual)) == is_broken


@pytest.mark.parametrize(
    ("change", "is_broken"),
    [
        (lambda schemas, paths: schemas["Mode"]["properties"].update(new={"type": "string"}), False),
        (lambda schemas, paths: schemas["Action"]["properties"]["kind"]["enum"].append("new"), False),
        (lambda schemas, paths: schemas["Mode"]["properties"].pop("cause"), True),
        (lambda schemas, paths: schemas["Round"]["properties"].pop("title"), True),
        (lambda schemas, paths: schemas["Mode"]["properties"]["id"].update(type="string"), True),
        (lambda schemas, paths: schemas["NewModeRequest"].update(required=["name"]), True),
        (lambda schemas, paths: schemas["NewModeRequest"]["properties"]["name"].update(maxLength=9), True),
        (lambda schemas, paths: paths["/api/v1/projects/"].pop("post"), True),
        (lambda schemas, paths: paths["/api/v1/projects/"]["get"]["parameters"].pop(), True),
    ],
)
def test_only_additions_to_the_description_pass(change, is_broken):
    old = promised("openapi")["0.1.0"]
    new = copy.deepcopy(old)
    change(new["components"]["schemas"], new["paths"])
    assert any(broken_description(old, new)) == is_broken
