import math

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from analysis.reliability.component_rows import read_pasted
from analysis.reliability.components import add_component, import_components
from analysis.reliability.mode_links import link_mode
from analysis.reliability.services import mission_hours, project_links, set_mission
from analysis.reliability.systems import add_system
from analysis.reliability.tables import reliability_tables
from fmeaweb.examples.load import EXAMPLES, load_example
from fmeaweb.examples.reliability import PROJECT, load_reliability_example
from teams.fmea.modes import add_modes
from teams.models import AgreedValue, Rating
from tests.reliability.structures import k_of, parallel, series
from tests.support.cast import client_of, make_user


def send(plant, route, *arguments, **body):
    url = plant.url(route, *arguments)
    return plant.client.post(
        url, body, content_type="application/json", headers={"Accept": "application/json"}
    )


def link(plant, mode, ratio, **more):
    return link_mode(
        actor=plant.facilitator, mode=plant.modes[mode], **{"component": 1, "ratio": ratio, **more}
    )


def test_an_empty_project_teaches(cast):
    client = client_of(cast.facilitator)
    assert "Start with a component" in client.get(cast.url("reliability")).text
    assert "Add a component first" in client.get(cast.url("criticality")).text
    assert client.get(cast.url("occurrence-evidence")).json() == {}
    assert reliability_tables(cast.project) == []


def test_typing_a_component(plant):
    typed = {"name": "<b>Fan</b>", "low": "600", "likely": "200", "high": "50", "unit": "per_million_hours"}
    page = plant.client.post(plant.url("component-new"), typed).text
    assert "out of order" in page
    assert 'value="600"' in page
    page = plant.client.post(plant.url("component-new"), typed | {"low": 50, "high": 600}, follow=True).text
    assert f"{math.exp(-1.752):.4f}" in page
    assert "three-point triangle is a poor fit" in page
    assert "<b>Fan" not in page
    assert (
        "already a component called"
        in plant.client.post(plant.url("component-new"), typed | {"low": 1, "high": 900}).text
    )


def test_an_edit_and_a_copy_reach_the_history(plant):
    url = plant.url("component-edit", 1)
    plant.client.post(url, {"name": "Pump", "likely": 9, "unit": "fit", "shape": 2})
    event = plant.project.events.first()
    assert (event.before, event.after) == ("17, 20, 23 per million hours", "9, 9, 9 FIT\nWeibull shape 2")
    plant.client.post(url, {"copy": ""})
    assert plant.project.components.values_list("name", "shape").get(key=4) == ("Pump (2)", 2)
    assert plant.project.events.first().verb == "Added a component"


def test_anyone_may_try_a_time_but_only_a_facilitator_sets_it(plant):
    viewer, url = client_of(plant.viewer), plant.url("component", 1)
    assert f"{math.exp(-0.02):.4f}" in viewer.get(url, {"hours": 1000}).text
    assert "mission time is -1 hours" in viewer.get(url, {"hours": -1}).text
    assert viewer.post(plant.url("reliability"), {"hours": 10}).status_code == 403
    assert mission_hours(plant.project) == 8760
    plant.client.post(plant.url("reliability"), {"hours": 1000})
    assert f"{math.exp(-0.02):.4f}" in viewer.get(url).text


def test_the_editor_previews_saves_and_refuses(plant):
    structure = series(3, parallel(1, 2, name="<i>Drive</i>"))
    expected = math.exp(-0.01752) * (1 - math.expm1(-0.1752) * math.expm1(-0.0876))
    preview = send(plant, "system-preview", structure=structure).json()["html"]
    assert f"{expected:.4f}" in preview
    assert "<i>" not in preview
    for bad, words in [
        (k_of(3, 1, 2), "has only 2"),
        (series(1, 1), "used twice"),
        (series(1, name="\0"), "stored"),
    ]:
        assert words in send(plant, "system-new", name="Line", structure=bad).json()["error"]["message"]
    assert not plant.project.systems.exists()
    page = plant.client.get(send(plant, "system-new", name="Line", structure=structure).json()["url"])
    assert f"{expected:.4f}" in page.text
    assert page.context["improve_first"]["components"] == [plant.components[2]]
    assert page.context["measure_first"]["components"] == [plant.components[1]]


def test_a_stale_editor_does_not_overwrite(plant):
    system = add_system(actor=plant.facilitator, name="Line", structure=series(1))
    assert (
        send(plant, "system-edit", system.pk, name="Line", structure=series(1, 2), version=1).status_code
        == 200
    )
    assert (
        send(plant, "system-edit", system.pk, name="Line", structure=series(3), version=1).status_code == 409
    )
    event = plant.project.events.first()
    assert (event.before, event.after) == ("series (Pump)", "series (Pump; Motor)")


def test_archiving_never_leaves_a_system_without_its_components(plant):
    system = add_system(actor=plant.facilitator, name="Line", structure=series(parallel(1, 2)))

    def press(route, argument, **data):
        return plant.client.post(plant.url(route, argument), data, follow=True).text

    assert "still in use" in press("component-edit", 1, archive="")
    press("system-archive", system.pk)
    assert "Archived" in press("component-edit", 1, archive="")
    assert plant.client.get(plant.url("component", 1)).status_code == 404
    assert "Restore the component “Pump” first" in press("system-archive", system.pk, restore="")
    press("component-restore", 1)
    assert "Block diagram" in press("system-archive", system.pk, restore="")


