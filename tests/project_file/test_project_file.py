"""A project goes out as a file and comes back with nothing lost, and nothing given away."""

import base64
import json
from collections import Counter
from datetime import date

import pytest
from django.apps import apps
from django.db import models
from django.urls import reverse

from analysis.exports.structure import KINDS
from analysis.project_file import services as transfers
from analysis.project_file.models import ProjectFileJob
from analysis.project_file.tables import MODELS_LEFT_OUT, TABLES
from analysis.reliability.components import add_component
from analysis.reliability.mode_links import link_mode
from analysis.reliability.services import set_mission
from analysis.reliability.systems import add_system
from analysis.results.packing import unpack
from analysis.results.snapshot import Snapshot
from analysis.revisions.services import issue_revision
from analysis.revisions.storage import load
from analysis.runs.services import request_run
from analysis.runs.settings import update_settings
from teams.actions.services import add_action
from teams.fmea.cells import Edit, edit_cells
from teams.fmea.linking import link_worksheet
from teams.fmea.modes import add_modes, archive_modes, suggest_mode
from teams.jobs.runner import run_now, run_waiting
from teams.models import Project, Rating
from teams.projects.invitations import invite
from teams.projects.members import set_expert_weight, set_opinions
from teams.projects.services import update_project
from teams.rating.agreed_values import AgreedValueInput, agree
from teams.rating.rounds import lead
from tests.importing.support import file_of
from tests.support.cast import client_of


def use_everything(cast):
    """Fill every table that a project file carries."""
    actor, (seal, shaft, _motor) = cast.facilitator, cast.modes
    update_project(
        actor=actor, number="F-7", scope="پمپ 泵", started_on=date(2026, 3, 1), header=[["Plant", "North"]]
    )
    edit_cells(
        actor=actor, edits=[Edit(seal.pk, "extra:Supplier", "=1+1"), Edit(seal.pk, "cause", 'Wear,\n"dry"')]
    )
    archive_modes(actor=actor, modes=add_modes(actor=actor, rows=[{"name": "Paint fades"}]))
    suggest_mode(actor=cast.experts[0], name="Bolt loosens")
    for weight, expert in enumerate(cast.experts, start=1):
        profile = {"title": "engineer", "years": 5 * weight, "education": "master"}
        set_expert_weight(actor=actor, member=expert, weight=weight, profile=profile)
    set_opinions(actor=cast.experts[0], importance={"S": 9, "O": 5, "D": 3}, comparisons={"S:O": 3})
    update_settings(
        actor=actor, expert_source="typed", decide_by="rpn", parameters={"robust_dea": {"perturbation": 0.15}}
    )
    cast.rate_everything()
    cast.open_round(cells={seal.pk: ["O"]}, title="Again")
    cast.answer(0, 0, "O", 4, confidence="H", reason="Field returns")
    cast.answer(1, 0, "O", None)
    cast.reveal()
    agree(actor=actor, agreed_values=[AgreedValueInput(shaft.pk, "O", 2.5, "Test rig")])
    add_action(
        actor=actor,
        mode=seal,
        text="Seal it",
        owner=cast.experts[1],
        due_on=date(2026, 4, 15),
        after={"O": 2},
    )
    texts = {"system": "Pump", "item": "Seal", "function": "Keep dry", "name": "Tears", "cause": "Grit"}
    torn = add_modes(actor=actor, rows=[texts | {"effect": effect} for effect in ("Leak", "Noise")])
    agree(actor=actor, agreed_values=[AgreedValueInput(row.pk, "S", 7, "Agreed") for row in torn])
    link_worksheet(actor=actor)
    set_mission(actor=actor, hours=1000)
    key = add_component(actor=actor, name="Seal", low=1, likely=2, high=4).key
    add_system(
        actor=actor, name="Pump", structure={"kind": "series", "name": "", "parts": [{"component": key}]}
    )
    link_mode(actor=actor, mode=seal, component=key, ratio=0.5, effect_probability=1, severity_class="II")
    run_waiting()
    issue_revision(actor=actor, note="For the customer")
    lead(actor=actor, round=cast.open_round(), mode_id=shaft.pk)


def download(cast, **query):
    reply = client_of(cast.facilitator).get(cast.url("api-project-file"), query)
    assert reply.status_code == 200
    return reply.content


