"""Edits of linked rows that could leave a worksheet wrong while it looks right."""

import pytest

from teams.common.errors import RefusedError
from teams.fmea.cells import Edit, edit_cells
from teams.fmea.linking import link_worksheet
from teams.fmea.modes import add_modes, archive_modes
from teams.fmea.structure import add_part, archive_part, place_rows
from teams.models import Effect, Element, FailureMode, Function
from tests.fmea.linked import add_effect, add_failure, cell_of, own_cell


@pytest.fixture
def actor(cast):
    archive_modes(actor=cast.facilitator, modes=cast.modes)
    link_worksheet(actor=cast.facilitator)
    return cast.facilitator


def edit(actor, row, **cells):
    edit_cells(
        actor=actor, edits=[Edit(row.pk, name.replace("_", ":"), text) for name, text in cells.items()]
    )
    row.refresh_from_db()


def test_a_column_of_names_pasted_one_row_higher_gives_each_row_its_own(actor):
    rows = [add_failure(actor, name)[1][0] for name in ("Bent", "Cracked")]
    edit_cells(actor=actor, edits=[Edit(rows[0].pk, "name", "Cracked"), Edit(rows[1].pk, "name", "Loose")])
    assert [row.name for row in actor.project.modes.active()] == ["Cracked", "Loose"]


def test_a_severity_sent_with_another_effect_is_the_one_that_counts(actor):
    add_effect(actor, "Noise", 4)
    _, [kept, following] = add_failure(actor, "Bent", [add_effect(actor, "Leak", 9)], ["Burr", "Heat"])
    edit(actor, kept, effect="Noise", level_S="9")
    edit(actor, following, effect="Noise", level_S="4")
    assert (cell_of(kept), cell_of(following), own_cell(following.pk)) == (9, 4, [])


def test_a_severity_pasted_into_an_empty_row_goes_to_its_new_effect(actor):
    [row] = add_modes(actor=actor, rows=[{}])
    edit(actor, row, name="Bent", effect="Leak", level_S="9")
    assert (own_cell(Effect.objects.get().pk), own_cell(row.pk)) == (9, [])


def test_of_effects_with_one_text_an_edit_takes_the_worst(actor):
    for level in (None, 4, 9, 7):
        add_effect(actor, "Leak", level)
    _, [row] = add_failure(actor, "Bent")
    edit(actor, row, effect="leak")
    assert cell_of(row) == 9


def test_a_typed_row_with_an_effect_on_each_line_joins_the_mode_that_has_them(actor):
    failure, [first] = add_failure(
        actor, "Bent", [add_effect(actor, "Noise", 4), add_effect(actor, "Leak", 9)]
    )
    [copy] = add_modes(actor=actor, rows=[{"name": first.name, "effect": first.effect}])
    [other] = add_modes(actor=actor, rows=[{"name": "Loose", "effect": "Leak\nScrap"}])
    assert (copy.failure, cell_of(copy), cell_of(other)) == (failure, 9, 9)
    assert [effect.name for effect in Effect.objects.all()] == ["Noise", "Leak", "Scrap"]


def test_a_reworded_function_keeps_its_special_characteristic(actor):
    function = add_part(
        actor=actor, model=Function, text="Seel it", specification="6 bar", special_class="CC"
    )
    _, [row] = add_failure(actor, "Leaks", function=function)
    edit(actor, row, function="Seal it")
    now = row.failure.function
    assert (now.text, now.specification, now.special_class) == ("Seal it", "6 bar", "CC")


def test_an_emptied_step_or_function_stays_if_it_has_more_than_a_text(actor):
    step = add_part(actor=actor, model=Element, name="Wash", symbol="make")
    function = add_part(actor=actor, model=Function, text="Clean", special_class="CC")
    edit(actor, add_failure(actor, "Dirty", element=step)[1][0], item="Press")
    edit(actor, add_failure(actor, "Oily", function=function)[1][0], function="")
    for part in (step, function):
        part.refresh_from_db()
        assert not part.archived_at


def test_a_renamed_lower_mode_stays_in_a_net_that_has_no_effect_yet(actor):
    add_failure(actor, "Worn")
    (_, [upper]), (lower, [row]) = add_failure(actor, "Stops"), add_failure(actor, "Jams")
    place_rows(actor=actor, rows=[upper], lower_failure=lower)
    edit(actor, row, name="Worn")
    assert (row.failure, row.effect) == (lower, "Stops")


def test_a_restored_row_brings_its_work_element_back(actor):
    press = add_part(actor=actor, model=Element, name="Press")
    _, rows = add_failure(actor, "Bent")
    place_rows(actor=actor, rows=rows, work_element=press)
    archive_modes(actor=actor, modes=rows)
    archive_part(actor=actor, part=press)
    archive_modes(actor=actor, modes=rows, archived=False)
    assert not Element.objects.get().archived_at


def test_restoring_refuses_a_circle_that_was_closed_after_the_row_was_read(cast, actor):
    failure, _ = add_failure(actor, "Bent")
    stale = cast.modes[0]
    place_rows(
        actor=actor, rows=[FailureMode.objects.get(pk=stale.pk)], failure=failure, lower_failure=failure
    )
    with pytest.raises(RefusedError, match="its own cause"):
        archive_modes(actor=actor, modes=[stale], archived=False)
