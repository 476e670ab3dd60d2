"""What the grid loads, and its edits of what rows share."""

import csv
import io

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from teams.fmea.grid import FIRST_ROWS
from teams.fmea.grid_paste import fill_repeats
from teams.fmea.linking import link_worksheet
from teams.fmea.structure import add_part, place_rows
from teams.models import Action, Effect, Element, Rating
from teams.rating.rounds import open_round
from teams.worksheets.reader import read_worksheet
from tests.fmea.linked import add_effect, add_failure, own_cell
from tests.fmea.test_cells import send
from tests.support.cast import client_of

HEADERS = {
    "item": "Item",
    "function": "Function",
    "name": "Failure mode",
    "effect": "Effect",
    "level:S": "Severity",
    "cause": "Cause",
    "level:O": "Occurrence",
    "level:D": "Detection",
}


@pytest.fixture
def linked(cast):
    link_worksheet(actor=cast.facilitator)
    return cast


def load(cast, **query):
    return client_of(cast.viewer).get(cast.url("worksheet-rows"), query).json()


def shown(cast, row, **query):
    return next(each for each in load(cast, **query)["rows"] if each["id"] == row.pk)


def share(cast, row, column, value, **was):
    return send(cast, do="edit", shared=[{"mode": row.pk, "column": column, "value": value, **was}])


@pytest.mark.parametrize(
    "text",
    [
        "Press,Seat,Tilted,Leak,8,Wear,6,5\n,,,,,Force,2,3\n,,,Noise,4,Burr,3,2\n,,Cut,,7,Edge,1,1",
        "Press,Seat,Tilted,Leak,8,Wear,6,5\n,Hold,Slips,Scrap,3,Oil,2,3\nWash,,Chips,Noise,4,Jet,3,2",
        "Press,Seat,Tilted,Leak,8,Wear,6,5\nPress,Seat,Cut,ditto,8,Oil,2,3\n,,Chips,Noise,4,Jet,3,2",
    ],
)
def test_blank_repeats_are_read_as_the_importer_reads_them(text):
    file = f"{','.join(HEADERS.values())}\n{text}".encode()
    imported = [
        {name: value for name, value in mode.texts().items() if value and name != "code"}
        | {f"level:{key}": f"{level:g}" for key, level in mode.agreed.items()}
        for mode in read_worksheet(file).modes
    ]
    pasted = fill_repeats(list(csv.DictReader(io.StringIO(text), list(HEADERS))))
    assert [{column: value for column, value in row.items() if value} for row in pasted] == imported


def test_a_row_shows_its_worst_effect_its_class_and_what_its_actions_promise(linked):
    actor = linked.facilitator
    effects = [add_effect(actor, "Noise", 4), add_effect(actor, "Fire", 9), add_effect(actor, "Smell")]
    _failure, [row] = add_failure(actor, "Arcs", effects)
    send(linked, do="edit", edits=[{"mode": row.pk, "column": f"level:{k}", "value": "6"} for k in "OD"])
    Action.objects.create(mode=row, text="Shield it", after={"O": 1})
    Action.objects.create(mode=row, text="Dropped", after={"D": 1}, status="not_implemented")
    found = shown(linked, row)
    assert found["severity"] == {"effect": effects[1].pk, "departs": False, "unrated": True}
    assert (found["risk"]["rpn"], found["risk"]["priority"]) == (9 * 6 * 6, "H")
    assert (found["after"]["rpn"], found["after"]["priority"], found["after"]["forecast"]) == (54, "L", True)
    assert found["actions"] == {"all": 2, "open": 1, "overdue": 0}


def test_an_open_round_shows_nothing(cast):
    before = load(cast)["rows"]
    round, factor = open_round(actor=cast.facilitator), cast.project.factors.first()
    Rating.objects.create(round=round, member=cast.facilitator, mode=cast.modes[0], factor=factor, level=7)
    assert load(cast)["rows"] == before


def test_the_first_screen_guesses_no_severity_and_no_load_has_more_queries_for_more_rows(linked):
    actor = linked.facilitator
    _upper, [cause] = add_failure(actor, "Stops", [add_effect(actor, "Crash", 10)])
    lower, [row] = add_failure(actor, "Cracks", [add_effect(actor, "Noise", 2)])
    place_rows(actor=actor, rows=[cause], lower_failure=lower)
    counts = []
    for batch in range(2):
        rows = [{"item": f"{batch} {n}", "name": "Leaks", "effect": f"E{n}"} for n in range(FIRST_ROWS)]
        send(linked, do="edit", rows=rows)
        with CaptureQueriesContext(connection) as queries:
            first, _whole = load(linked, first=""), load(linked)
        counts.append(len(queries))
    assert (len(first["rows"]), first["complete"], counts[0]) == (FIRST_ROWS + 1, False, counts[1])
    assert shown(linked, cause, first="")["risk"]["levels"] == {"S": 10}
    assert shown(linked, row, first="")["risk"]["levels"] == {}
    assert shown(linked, row)["risk"]["levels"] == {"S": 10}


def test_a_step_keeps_its_number_and_a_late_rename_is_a_conflict(linked):
    step = add_part(actor=linked.facilitator, model=Element, number="20", name="Pres")
    _failure, rows = add_failure(linked.facilitator, "Tilted", causes=["A", "B"], element=step)
    share(linked, rows[0], "item", "20 Press", was="20 Pres")
    late = share(linked, rows[1], "item", "20 Push", was="20 Pres")
    assert late.json()["error"]["details"] == [{"mode": rows[1].pk, "column": "item", "current": "20 Press"}]
    step.refresh_from_db()
    assert (step.number, step.name) == ("20", "Press")


def test_a_severity_typed_before_the_effect_becomes_the_effects(linked):
    _failure, [row] = add_failure(linked.facilitator, "Tilted")
    send(linked, do="edit", edits=[{"mode": row.pk, "column": "level:S", "value": "7"}])
    share(linked, row, "effects", "=Scrap", was="")
    assert (own_cell(Effect.objects.get(name="Scrap").pk), own_cell(row.pk)) == (7, [])


def test_a_new_row_that_joins_a_mode_takes_none_of_its_effects_away(linked):
    failure, _rows = add_failure(linked.facilitator, "Tilted", [add_effect(linked.facilitator, "Leak", 8)])
    send(linked, do="edit", rows=[{"name": "tilted", "effects": "=Scrap", "severity:=Scrap": "3"}])
    assert [(each.effect.name, own_cell(each.effect_id)) for each in failure.effect_links.all()] == [
        ("Leak", 8),
        ("Scrap", 3),
    ]


def test_a_paste_says_how_many_rows_depart(linked):
    rows = [{"name": "Tilted", "effect": "Leak", "level:S": "8"}, {"cause": "Wear", "level:S": "9"}]
    assert send(linked, do="edit", rows=rows, pasted=True).json()["departures"] == 1


@pytest.mark.parametrize(
    ("column", "value"),
    [
        ("effects", "#999999"),
        ("effects", "="),
        ("effects", "=a\x00"),
        ("severity:#x", "3"),
        ("effect:=None such", "Text"),
        ("place:name", "999999/x"),
        ("cause", "Not shared"),
    ],
)
def test_a_malformed_shared_edit_gets_a_message(linked, column, value):
    reply = share(linked, linked.modes[0], column, value)
    assert (reply.status_code, bool(reply.json()["error"]["message"])) == (400, True)