def upload(person, content):
    reply = client_of(person).post(reverse("api-project-file-import"), {"file": file_of(content)})
    assert reply.status_code == 201, reply.text
    return Project.objects.get(pk=reply.json()["project"])


def rows_of(document, name):
    table = document["tables"][name]
    return [dict(zip(table["columns"], row, strict=True)) for row in table["rows"]]


def stored(project):
    """Every carried field from the database, with each reference as a row's place in its table."""
    places, tables = {}, {}

    def plain(field, row):
        value = getattr(row, field.attname)
        if field.is_relation:
            return value and places[field.related_model][value]
        return unpacked(value) if isinstance(field, models.BinaryField) else value

    def unpacked(content):
        facts, arrays = unpack(content)
        modes, members = (places[apps.get_model("teams", name)] for name in ("FailureMode", "Member"))
        if "combine" in facts:
            for name in ("modes", "effects"):
                facts[name] = [[modes[pk], *texts] for pk, *texts in facts[name]]
            facts["experts"] = [expert | {"id": members[expert["id"]]} for expert in facts["experts"]]
        if document := facts.get("document"):
            for mode in document["modes"] + document["effects"]:
                mode["id"] = modes[mode["id"]]
            kinds = {table.name: places.get(table.model) for table in TABLES} | {
                "rows": modes,
                "effects": modes,
            }
            for kind, entries in document["structure"].items():
                for entry in entries:
                    entry[0], links = kinds[kind][entry[0]], entry[1]["links"]
                    links |= {
                        name: [kinds[to][pk] for pk in links[name]] for name, to in KINDS[kind][1].items()
                    }
        parts = {name: arrays[name] for name in arrays if name != "facts.json"}
        return facts, {
            n: unpacked(a.tobytes()) if a.dtype == "uint8" else a.tobytes() for n, a in parts.items()
        }

    for table in TABLES:
        rows = list(table.model._base_manager.filter(**{table.scope: project.pk}).order_by("pk"))
        places[table.model] = {row.pk: place for place, row in enumerate(rows, start=1)}
        fields = [
            f for f in table.model._meta.concrete_fields if not f.primary_key and f.name not in table.left_out
        ]
        tables[table.name] = [{field.name: plain(field, row) for field in fields} for row in rows]
    return tables


def test_every_model_and_field_of_a_project_is_carried_or_listed():
    def dependants(model):
        relations = model._meta.get_fields(include_hidden=True)
        return {each.related_model for each in relations if each.auto_created and each.is_relation}

    owned = {Project}
    while more := set().union(*map(dependants, owned)) - owned:
        owned |= more
    carried = {table.model._meta.label for table in TABLES}
    assert {model._meta.label for model in owned} == carried | MODELS_LEFT_OUT.keys()
    for table in TABLES:
        fields = {field.name for field in table.model._meta.get_fields() if field.concrete}
        assert fields - {"id", table.scope} == {*table.field_names.values(), *table.left_out} - {"id"}, (
            table.name
        )


def test_nothing_is_lost_and_the_copy_works(cast):
    use_everything(cast)
    original = stored(cast.project)
    assert all(original.values())
    copy = upload(cast.outsider, download(cast))
    copied = stored(copy)
    newcomer, last_event = copied["members"].pop(), copied["history"].pop()
    copied["project"][0]["change_number"] -= 1
    assert copied == original
    assert (newcomer["name"], newcomer["role"], last_event["verb"]) == (
        "Outsider",
        "facilitator",
        "Imported the project file",
    )
    assert [member.user for member in copy.members.exclude(user=None)] == [cast.outsider.user]

    run = request_run(copy)
    run_now(run)
    again, first = copy.runs.first().load_ranking(), cast.project.runs.first().load_ranking()
    assert again.as_json()["methods"] == first.as_json()["methods"]


def test_an_open_rounds_answers_and_secrets_stay_behind(cast):
    invitation = invite(actor=cast.facilitator)
    cast.open_round()
    cast.answer(0, 0, "S", 7, reason="A secret")
    content = download(cast).decode()
    document = json.loads(content)
    assert not rows_of(document, "ratings")
    assert not any(
        secret in content for secret in ("A secret", invitation.nonce, invitation.token_hash, "designer")
    )
    said = "Round 1 is open, so its answers are left out"
    assert said in " ".join(document["left_out"])
    assert said in client_of(cast.facilitator).get(cast.url("project-file")).text
    copy = upload(cast.facilitator, content)
    assert copy.rounds.get().is_open
    assert copy.members.get(user=cast.facilitator.user).name == "Facilitator (2)"


