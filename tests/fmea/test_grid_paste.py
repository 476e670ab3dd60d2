"""Blocks that are pasted into the grid, and branches that are duplicated."""

import pytest

from teams.fmea.linking import link_worksheet
from teams.fmea.structure import place_rows
from teams.models import Effect, FailureMode
from tests.fmea.linked import add_effect, add_failure, cell_of, own_cell
from tests.fmea.test_cells import send

OWN = "item,name,effect,severity,code,cause,level:S,level:O"
EXCEL = "item,name,effect,level:S,cause,level:O"


@pytest.fixture
def linked(cast):
    link_worksheet(actor=cast.facilitator)
    return cast


def paste(cast, columns, *lines):
    rows = [dict(zip(columns.split(","), line.split(","), strict=False)) for line in lines]
    reply = send(cast, do="edit", rows=rows, pasted=True).json()
    return reply, [FailureMode.objects.get(pk=pk) for pk in reply["added"] if pk]


def effects(row):
    return [(link.effect.name, own_cell(link.effect_id)) for link in row.failure.effect_links.all()]


@pytest.mark.parametrize(
    ("columns", "lines", "causes"),
    [
        (OWN, ["P,Tilted,Hum,7,,A,10,4", ",,Fire,10,,B,10,2", ",,Scrap,8,,C,10,3"], "ABC"),
        (OWN, ["P,Tilted,Hum,7,,A,10,4", ",,Fire,10", ",,Scrap,8"], "A"),
        (EXCEL, ["P,Tilted,Hum,7,A,4", ",,Fire,10,B,2", ",,Scrap,8,C,3", ",,,,D,1"], "ABCD"),
        (EXCEL, ["P,Tilted,Hum,7,A,4", ",,Fire,10", ",,Scrap,8"], "A"),
        (EXCEL, ["P,Tilted,Hum,7", ",,Fire,10", ",,Scrap,8,A,4"], "A"),
        (EXCEL, ["P,Tilted,Hum,7,A,4", "P,Tilted,Fire,10,A,4", "P,Tilted,Scrap,8,A,4"], "A"),
        (EXCEL, ["P,Tilted,Hum,7", ",,Fire,10", ",,Scrap,8"], [""]),
    ],
)
def test_effects_and_causes_are_two_lists(linked, columns, lines, causes):
    reply, rows = paste(linked, columns, *lines)
    assert [(row.cause, cell_of(row), own_cell(row.pk)) for row in rows] == [(c, 10, []) for c in causes]
    assert effects(rows[0]) == [("Hum", 7), ("Fire", 10), ("Scrap", 8)]
    assert (len(reply["added"]), reply["departures"], reply["notices"]) == (len(lines), 0, [])


def test_a_copied_step_spans_its_modes(linked):
    _reply, rows = paste(linked, OWN, "P,Tilted,Hum,7,X1,A,7,4", ",Cut,Fire,9,X2,B,9,2")
    assert [(row.item, row.name, cell_of(row)) for row in rows] == [("P", "Tilted", 7), ("P", "Cut", 9)]


def test_a_copied_severity_of_a_row_is_not_given_to_an_unrated_effect(linked):
    _reply, rows = paste(linked, OWN, "P,Tilted,Hum,,X1,A,6,4", ",Cut,Fire,,X2,B,,2")
    assert [(row.item, cell_of(row)) for row in rows] == [("P", 6), ("P", [])]
    assert effects(rows[0]) == [("Hum", [])]


def test_a_cause_with_another_severity_takes_the_higher_and_is_reported(linked):
    reply, rows = paste(linked, OWN, "P,Tilted,Hum,7,X1,A,3,4", ",,,,X2,B,9,2")
    assert ([cell_of(row) for row in rows], reply["departures"]) == ([7, 9], 1)
    assert reply["notices"] == ["X1 had a lower severity in the block, and takes its worst effect's instead."]


@pytest.mark.parametrize("is_linked", [False, True])
def test_a_taken_id_gets_a_new_one(cast, is_linked):
    if is_linked:
        link_worksheet(actor=cast.facilitator)
    _reply, rows = paste(cast, "code,name", f"{cast.modes[0].code},A", "X1,B", "X1,C")
    codes = list(cast.project.modes.values_list("code", flat=True))
    assert (len(set(codes)), rows[1].code) == (len(codes), "X1")


def test_an_effect_with_another_severity_is_reported_and_changes_no_row(linked):
    _failure, [old] = add_failure(linked.facilitator, "Loose", [add_effect(linked.facilitator, "Hum", 4)])
    reply, [row] = paste(linked, EXCEL, "P,Tilted,Hum,6,A,4")
    assert (cell_of(old), cell_of(row)) == (4, 6)
    assert reply["notices"] == ['"Hum" already has S 4, so S 6 made a second effect of that name.']
    reply, [row] = paste(linked, EXCEL, "P,Cut,hum,4,A,4")
    assert (reply["notices"], Effect.objects.filter(name__iexact="Hum").count()) == ([], 2)


def test_a_severity_off_the_scale_pastes_nothing(linked):
    before = linked.project.modes.count()
    reply = send(linked, do="edit", rows=[{"name": "A", "effect": "Hum", "severity": "12"}], pasted=True)
    assert (reply.status_code, linked.project.modes.count()) == (400, before)


@pytest.mark.parametrize(
    ("branch", "texts"),
    [
        ("name", ("P", "Seat", "Tilted (copy)")),
        ("function", ("P", "Seat (copy)", "Tilted")),
        ("item", ("P (copy)", "Seat", "Tilted")),
    ],
)
def test_a_branch_is_duplicated_with_its_causes_and_the_effects_that_reach_it(linked, branch, texts):
    actor = linked.facilitator
    _reply, rows = paste(
        linked, "item,function,name,effect,severity,cause", "P,Seat,Tilted,Hum,7,A", ",,,,,B"
    )
    _upper, above = add_failure(actor, "Stops", [add_effect(actor, "Crash", 10)])
    place_rows(actor=actor, rows=above, lower_failure=rows[0].failure)
    added = send(linked, do="duplicate", modes=[row.pk for row in rows], branch=branch).json()["added"]
    copies = FailureMode.objects.filter(pk__in=added)
    assert [(c.item, c.function, c.name, c.cause) for c in copies] == [(*texts, "A"), (*texts, "B")]
    assert copies[0].failure == copies[1].failure != rows[0].failure
    assert effects(copies[0]) == [("Hum", 7), ("Crash", 10)]