def test_mode_ratios_cannot_sum_past_1(plant):
    link(plant, 0, 0.1)
    link(plant, 1, 0.2)

    def post(**data):
        return plant.client.post(plant.url("link-new"), {"mode": plant.modes[2].pk, "component": 1, **data})

    assert (
        "would sum to 1.1, and shares of its failures cannot pass 1. Its other modes leave 0.7"
        in post(ratio=0.8).text
    )
    assert "above 0 and at most 1" in post(ratio=30).text
    assert "Give both, or neither" in post(ratio=0.1, severity_class="I").text
    assert "from 0 to 1" in post(ratio=0.1, severity_class="I", effect_probability=2).text
    assert post(ratio=0.7).status_code == 302
    url = plant.url("link-edit", plant.modes[2].pk)
    assert plant.client.post(url, {"component": 1, "ratio": 0.6}).status_code == 302
    plant.client.post(url, {"unlink": ""})
    assert project_links(plant.project).count() == 2
    assert post(ratio=0.5).status_code == 302


def test_a_restored_mode_that_takes_the_sum_past_1_is_flagged(plant):
    link(plant, 0, 0.8)
    send(plant, "worksheet-rows", do="archive", modes=[plant.modes[0].pk])
    link(plant, 1, 0.5)
    send(plant, "worksheet-rows", do="restore", modes=[plant.modes[0].pk])
    assert "sum to 1.3" in plant.client.get(plant.url("criticality")).text


def test_evidence_gives_the_level_and_its_range_and_sets_nothing(plant):
    plant.open_round()
    plant.project.refresh_from_db()
    before = plant.project.inputs_change_number
    # 0.3 of 5, 10 and 40 per million hours, for a year: 1 in 77, 39 and 10.
    link(plant, 0, 0.3, component=2)
    evidence = client_of(plant.experts[0]).get(plant.url("occurrence-evidence")).json()
    assert list(evidence) == [f"{plant.modes[0].pk}:O"]
    (sentence,) = evidence.values()
    assert "suggests level 7, with a range of 6 to 8" in sentence
    assert "about 1 in 39" in sentence
    assert (Rating.objects.count(), AgreedValue.objects.count(), plant.project.inputs_change_number) == (
        0,
        0,
        before,
    )


def test_the_tables_for_export(plant):
    key = add_component(actor=plant.facilitator, name="Relay", likely=7.2).key
    set_mission(actor=plant.facilitator, hours=1)
    for mode, (ratio, severity) in enumerate([(0.3, "II"), (0.2, "II"), (0.5, "IV")]):
        link(plant, mode, ratio, component=key, effect_probability=0.5, severity_class=severity)
    add_system(actor=plant.facilitator, name="Line", structure=series(k_of(2, 1, 2, 3), key))
    tables = {table.title: table for table in reliability_tables(plant.project)}
    assert [row[-2] * 1e6 for row in tables["Mode criticality"].rows] == pytest.approx([1.08, 0.72, 1.8])
    assert [row[1] for row in tables["Item criticality"].rows] == ["II, critical", "IV, minor"]
    assert tables["Item criticality"].rows[0][2:] == pytest.approx([1.8e-6] * 3)
    assert [row[1] for row in tables["Structure and importance"].rows] == [
        "1",
        "1.1",
        "1.1.1",
        "1.1.2",
        "1.1.3",
        "1.2",
    ]
    for table in tables.values():
        assert {len(row) for row in table.rows} == {len(table.headers)}
        assert {type(cell) for row in table.rows for cell in row} <= {str, float, int, type(None)}


def test_queries_do_not_grow(plant):
    actor = plant.facilitator
    system = add_system(actor=actor, name="Line", structure=series(1, 2))
    link(plant, 0, 0.01, effect_probability=1, severity_class="I")
    pages = [("reliability",), ("criticality",), ("component", 1), ("system", system.pk), ("link-new",)]
    pages += [("occurrence-evidence",), ("api-links",), ("api-criticality",)]

    def queries():
        with CaptureQueriesContext(connection) as captured:
            assert {plant.client.get(plant.url(*page)).status_code for page in pages} == {200}
        return len(captured)

    few = queries()
    import_components(actor=actor, rows=read_pasted("".join(f"Part {n}\t1\n" for n in range(9)), unit="fit"))
    add_system(actor=actor, name="Other", structure=parallel(*range(1, 13)))
    for key, mode in enumerate(add_modes(actor=actor, rows=[{"name": "Sticks"}] * 8), 1):
        link_mode(actor=actor, mode=mode, component=key, ratio=0.1, effect_probability=1, severity_class="II")
    assert queries() == few


def test_the_example_is_marked_as_invented_and_leaves_the_ranking_alone(db):
    user = make_user("Demo")
    project = load_example(next(each for each in EXAMPLES if each.name == PROJECT), user).project
    before = project.inputs_change_number
    load_reliability_example(user)
    project.refresh_from_db()
    assert project.inputs_change_number == before
    assert "invented" in project.systems.get().name
    assert set(project.components.values_list("source", flat=True)) == {"Invented for the demo"}
