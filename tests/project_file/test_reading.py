"""The file of format version 1 opens in every release, and a damaged one gets a message."""

import gzip
import json
import random
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from analysis.project_file import opening, reading, writing
from analysis.project_file.reading import read_project_file
from teams.common.errors import RefusedError
from teams.common.uploads import Upload
from teams.jobs.runner import run_waiting
from teams.models import Action, Project, Rating
from tests.importing.support import CLASSIC, as_bytes, file_of
from tests.support.cast import client_of, make_user

# Never write this file again: it stands for those that users already have.
VERSION_1 = Path(__file__).parent.parent / "data" / "project-file-v1.json"
PAGES = [
    "project",
    "worksheet-rows",
    "rounds",
    "results",
    "working",
    "what-if",
    "stability",
    "agenda",
    "actions",
]
PAGES += ["weights", "team", "scales", "history", "reliability", "exports"]


@pytest.fixture
def user(db):
    return make_user("Importer")


def read(user, content):
    return read_project_file(user=user, upload=Upload("pump.json", as_bytes(content))).project


def with_value(name, column, value, row=0):
    document = json.loads(VERSION_1.read_text())
    table = document["tables"][name]
    at = table["columns"].index(column)
    table["rows"][row][at] = value(table["rows"][row][at]) if callable(value) else value
    return json.dumps(document)


def with_head(**values):
    return json.dumps(json.loads(VERSION_1.read_text()) | values)


def test_a_version_1_file_opens(user):
    project = read(user, VERSION_1.read_bytes())
    assert (project.name, project.scope) == ("Pump", "پمپ 泵")
    assert [mode.name for mode in project.modes.active()] == ["Seal leaks", "Shaft breaks", "Motor overheats"]
    assert Rating.objects.revealed(project).count() == 3 * 3 * 3 + 2
    assert Action.objects.get().owner.name == "Operator"
    ranking = project.runs.get().load_ranking()
    # With weights 1, 2 and 3 the shaft has S 10 and D 3, and its O is agreed at 2.5.
    assert ranking.methods["rpn"].scores[ranking.row_of(project.modes.get(code="FM2").pk)] == 75
    client = client_of(user)
    urls = [reverse(name, args=[project.pk]) for name in PAGES]
    for url in [*urls, reverse("mode", args=[project.pk, project.modes.first().pk])]:
        assert client.get(url).status_code == 200, url


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: CLASSIC, "not a project file"),
        (lambda: b"", "not a project file"),
        (lambda: VERSION_1.read_bytes()[:3000], "cut short"),
        (lambda: gzip.compress(VERSION_1.read_bytes())[:-20], "cannot be unpacked"),
        (lambda: with_head(version=3, tables=None), "newer fmeaweb: it has format version 3"),
        (lambda: with_head(tables={}), "project: the table is missing"),
        (lambda: with_value("ratings", "level", 11, row=4), "ratings, row 5: the level 11 is not on"),
        (lambda: with_value("ratings", "member", 999), "row 1, member: it refers to a row that is not"),
        (lambda: with_value("modes", "name", "x" * 32_001), "limit of 32,000 characters"),
        (lambda: with_value("modes", "name", "\ud800"), "cannot be stored"),
        (lambda: with_value("members", "weight", -1), "The weight of Facilitator is -1"),
        (lambda: with_value("factors", "key", "O"), "factors: a row is there twice"),
        (
            lambda: with_value("runs", "working", lambda text: text[:900] + "AAAA" + text[904:]),
            "runs, row 1, working",
        ),
        (
            lambda: with_value("systems", "structure", {"kind": "series", "parts": [{"component": 9}]}),
            "systems, row 1",
        ),
    ],
)
def test_a_bad_file_is_refused_with_its_place_and_cause(user, content, message):
    reply = client_of(user).post(reverse("project-file-import"), {"file": file_of(content())})
    if reply.status_code == 302:  # A gzipped file may be large, so it goes to a worker.
        run_waiting()
        reply = client_of(user).get(reply.url)
    assert message in reply.text
    assert not Project.objects.exists()


def test_any_wrong_value_gives_a_message_or_a_project(user):
    draw, tables = random.Random(1), json.loads(VERSION_1.read_text())["tables"]
    wrong = [
        None,
        True,
        -1,
        0.5,
        10**30,
        float("nan"),
        "",
        "x",
        "\0",
        [],
        [[]],
        [1],
        {},
        {"S": "x"},
        {"S": 99},
    ]
    cells = [(name, column) for name, table in tables.items() for column in table["columns"]]
    refused = 0
    for name, column in draw.sample(cells, 60):
        try:
            read(user, with_value(name, column, draw.choice(wrong)))
        except RefusedError:
            refused += 1
    assert refused > 40
    assert Project.objects.count() == 60 - refused


@pytest.mark.parametrize(
    ("module", "limit", "message"),
    [
        (opening, "MAX_MODES", "at most 2 failure modes"),
        (opening, "MAX_EXPERTS", "at most 2 experts"),
        (opening, "MAX_FACTORS", "at most 2 factors"),
        (opening, "MAX_RATINGS", "at most 2 ratings"),
        (opening, "MAX_UNPACKED_BYTES", "The file unpacks to more than"),
        (opening, "_MOST_CONTAINERS", "limit of 2 rows"),
        (reading, "MAX_UNPACKED_BYTES", "runs and revisions unpack to more than"),
    ],
)
def test_the_limits_hold(user, monkeypatch, module, limit, message):
    monkeypatch.setattr(module, limit, 2)
    with pytest.raises(RefusedError, match=message):
        read(user, gzip.compress(VERSION_1.read_bytes()))


def test_a_large_file_is_gzipped_and_the_command_takes_it(user, monkeypatch, tmp_path):
    monkeypatch.setattr(writing, "MAX_UPLOAD_BYTES", 1000)
    file, _is_anonymous = writing.write_project_file(read(user, VERSION_1.read_bytes()).pk, all_runs=False)
    assert file.name == "pump.fmeaweb.json.gz"
    (path := tmp_path / file.name).write_bytes(file.content)
    monkeypatch.setattr(opening, "MAX_UNPACKED_BYTES", 1000)
    call_command("import_project", path, user.username)
    assert [project.runs.count() for project in Project.objects.all()] == [1, 1]
    with pytest.raises(CommandError, match="no user"):
        call_command("import_project", path, "nobody")
