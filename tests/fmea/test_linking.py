import random

import pytest

from analysis.engine.ranking import rank_all
from analysis.runs.snapshots import take_snapshot
from teams.common.errors import ConflictError
from teams.fmea.cells import Edit, edit_cells
from teams.fmea.linking import link_worksheet, plan_linking, unlink_worksheet
from teams.fmea.merging import merge_effects, similar_effects
from teams.fmea.modes import add_modes, archive_modes
from teams.models import AgreedValue, Effect, FailureMode, Project
from teams.rating.agreed_values import AgreedValueInput, agree
from teams.rating.ratings import RatingInput, save_answers
from teams.worksheets.records import ROW_FIELDS
from tests.fmea.linked import add_rated_rows, cell_of, own_cell

ROWS = [
    ("Seated too deep", "Brake drags", "Stop worn", 8),
    ("seated  too deep", "brake drags", "Wrong program", 8),
    ("Seated too deep", "Noise", "Burr", 4),
    ("Cracked", "Brake drags", "Too much force", 9),
    ("Cracked", "Brake drags", "Cold part", None),
]


@pytest.fixture
def actor(cast):
    archive_modes(actor=cast.facilitator, modes=cast.modes)
    return cast.facilitator


def texts(project):
    return list(project.modes.values_list(*ROW_FIELDS))


def results(project):
    snapshot, _ = take_snapshot(project.pk)
    ranked = rank_all(snapshot.panel).results
    assert len(ranked) == 10
    return snapshot.panel.rated.tolist(), {
        key: (r.scores.tolist(), r.ranks.tolist()) for key, r in ranked.items()
    }


def fill_at_random(cast, seed):
    """Rows that repeat few texts, with severities agreed, rated, abstained on or missing."""
    dice, actor = random.Random(seed), cast.facilitator
    words = {
        "item": ["Press", "press ", "Wash", ""],
        "name": ["Leak", "LEAK", "Crack"],
        "system": ["Line", ""],
    }
    words |= {"effect": ["Fire", "fire", "Noise\nand smell", ""], "function": ["Seal", ""]}
    rows = add_modes(
        actor=actor, rows=[{k: dice.choice(v) for k, v in words.items()} for _ in range(30)], link=False
    )
    round = cast.open_round()
    for expert in cast.experts:
        answers = [RatingInput(row.pk, "S", dice.choice([7, 7, 8, None])) for row in rows[:18]]
        answers += [RatingInput(row.pk, key, dice.randint(1, 10)) for row in rows for key in "OD"]
        save_answers(actor=expert, round_id=round.pk, answers=answers)
    cast.reveal()
    agree(
        actor=actor, agreed_values=[AgreedValueInput(row.pk, "S", dice.choice([3, 7])) for row in rows[14:26]]
    )
    return rows


@pytest.mark.parametrize("seed", range(5))
def test_linking_and_unlinking_change_no_result_and_no_text(cast, actor, seed):
    Project.objects.update(anonymous=seed == 4)
    cast.project.refresh_from_db()
    rows = fill_at_random(cast, seed)
    cells, before = [cell_of(row) for row in rows], texts(cast.project)
    ranked = results(cast.project)
    for _twice in range(2):
        assert link_worksheet(actor=actor).followers
        assert results(cast.project) == ranked
        assert cast.project.anonymous or [cell_of(row) for row in rows] == cells
        unlink_worksheet(actor=actor)
        assert results(cast.project) == ranked
        assert cast.project.anonymous or [own_cell(row.pk) for row in rows] == cells
        assert texts(cast.project) == before


def test_the_preview_tells_what_is_grouped_and_what_conflicts_and_changes_nothing(actor):
    rows = add_rated_rows(actor, ROWS)
    plan = plan_linking(actor.project)
    assert plan.counts == {"rows": 5, "elements": 1, "functions": 0, "failures": 3, "effects": 4}
    [split] = plan.split_effects
    assert (split.text, split.rows) == ("Brake drags", {8: rows[:2], 9: [rows[3]], None: [rows[4]]})
    assert [(each.row, each.level, each.mode_level) for each in plan.departures] == [(rows[2], 4, 8)]
    assert not Effect.objects.exists()
    assert not actor.project.elements.exists()


