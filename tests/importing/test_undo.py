import pytest
from django.urls import reverse

from analysis.reliability.models import Component, ModeLink
from teams.actions.services import add_action
from teams.common.errors import ConflictError
from teams.fmea.cells import Edit, edit_cells
from teams.fmea.modes import add_modes
from teams.importing import uploads
from teams.jobs.runner import run_waiting
from teams.projects.invitations import invite
from teams.rating.agreed_values import AgreedValueInput, agree
from teams.rating.ratings import RatingInput, save_answers
from teams.rating.rounds import open_round
from tests.importing.support import CLASSIC, EXPERTS, contents, imported
from tests.support.cast import client_of

FIRST = "ID,Failure mode,S,O,D,Action,Status,Supplier\nA1,Leak,8,4,3,Seal it,Open,X\nA2,Crack,9,2,,,,\n"
SECOND = (
    "FMEA number:,F-7\n\nID,Failure mode,S,O,D,Recommended action,Status,Plant\n"
    "A1,Drip,7,4,3,Seal it,Completed,North\nA2,Crack,9,2,5,Weld it,,\nA3,Rust,1,2,3,Paint it,,\n"
)
OTHER_FACTORS = "Failure mode,Severity (1-5),Occurrence (1-5),Cost rating (1-5)\nRust,5,4,3\n"


def undo(actor, job):
    uploads.undo(job, user=actor.user)
    assert job.state == "undone", job.error


@pytest.mark.parametrize(
    "files",
    [[FIRST, SECOND], [OTHER_FACTORS], [FIRST, EXPERTS, EXPERTS.replace("Bo,6", "Bo,5"), SECOND]],
    ids=["rows, actions and header", "factors", "rounds over agreed values"],
)
def test_imports_unwind_to_exactly_what_was_there(actor, files):
    stages = [(contents(actor.project), imported(actor, content)) for content in files]
    events = actor.project.events.count()
    for before, job in reversed(stages):
        undo(actor, job)
        assert contents(actor.project) == before
    assert actor.project.events.count() > events
    assert actor.project.events.first().verb == "Undid an import"


def test_an_agreed_value_gets_its_rationale_back(cast):
    agree(actor=cast.facilitator, agreed_values=[AgreedValueInput(cast.modes[0].pk, "S", 9, "Field returns")])
    before = contents(cast.project)
    undo(cast.facilitator, imported(cast.facilitator, CLASSIC.replace("A1", "FM1")))
    assert contents(cast.project) == before


def test_work_on_other_rows_neither_prevents_it_nor_is_lost(actor):
    job = imported(actor, CLASSIC)
    add_modes(actor=actor, rows=[{"name": "Typed"}])
    undo(actor, job)
    assert [mode.name for mode in actor.project.modes.all()] == ["Typed"]
    with pytest.raises(ConflictError, match="undone already"):
        uploads.undo(job, user=actor.user)


def link_a_component(actor, mode):
    component = Component.objects.create(project=actor.project, key=1, name="Seal", low=1, likely=2, high=3)
    ModeLink.objects.create(mode=mode, component=component, ratio=1)


def rate_another_row(actor, mode):
    agree(
        actor=actor,
        agreed_values=[AgreedValueInput(add_modes(actor=actor, rows=[{"name": "Typed"}])[0].pk, "S", 2)],
    )


@pytest.mark.parametrize(
    ("content", "work", "reason"),
    [
        (
            CLASSIC,
            lambda actor, mode: edit_cells(actor=actor, edits=[Edit(mode.pk, "cause", "Wear")]),
            "since: A1",
        ),
        (CLASSIC, lambda actor, mode: add_action(actor=actor, mode=mode, text="Seal it"), "since: A1"),
        (CLASSIC, lambda actor, mode: open_round(actor=actor), "Round 1 builds on it"),
        (CLASSIC, link_a_component, "refers to these failure modes: A1"),
        (
            EXPERTS,
            lambda actor, mode: invite(actor=actor, member=actor.project.members.get(name="Bo")),
            "Bo has since been",
        ),
        (OTHER_FACTORS, rate_another_row, "rated on them since"),
    ],
)
def test_later_work_prevents_it_and_is_named(actor, content, work, reason):
    job = imported(actor, content)
    work(actor, actor.project.modes.first())
    before = contents(actor.project)
    with pytest.raises(ConflictError, match=reason):
        uploads.undo(job, user=actor.user)
    assert contents(actor.project) == before
    assert reason in client_of(actor).get(reverse("import-page", args=[job.pk])).text


def test_an_answer_in_the_open_round_prevents_it(cast):
    round = cast.open_round()
    job = imported(cast.facilitator, CLASSIC)
    assert not uploads.why_not_undoable(job)
    answer = RatingInput(cast.project.modes.last().pk, "S", 4)
    save_answers(actor=cast.experts[0], round_id=round.pk, answers=[answer])
    assert uploads.why_not_undoable(job) == "Round 1 builds on it."


def test_pages_open_while_the_last_run_still_names_what_was_removed(actor):
    job = imported(actor, EXPERTS.replace("Detection", "Cost rating (1-10)"))
    run_waiting()
    undo(actor, job)
    client, run = client_of(actor), actor.project.runs.get(status="done")
    routes = [
        "project",
        "results",
        "agenda",
        "stability",
        "agreement",
        "what-if",
        "working",
        "actions",
        "history",
    ]
    for _before_and_after_the_next_run in range(2):
        for route in routes:
            for query in ({}, {"run": run.pk}):
                assert client.get(reverse(route, args=[actor.project_id]), query).status_code == 200, route
        run_waiting()
