"""The 14 sample files, through the pages and into the database."""

import json
import random
import re

import pytest
from django.utils.html import escape

from analysis.runs.snapshots import take_snapshot, team_values_of
from teams.importing.models import Import
from teams.models import Action, Project
from tests.importing.support import Preview
from tests.support.cast import client_of, make_user
from tests.worksheets.files import SAMPLES, parts_of, zipped

EXPECTED = json.loads((SAMPLES / "expected.json").read_text())


@pytest.fixture
def client(db):
    return client_of(make_user("Facilitator"))


def start_from(client, name):
    preview = Preview.upload(client, (SAMPLES / name).read_bytes(), name=name)
    if "all_sheets" in preview.fields:  # the expected readings are of one sheet
        preview = preview.press("update", all_sheets="")
    assert not Project.objects.exists()
    assert "Imported:" in preview.press("apply").text
    return preview, Project.objects.get()


@pytest.mark.parametrize("name", EXPECTED)
def test_a_sample_starts_a_project(client, name):
    expected = EXPECTED[name]
    preview, project = start_from(client, name)
    keys = list(project.factors.values_list("key", flat=True))
    values = list(team_values_of(take_snapshot(project.pk)[0]).values())
    rated = [[levels[key] for key in keys] for levels in values if len(levels) == len(keys)]
    assert rated == expected["triples"]
    assert len(values) - len(rated) == expected.get("unrated", 0)
    if "names" in expected:
        assert [mode.name for mode in project.modes.all()] == expected["names"]
        assert all(f"<bdi>{escape(text)}</bdi>" in preview.text for text in expected["names"])
    for place in expected.get("warns", ()):
        assert re.search(rf'class="badge \w+">{place}<|same columns: &quot;{place}', preview.text)


def test_the_title_block_and_the_action_come_along(client):
    _preview, project = start_from(client, "title-block-merged.xlsx")
    assert project.number
    assert project.header
    assert project.name != "title-block-merged"
    assert [action.after for action in Action.objects.exclude(after={})] == [{"S": 6, "O": 2, "D": 3}]


def test_a_wrong_action_priority_is_a_finding_that_stays(client):
    preview, _project = start_from(client, "aiag-vda.xlsx")
    finding = "Action Priority is H, but the table gives M"
    assert finding in preview.text
    assert finding in client.get(preview.path).text


def test_the_other_rated_sheet_can_be_chosen(client):
    preview = Preview.upload(client, (SAMPLES / "two-rated-sheets.xlsx").read_bytes())
    first = Import.objects.get().preview["first_modes"]
    preview.press("update", sheet="Rim").press("apply")
    assert Import.objects.get().preview["sheet"] == "Rim"
    assert Project.objects.get().modes.first().name != first[0]["name"]


def mangled(content, draw):
    def spoiled(data):
        data = bytearray(data)
        for _each in range(draw.randint(1, 4)):
            at = draw.randrange(len(data) + 1)
            data[at : at + draw.choice([0, 1, 30, 10**6])] = draw.choice(
                [b"", b"\0", b'"', b",", b"\xff", b"99"]
            )
        return bytes(data)

    if content.startswith(b"PK") and draw.random() < 0.7:
        parts = parts_of(content)
        name = draw.choice([name for name in parts if re.search("sheet1|Strings|content", name)])
        return zipped(parts | {name: spoiled(parts[name])})
    return spoiled(content)


def test_a_mangled_upload_gives_a_message_or_imports_whole(client, caplog):
    draw, outcomes = random.Random(5), set()
    for name in [*EXPECTED, *(name for name in EXPECTED if name.endswith(".csv"))]:
        before = Project.objects.count()
        page = Preview.upload(client, mangled((SAMPLES / name).read_bytes(), draw))
        if 'class="notice error' in page.text:
            outcomes.add("refused")
            assert Project.objects.count() == before
        else:
            outcomes.add("imported")
            assert "Imported:" in page.press("apply").text
    assert outcomes == {"refused", "imported"}
    assert not [record for record in caplog.records if record.exc_info]
