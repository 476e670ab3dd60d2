import pytest

from teams.common.errors import ConflictError, RefusedError
from teams.fmea.cells import Edit, edit_cells
from teams.models import AgreedValue
from tests.support.cast import client_of


def send(cast, **order):
    return client_of(cast.facilitator).post(
        cast.url("worksheet-rows"),
        order,
        content_type="application/json",
        headers={"Accept": "application/json"},
    )


def names(cast):
    return list(cast.project.modes.active().values_list("name", flat=True))


def test_the_second_editor_of_a_cell_is_told_and_nothing_is_overwritten(cast):
    seal, shaft, _motor = cast.modes
    edit_cells(actor=cast.facilitator, edits=[Edit(seal.pk, "name", "Seal weeps", was="Seal leaks")])
    late = [
        Edit(shaft.pk, "cause", "Fatigue", was=""),
        Edit(seal.pk, "name", "Seal bursts", was="Seal leaks"),
    ]
    with pytest.raises(ConflictError) as conflict:
        edit_cells(actor=cast.facilitator, edits=late)
    assert conflict.value.details == [{"mode": seal.pk, "column": "name", "current": "Seal weeps"}]
    assert list(cast.project.modes.values_list("name", "cause"))[:2] == [
        ("Seal weeps", ""),
        ("Shaft breaks", ""),
    ]


def test_edits_of_different_cells_in_one_row_both_stand(cast):
    seal = cast.modes[0]
    edit_cells(actor=cast.facilitator, edits=[Edit(seal.pk, "cause", "Wear", was="")])
    edit_cells(actor=cast.facilitator, edits=[Edit(seal.pk, "effect", "Oil on the floor", was="")])
    seal.refresh_from_db()
    assert (seal.cause, seal.effect) == ("Wear", "Oil on the floor")


@pytest.mark.parametrize(("typed", "level"), [("8", 8), (" 3,5 ", 3.5), ("hazardous", 10)])
def test_a_level_can_be_typed_as_a_number_or_a_term(cast, typed, level):
    edit_cells(actor=cast.facilitator, edits=[Edit(cast.modes[0].pk, "level:S", typed)])
    assert AgreedValue.objects.get().level == level


@pytest.mark.parametrize("typed", ["11", "0", "-3", "nan", "inf", "high-ish"])
def test_a_level_off_the_scale_names_the_place_and_saves_nothing(cast, typed):
    edits = [Edit(cast.modes[0].pk, "name", "Changed"), Edit(cast.modes[1].pk, "level:O", typed)]
    with pytest.raises(
        RefusedError, match=f"FM2: “{typed}” is not on the Occurrence scale, which runs from 1 to 10"
    ):
        edit_cells(actor=cast.facilitator, edits=edits)
    assert names(cast)[0] == "Seal leaks"


def test_history_keeps_who_changed_what_from_what_to_what(cast):
    seal = cast.modes[0]
    for column, value in [("name", "Seal weeps"), ("level:S", "7"), ("level:S", "8"), ("level:S", "")]:
        edit_cells(actor=cast.facilitator, edits=[Edit(seal.pk, column, value)])
    events = list(seal.events.order_by("pk"))[1:]
    assert [(event.subject, event.before, event.after) for event in events] == [
        ("name", "Seal leaks", "Seal weeps"),
        ("S", "", "7"),
        ("S", "7", "8"),
        ("S", "8", ""),
    ]
    assert {event.actor for event in events} == {cast.facilitator}
    with pytest.raises(TypeError, match="append-only"):
        events[0].save()


def test_pasted_rows_arrive_with_ids_levels_and_unknown_columns(cast):
    reply = send(cast, do="edit", rows=[{"name": "Valve sticks", "level:S": "6", "extra:Supplier": "North"}])
    assert reply.json()["rows"][0]["cells"] == {
        "code": "FM4",
        "name": "Valve sticks",
        "level:S": "6",
        "extra:Supplier": "North",
    }


def test_a_paste_with_one_bad_cell_adds_nothing(cast):
    reply = send(cast, do="edit", rows=[{"name": "Fine"}, {"name": "Bad", "level:S": "12"}])
    assert (reply.status_code, len(names(cast))) == (400, 3)


def test_rows_are_inserted_duplicated_moved_archived_and_restored(cast):
    seal, shaft, motor = (mode.pk for mode in cast.modes)
    send(cast, do="insert", after=seal)
    send(cast, do="duplicate", modes=[shaft])
    assert names(cast) == ["Seal leaks", "", "Shaft breaks", "Shaft breaks", "Motor overheats"]
    send(cast, do="move", modes=[motor], after=None)
    send(cast, do="move", modes=[seal], after=shaft)
    send(cast, do="archive", modes=[shaft])
    assert names(cast) == ["Motor overheats", "", "Seal leaks", "Shaft breaks"]
    send(cast, do="restore", modes=[shaft])
    assert list(cast.project.modes.values_list("code", flat=True)) == ["FM3", "FM4", "FM2", "FM1", "FM5"]


@pytest.mark.parametrize(
    "order",
    [
        {"do": "fly"},
        {"do": "archive"},
        {"do": "edit", "edits": [{"mode": "one", "column": "name", "value": ""}]},
        {"do": "edit", "rows": [{"name": "a\x00b"}]},
        {"do": "edit", "rows": [{"nmae": "A misspelt column"}]},
        {"do": "archive", "modes": [2**63 - 1]},
    ],
)
def test_a_malformed_change_gets_a_message(cast, order):
    reply = send(cast, **order)
    assert reply.status_code == 400
    assert reply.json()["error"]["message"]
