"""What an import does to an empty project, and to one in use."""

import pytest

from teams.common.errors import RefusedError
from teams.fmea.cells import Edit, edit_cells
from teams.importing import apply, plan, uploads
from teams.jobs.runner import run_waiting
from teams.models import Action, Rating
from teams.projects.members import add_member, update_member
from teams.projects.services import update_project
from tests.importing.support import CLASSIC, EXPERTS, HEAD, agreed, contents, errors, imported, previewed
from tests.support.cast import make_user

FIVE_LEVELS = "Failure mode,Severity (1-5),Occurrence (1-5),Detection (1-5)\nRust,5,4,3\n"
NO_DETECTION = "Failure mode,Severity,Occurrence\nRust,8,4\n"
WITH_COST = "Failure mode,Severity,Occurrence,Detection,Cost rating (1-5)\nRust,8,4,3,2\n"


def scales(project):
    return {factor.name: factor.levels for factor in project.factors.all()}


def changes(job):
    return [(d["code"], d["what"], d["before"], d["after"]) for d in job.preview["differences"]]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (FIVE_LEVELS, {"Severity": 5, "Occurrence": 5, "Detection": 5}),
        (NO_DETECTION, {"Severity": 10, "Occurrence": 10}),
        (WITH_COST, {"Severity": 10, "Occurrence": 10, "Detection": 10, "Cost": 5}),
        ("Failure mode\nRust\n", {"Severity": 10, "Occurrence": 10, "Detection": 10}),
    ],
)
def test_an_unrated_project_takes_the_files_factors(actor, content, expected):
    imported(actor, content)
    assert scales(actor.project) == expected


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (FIVE_LEVELS, "rates Severity on 5 levels, and this project on 10"),
        (NO_DETECTION, "This project rates Detection, and the file does not"),
        (WITH_COST, "rates Cost, which this project does not"),
    ],
)
def test_other_factors_clash_with_a_rated_project(actor, content, cause):
    imported(actor, CLASSIC)
    before, job = contents(actor.project), previewed(actor, content)
    assert cause in errors(job)
    with pytest.raises(RefusedError, match=cause):
        uploads.apply(job)
    assert contents(actor.project) == before


def test_a_missing_factor_can_be_rated_later(actor):
    imported(actor, CLASSIC)
    imported(actor, NO_DETECTION, keep_factors=True)
    assert agreed(actor.project)["FM1"] == [8, 4]
    assert len(scales(actor.project)) == 3


def test_low_ratings_on_the_default_scale_are_a_doubt(actor):
    job = previewed(actor, HEAD + "A1,Leak,5,4,3\n")
    assert "no rating is above 5" in job.preview["warnings"][0]["message"]


def test_the_projects_own_terms_are_understood(actor):
    imported(actor, HEAD + "A1,Leak,Hazardous,Rare,Even chance\n")
    assert agreed(actor.project) == {"A1": [10, 3, 6]}


def test_rows_match_by_id_and_the_preview_lists_each_change(actor):
    head = "ID,Failure mode,Cause,S,O,D,Supplier\n"
    imported(actor, head + "A1,Leak,Wear,8,4,3,X\nA2,Crack,Load,9,2,7,Y\nA3,Rust,,5,5,5,\n")
    job = previewed(actor, head + "A2,Crack,Load,9,2,7,Y\nA1,Oil leak,,8,6,3,Z\nA4,Noise,,2,2,2,\n")
    assert changes(job) == [
        ("A1", "Failure mode", "Leak", "Oil leak"),
        ("A1", "Supplier", "X", "Z"),
        ("A1", "Occurrence", "4", "6"),
    ]
    assert [job.preview["counts"][key] for key in ("added", "changed", "unchanged", "absent")] == [1, 1, 1, 1]
    uploads.apply(job)
    assert agreed(actor.project) == {"A1": [8, 6, 3], "A2": [9, 2, 7], "A3": [5, 5, 5], "A4": [2, 2, 2]}
    leak = actor.project.modes.first()
    assert (leak.name, leak.cause, leak.extra) == ("Oil leak", "Wear", [["Supplier", "Z"]])
    assert leak.events.filter(subject="O", before="4", after="6").exists()


def test_the_same_file_twice_changes_nothing_even_without_ids(actor):
    content = "Failure mode,S,O,D,Recommended action\nLeak,8,4,3,Seal it\nLeak,7,4,3,\n"
    imported(actor, content)
    before = contents(actor.project)
    imported(actor, content)
    assert contents(actor.project) == before
    imported(actor, content, add_all=True)
    assert actor.project.modes.count() == 4


def test_actions_are_added_updated_and_given_to_members(actor):
    head = "ID,Failure mode,Recommended action,Owner,Due date,Status\n"
    imported(actor, head + "A1,Leak,Seal it,facilitator,2026-04-15,Open\nA2,Crack,Weld it,Supplier,,\n")
    job = imported(actor, head + "A1,Leak,Seal it,,,Completed\nA2,Crack,Replace it,,,\n")
    assert changes(job) == [
        ("A1", "Seal it: status", "open", "completed"),
        ("A2", "New action", "", "Replace it"),
    ]
    assert [(a.text, a.owner, a.owner_name, a.status) for a in Action.objects.all()] == [
        ("Seal it", actor, "", "completed"),
        ("Weld it", None, "Supplier", "open"),
        ("Replace it", None, "", "open"),
    ]
    assert str(Action.objects.first().due_on) == "2026-04-15"


