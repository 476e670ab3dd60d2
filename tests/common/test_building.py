"""A fixture that is copied cannot be told from one that is built."""

from django.apps import apps

from teams.fmea.modes import add_modes
from tests.access.full_project import FullProject, undone
from tests.support.building import built_once
from tests.support.cast import Cast, make_user


def every_row():
    return {model: list(model._base_manager.order_by("pk").values()) for model in apps.get_models()}


def test_a_copy_has_the_same_rows_and_objects_of_its_own_and_work_goes_on(db, request):
    with undone():
        first = built_once(request, "whole", lambda: FullProject(Cast.assemble()))
        rows = every_row()
        first.cast.modes.clear()
    copy = built_once(request, "whole", None)
    assert every_row() == rows
    [added] = add_modes(actor=copy.cast.facilitator, rows=[{"name": "Valve sticks"}])
    assert [mode.code for mode in [*copy.cast.modes, added]] == ["FM1", "FM2", "FM3", "FM5"]


def test_it_is_built_again_where_the_tables_hold_something_else(db, request):
    with undone():
        built_once(request, "user", lambda: make_user("First"))
    make_user("Earlier")
    assert built_once(request, "user", lambda: make_user("Second")).name == "Second"


def test_it_is_built_again_under_a_changed_setting(db, request, settings):
    with undone():
        built_once(request, "named", lambda: make_user("First"))
    settings.TIME_ZONE = "Asia/Tehran"
    assert built_once(request, "named", lambda: make_user("Second")).name == "Second"
