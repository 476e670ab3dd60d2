import pytest

from teams.common.errors import ConflictError, RefusedError
from teams.fmea.default_scales import default_scale
from teams.fmea.factors import add_factor, remove_factor, set_factor_weights, update_factor
from teams.fmea.modes import add_modes, decide_suggestion, suggest_mode
from teams.models import Project
from teams.projects.services import archive_project
from tests.support.cast import client_of


@pytest.mark.parametrize("kind", Project.Kind.values)
@pytest.mark.parametrize("levels", [5, 10])
def test_every_standard_scale_has_its_own_words_for_each_level(kind, levels):
    for key in "SOD":
        scale = default_scale(kind=kind, key=key, levels=levels)
        assert len({step["term"] for step in scale}) == len({step["criterion"] for step in scale}) == levels


def test_a_new_project_can_have_five_levels_and_no_detection(cast):
    client_of(cast.facilitator).post("/projects/new/", {"name": "Line", "kind": "process", "levels": 5})
    factors = Project.objects.get(name="Line").factors.all()
    assert [(factor.key, factor.levels) for factor in factors] == [("S", 5), ("O", 5)]


def test_a_rated_scale_can_be_reworded_but_not_resized_or_removed(cast):
    cast.rate_everything()
    actor, severity = cast.facilitator, cast.project.factors.get(key="S")
    update_factor(
        actor=actor, factor=severity, name="Harm", scale=default_scale(kind="process", key="S", levels=10)
    )
    assert "operator" in cast.project.factors.get(name="Harm").scale[1]["criterion"]
    with pytest.raises(RefusedError, match="number of levels cannot change"):
        update_factor(actor=actor, factor=severity, name="Harm", scale=severity.scale[:5])
    with pytest.raises(RefusedError, match="cannot be removed"):
        remove_factor(actor=actor, factor=severity)


def test_detection_goes_back_to_its_place_and_extra_factors_follow(cast):
    actor = cast.facilitator
    remove_factor(actor=actor, factor=cast.project.factors.get(key="D"))
    add_factor(actor=actor, name="Repair cost", levels=5)
    add_factor(actor=actor, name="detection")
    assert [factor.key for factor in cast.project.factors.all()] == ["S", "O", "D", "RepairCost"]


@pytest.mark.parametrize(
    ("weights", "message"),
    [({"S": 2, "O": -1}, "The weight of Occurrence is -1"), (dict.fromkeys("SOD", 0), "above zero")],
)
def test_bad_weights_are_named_and_none_is_saved(cast, weights, message):
    with pytest.raises(RefusedError, match=message):
        set_factor_weights(actor=cast.facilitator, weights=weights)
    assert {factor.weight for factor in cast.project.factors.all()} == {1}


def test_an_archived_project_is_read_but_not_changed(cast):
    archive_project(actor=cast.facilitator)
    assert client_of(cast.viewer).get(cast.url("worksheet-rows")).status_code == 200
    with pytest.raises(ConflictError, match="archived"):
        add_modes(actor=cast.facilitator, rows=[{"name": "Valve sticks"}])
    archive_project(actor=cast.facilitator, archived=False)
    assert add_modes(actor=cast.facilitator, rows=[{"name": "Valve sticks"}])[0].code == "FM4"


def test_an_accepted_suggestion_joins_the_worksheet_once(cast):
    suggestion = suggest_mode(actor=cast.experts[0], name="Valve sticks", cause="Dirt")
    decide_suggestion(actor=cast.facilitator, suggestion=suggestion, accept=True)
    with pytest.raises(ConflictError):
        decide_suggestion(actor=cast.facilitator, suggestion=suggestion, accept=True)
    assert cast.project.modes.get(name="Valve sticks").cause == "Dirt"


def test_a_refused_form_keeps_what_was_typed(cast):
    form = {"name": "Pump, renamed", "kind": "design", "tolerance": 1, "scope": "x" * 32_001}
    reply = client_of(cast.facilitator).post(cast.url("project-settings"), form)
    assert "the limit is 32,000" in reply.text
    assert 'value="Pump, renamed"' in reply.text
    assert Project.objects.get(pk=cast.project.pk).name == "Pump"