def test_unlinking_brings_back_each_rows_rationale(actor):
    rows = add_rated_rows(actor, ROWS[:2])
    agree(actor=actor, agreed_values=[AgreedValueInput(row.pk, "S", 8, row.cause) for row in rows])
    link_worksheet(actor=actor)
    unlink_worksheet(actor=actor)
    assert [AgreedValue.objects.get(mode=row).rationale for row in rows] == ["Stop worn", "Wrong program"]


def test_linking_waits_for_an_open_round(cast):
    cast.open_round()
    with pytest.raises(ConflictError, match="Round 1 is open"):
        link_worksheet(actor=cast.facilitator)


@pytest.mark.parametrize("column", ["system", "item", "function", "name", "effect"])
def test_editing_a_linked_row_changes_no_other_and_keeps_its_severity(actor, column):
    rows = add_rated_rows(actor, ROWS)
    link_worksheet(actor=actor)
    cells, before = [cell_of(row) for row in rows], texts(actor.project)
    edit_cells(actor=actor, edits=[Edit(rows[0].pk, column, "Another")])
    assert [cell_of(row) for row in rows] == cells
    assert getattr(rows[0], column) == "Another"
    assert rows[0].failure != rows[1].failure
    assert [a == b for a, b in zip(before, texts(actor.project), strict=True)].count(False) == 1


def test_an_edit_that_is_taken_back_rejoins_the_failure_mode_and_leaves_nothing_behind(actor):
    rows = add_rated_rows(actor, ROWS[:2])
    link_worksheet(actor=actor)
    for text in ("Wash", "Press"):
        edit_cells(actor=actor, edits=[Edit(rows[0].pk, "item", text)])
    [failure] = actor.project.failures.filter(archived_at=None)
    assert list(failure.rows.all()) == rows
    assert [each.name for each in actor.project.elements.filter(archived_at=None)] == ["Press"]


def test_an_effect_that_is_reworded_and_put_back_leaves_no_departure(actor):
    rows = add_rated_rows(actor, ROWS[:2])
    link_worksheet(actor=actor)
    for text, own in (("Another", 8), ("Brake drags", [])):
        edit_cells(actor=actor, edits=[Edit(rows[0].pk, "effect", text)])
        assert (cell_of(rows[0]), own_cell(rows[0].pk)) == (8, own)


def test_a_typed_row_takes_the_severity_of_the_effect_that_it_names(actor):
    add_rated_rows(actor, ROWS[:1])
    link_worksheet(actor=actor)
    [row] = add_modes(actor=actor, rows=[{}])
    for column, text in (("item", "Wash"), ("name", "Dirty"), ("effect", "BRAKE drags\nSqueal")):
        edit_cells(actor=actor, edits=[Edit(row.pk, column, text)])
    assert cell_of(row) == 8
    assert [each.name for each in Effect.objects.all()] == ["Brake drags", "Squeal"]
    assert not FailureMode.objects.filter(is_effect=True).exists()


def test_near_duplicates_are_offered_and_merging_gives_the_kept_severity(actor):
    effects = ["Brake drags", "Brake drag", "Drags, brake", "Leak at port 1", "Leak at port 2", "Fire"]
    rows = add_rated_rows(actor, [(f"Mode {at}", text, "", 3 + at) for at, text in enumerate(effects)])
    link_worksheet(actor=actor)
    pairs = similar_effects(actor.project)
    assert {each.name for pair in pairs for each in (pair.older, pair.newer)} == set(effects[:3])
    keep, *others = Effect.objects.all()[:3]
    merge_effects(actor=actor, keep=keep, others=others)
    assert [(cell_of(row), row.effect) for row in rows[:3]] == [(3, "Brake drags")] * 3