def test_an_anonymous_file_ties_no_rating_to_anyone(cast):
    use_everything(cast)
    update_project(actor=cast.facilitator, anonymous=True)
    cast.rank()
    documents = [json.loads(download(cast)) for _each in range(4)]
    document = documents[0]
    members = {row["id"]: row for row in rows_of(document, "members")}
    raters = {row["member"] for row in rows_of(document, "ratings")}
    assert [members[pk]["name"] for pk in sorted(raters)] == [f"Anonymous expert {n}" for n in (1, 2, 3)]
    assert {(members[pk]["weight"], str(members[pk]["profile"])) for pk in raters} == {(1, "{}")}
    assert {pk for pk, member in members.items() if member["importance"]} < raters
    assert len({row["given_at"] for row in rows_of(document, "ratings")}) == 2

    def snapshots(document):
        revision = load(base64.b64decode(rows_of(document, "revisions")[0]["content"]))
        assert not any(rating.expert for mode in revision.modes for rating in mode.ratings)
        run = Snapshot.from_bytes(base64.b64decode(rows_of(document, "runs")[0]["snapshot"]))
        return [run, revision.ranking.snapshot]

    def grouping(rows):
        """Which levels go together, whatever the members are called."""
        return frozenset(tuple(level for who, level in rows if who == member) for member, _level in rows)

    for snapshot in snapshots(document):
        assert {(expert.id in raters, expert.weight) for expert in snapshot.experts} == {(True, 1 / 3)}
    assert len({grouping([(r["member"], r["level"]) for r in rows_of(d, "ratings")]) for d in documents}) > 1
    named = [run.frozen_input() for run in cast.project.runs.filter(status="done")[1:]]
    named.append(load(cast.project.revisions.first().content).ranking.snapshot)
    true_groupings = {grouping(snapshot.ratings[:, 2:4].tolist()) for snapshot in named}
    for place in (0, 1):
        assert grouping(snapshots(document)[place].ratings[:, 2:4].tolist()) not in true_groupings

    def voices(project):
        columns = ("round__number", "mode__code", "factor__key", "level", "confidence", "reason", "counts")
        return Counter(Rating.objects.revealed(project).values_list(*columns))

    copy = upload(cast.outsider, json.dumps(document))
    assert voices(copy) == voices(cast.project)
    assert copy.runs.first().load_ranking().as_json() == cast.project.runs.first().load_ranking().as_json()


def test_an_anonymous_copy_of_equal_experts_ranks_the_same(cast):
    update_project(actor=cast.facilitator, anonymous=True)
    cast.rate_everything()
    copy = upload(cast.outsider, download(cast))
    reports = []
    for project in (cast.project, copy):
        run_now(project.runs.get())
        reports.append(project.runs.get().load_ranking().methods)
    for key, method in reports[0].items():
        assert reports[1][key].scores == pytest.approx(method.scores), key


def test_the_pages_take_a_project_out_and_in_by_jobs(cast, monkeypatch):
    client = client_of(cast.facilitator)
    assert "attachment" in client.post(cast.url("project-file"))["Content-Disposition"]
    monkeypatch.setattr(transfers, "MOST_ROWS_AT_ONCE", 0)
    monkeypatch.setattr(transfers, "MOST_BYTES_AT_ONCE", 0)
    out = client.post(cast.url("project-file")).url
    assert "Writing the file" in client.get(out).text
    run_waiting()
    content = client.get(out, {"download": ""}).content
    assert client_of(cast.viewer).get(out, {"download": ""}).status_code == 404
    update_project(actor=cast.facilitator, anonymous=True)
    assert "has become anonymous" in client.get(out, {"download": ""}).text

    back = client.post(reverse("project-file-import"), {"file": file_of(content)}).url
    assert "Importing" in client.get(back).text
    run_waiting()
    assert "The project is imported" in client.get(back, follow=True).text
    assert ProjectFileJob.objects.first().project.modes.count() == 3


@pytest.mark.parametrize("route", ["project-file", "api-project-file"])
def test_only_a_facilitator_gets_the_file(cast, route):
    people = [cast.facilitator, cast.experts[0], cast.viewer, cast.outsider]
    assert [client_of(person).get(cast.url(route)).status_code for person in people] == [200, 403, 403, 404]
