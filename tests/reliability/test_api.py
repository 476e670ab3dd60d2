import json
import math

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from analysis.engine.reliability.blocks import MAX_DEPTH
from analysis.reliability.components import add_component
from analysis.reliability.mode_links import link_mode
from analysis.reliability.systems import add_system
from analysis.reliability.urls import urlpatterns
from teams.projects.services import archive_project
from tests.reliability.structures import k_of, series
from tests.reliability.test_components import PAPER
from tests.reliability.test_systems import nested
from tests.support.cast import client_of

READABLE_PAGES = {"reliability", "component", "system", "criticality", "occurrence-evidence"}


def call(plant, method, route, *arguments, status=200, **body):
    reply = plant.client.generic(method, plant.url(route, *arguments), json.dumps(body), "application/json")
    assert reply.status_code == status, reply.content
    return reply.json() if reply.content else None


def test_components(plant):
    made = call(plant, "POST", "api-components", status=201, name="Fan", likely=5, unit="fit", source="Maker")
    assert made == {
        "key": 4,
        "name": "Fan",
        "low": 5,
        "likely": 5,
        "high": 5,
        "unit": "fit",
        "shape": 1,
        "source": "Maker",
    }
    assert call(plant, "PATCH", "api-component", 4, high=9) == made | {"high": 9}
    assert "below zero" in call(plant, "PATCH", "api-component", 4, status=400, low=-1)["error"]["message"]
    call(plant, "DELETE", "api-component", 4, status=204)
    assert call(plant, "POST", "api-component-import", text="Belt\t1\t2\t3")["added"] == 1
    file = SimpleUploadedFile("rates.csv", b"Name,Rate\nBelt,4\n")
    assert plant.client.post(plant.url("api-component-import"), {"file": file}).json()["updated"] == 1
    assert [each["key"] for each in call(plant, "GET", "api-components")["results"]] == [1, 2, 3, 5]


def test_a_components_result(plant):
    assert call(plant, "GET", "api-component-result", 1)["triangle"] == pytest.approx(
        PAPER["triangle"], abs=5e-6
    )
    assert call(plant, "GET", "api-component-result", 3)["regression"]["left_line"] is None
    url = plant.url("api-component-result", 1)
    assert plant.client.get(url, {"hours": 500_000}).json()["three_point"]["poor_fit"] is True
    assert [plant.client.get(url, {"hours": bad}).status_code for bad in (0, "nan", "soon")] == [400] * 3


def test_systems(plant):
    call(plant, "PUT", "api-mission", hours=1000)
    made = call(plant, "POST", "api-systems", status=201, name="Line", structure=series(1, 2, 3))
    result = call(plant, "GET", "api-system-result", made["id"])
    assert result["triangle"] == pytest.approx([math.exp(-total / 1000) for total in (65, 32, 24)])
    assert (result["improve_first"], result["measure_first"]) == ([1], [2])
    error = call(plant, "PATCH", "api-system", made["id"], status=400, structure=k_of(4, 1, 2, 3))["error"]
    assert (error["field"], "has only 3" in error["message"]) == ("structure", True)
    assert (
        call(plant, "PATCH", "api-system", made["id"], structure=nested(MAX_DEPTH), version=1)["version"] == 2
    )
    call(plant, "PATCH", "api-system", made["id"], status=409, name="Late", version=1)
    call(plant, "DELETE", "api-component", 1, status=409)
    call(plant, "DELETE", "api-system", made["id"], status=204)
    assert call(plant, "GET", "api-systems")["results"] == []


def test_links_and_criticality(plant):
    first, second = (mode.pk for mode in plant.modes[:2])
    link = call(
        plant, "PUT", "api-link", first, component=1, ratio=0.6, effect_probability=0.5, severity_class="I"
    )
    assert link["criticality"] == pytest.approx([0.3 * rate * 8760e-6 for rate in (17, 20, 23)])
    assert (
        call(plant, "PUT", "api-link", second, status=400, component=1, ratio=0.5)["error"]["field"]
        == "ratio"
    )
    assert call(plant, "PUT", "api-link", second, component=1, ratio=0.4)["criticality"] is None
    items = call(plant, "GET", "api-criticality")["items"]
    assert items == [{"component": 1, "severity_class": "I", "criticality": link["criticality"]}]
    call(plant, "DELETE", "api-link", second, status=204)
    assert call(plant, "GET", "api-links")["results"] == [link]


def test_an_archived_project_can_only_be_read(plant):
    archive_project(actor=plant.facilitator)
    call(plant, "POST", "api-components", status=409, name="Fan", likely=5)
    assert call(plant, "GET", "api-components")["count"] == 3


def test_every_route_follows_the_access_rule(plant):
    system = add_system(actor=plant.facilitator, name="Line", structure=series(1))
    link_mode(actor=plant.facilitator, mode=plant.modes[0], component=1, ratio=1)
    ids = {"key": 1, "system_id": system.pk, "mode_id": plant.modes[0].pk}
    outsider, expert = client_of(plant.outsider), client_of(plant.experts[0])
    revision = plant.project.change_number
    pages, endpoints = (each.url_patterns[0].url_patterns for each in urlpatterns)
    for route in [*pages, *endpoints]:
        arguments = [ids[name] for name in route.pattern.converters]
        url = plant.url(route.name, *arguments)
        assert outsider.get(url).status_code == 404
        is_open = route.name in READABLE_PAGES or (route in endpoints and "import" not in route.name)
        assert expert.get(url).status_code in ({200} if is_open else {403, 405}), route.name
        for method in ("POST", "PUT", "PATCH", "DELETE"):
            assert expert.generic(method, url).status_code in (403, 405), route.name
            if arguments:
                # This project's ids, under the address of the outsider's own project.
                sibling = reverse(route.name, args=[plant.outsider.project_id, *arguments])
                assert outsider.generic(method, sibling).status_code in (404, 405), route.name
                assert outsider.get(sibling).status_code in (404, 405), route.name
    plant.project.refresh_from_db()
    assert plant.project.change_number == revision


def test_a_sibling_projects_component_cannot_be_used(plant):
    keys = [add_component(actor=plant.outsider, name=f"Theirs {n}", likely=1).key for n in range(4)]
    call(plant, "POST", "api-systems", status=400, name="Line", structure=series(keys[-1]))
    call(plant, "PUT", "api-link", plant.modes[0].pk, status=400, component=keys[-1], ratio=1)