def test_the_title_block_fills_only_what_is_empty(actor):
    update_project(actor=actor, scope="Ours")
    imported(actor, "FMEA number:,F-7\nScope:,Theirs\nPrepared by:,Quality\n\n" + CLASSIC)
    project = actor.project
    assert (project.name, project.number, project.scope) == ("Pump", "F-7", "Ours")
    assert project.header == [["Scope", "Theirs"], ["Prepared by", "Quality"]]


def test_a_level_over_experts_ratings_is_shown_and_can_be_declined(cast):
    cast.rate_everything()
    content = HEAD + "FM1,Seal leaks badly,7,5,4\n"
    assert ("FM1", "Severity", "Experts' ratings", "7") in changes(previewed(cast.facilitator, content))
    imported(cast.facilitator, content, keep_rated=True)
    assert agreed(cast.project)["FM1"] == []
    assert cast.project.modes.first().name == "Seal leaks badly"


def test_experts_ratings_become_a_revealed_round_and_a_later_file_replaces_them(actor):
    imported(actor, EXPERTS)
    imported(actor, EXPERTS.splitlines()[0] + "\nA1,Leak,ann,2,4,3\n")
    assert [round.is_open for round in actor.project.rounds.all()] == [False, False]
    counted = Rating.objects.counted(actor.project).filter(mode__code="A1", factor__key="S")
    assert dict(counted.values_list("member__name", "level")) == {"Ann": 2, "Bo": 6}


def test_a_name_in_a_file_never_speaks_for_a_member(actor):
    ann = add_member(actor=actor, name="ANN", user=make_user("Ann"))
    for _twice in range(2):
        job = imported(actor, EXPERTS)
        assert 'go under "Ann (from a file)"' in " ".join(job.preview["notes"])
    assert not ann.ratings.exists()
    assert [member.name for member in actor.project.members.filter(user=None)] == ["Ann (from a file)", "Bo"]


def test_an_open_round_takes_new_rows_but_no_ratings(cast):
    round = cast.open_round()
    assert "Round 1 is still open" in errors(previewed(cast.facilitator, EXPERTS))
    assert "A round is open" in errors(previewed(cast.facilitator, FIVE_LEVELS))
    imported(cast.facilitator, CLASSIC)
    assert round.items.count() == 5


@pytest.mark.parametrize(
    "content",
    [
        "Failure mode,Expert,S,O,D,RPN\nLeak,Ann,11,4,3,\nLeak,Bo,6,4,3,70\n",
        "Failure mode,S (Ann),S (Bo),O (Ann),O (Bo),D (Ann),D (Bo)\nLeak,11,6,4,4,3,3\nRust,7,6,4,4,3,3\n",
    ],
)
def test_an_anonymous_project_keeps_no_name_beside_a_rating(actor, content):
    update_project(actor=actor, anonymous=True)
    job = imported(actor, content)
    assert actor.project.rounds.get().anonymous
    [(header, text)] = actor.project.modes.first().extra
    assert text == "11"
    assert "Ann" not in f"{header} {job.preview}"
    assert job.content is None
    assert not job.preview["findings"]


def test_a_failure_at_the_last_step_leaves_nothing(actor, monkeypatch):
    def fail(*arguments):
        raise RefusedError("The disk is full.")

    before, events = contents(actor.project), actor.project.events.count()
    monkeypatch.setattr(apply, "_save_actions", fail)
    uploads.apply(job := previewed(actor, EXPERTS.replace("Detection", "Cost rating (1-10)")))
    assert (job.state, job.error) == ("ready", "The disk is full.")
    assert (contents(actor.project), actor.project.events.count()) == (before, events)


def test_an_edit_after_the_preview_is_not_overwritten_unseen(actor):
    imported(actor, CLASSIC)
    job = previewed(actor, CLASSIC)
    edit_cells(actor=actor, edits=[Edit(actor.project.modes.first().pk, "name", "Drip")])
    uploads.apply(job)
    assert "has changed since the preview" in job.error
    assert changes(job) == [("A1", "Failure mode", "Drip", "Leak")]
    assert actor.project.modes.first().name == "Drip"
    uploads.apply(job)
    assert actor.project.modes.first().name == "Leak"


@pytest.mark.parametrize(
    ("limit", "value", "words"),
    [("MAX_MODES", 4, "4 failure modes"), ("MAX_EXPERTS", 4, "4 experts"), ("MAX_RATINGS", 30, "30 ratings")],
)
def test_limits_count_what_the_project_holds_already(cast, monkeypatch, limit, value, words):
    cast.rate_everything()
    monkeypatch.setattr(plan, limit, value)
    assert f"at most {words}" in errors(previewed(cast.facilitator, EXPERTS))


def test_large_work_waits_for_a_worker_which_checks_the_right_again(actor, monkeypatch):
    monkeypatch.setattr(uploads, "MOST_BYTES_AT_ONCE", 0)
    job = previewed(actor, CLASSIC)
    assert job.state == "reading"
    run_waiting()
    job.refresh_from_db()
    uploads.apply(job)
    assert job.state == "importing"
    other = add_member(actor=actor, name="Other", role="facilitator", user=make_user("Other"))
    update_member(actor=other, member=actor, role="viewer")
    run_waiting()
    job.refresh_from_db()
    assert "no longer has the right" in job.error
    assert not actor.project.modes.exists()
