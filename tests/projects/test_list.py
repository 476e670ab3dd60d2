from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from teams.models import FailureMode, Project
from teams.projects.services import create_project
from tests.fmea.linked import add_effect, add_failure
from tests.support.cast import client_of


def add_linked_project(user):
    actor = create_project(user=user, name="Press", is_linked=True)
    effects = [add_effect(actor, "Scrap"), add_effect(actor, "Line stops")]
    add_failure(actor, "Burr", effects, causes=["Worn die", "Wrong gap", "Hard sheet"])
    add_failure(actor, "Crack", effects, causes=["No oil"])
    _, [archived] = add_failure(actor, "Dent", effects, causes=["Slug"])
    FailureMode.objects.filter(pk=archived.pk).update(archived_at=timezone.now())


def test_failure_modes_and_causes_are_counted_separately(cast):
    add_linked_project(cast.facilitator.user)
    members = client_of(cast.facilitator).get("/").context["members"]
    counts = {member.project.name: (member.mode_count, member.cause_count) for member in members}
    assert counts == {"Press": (2, 4), "Pump": (3, 0)}


def test_more_projects_take_no_more_queries(cast, django_assert_max_num_queries):
    client = client_of(cast.facilitator)
    with CaptureQueriesContext(connection) as queries:
        client.get("/")
    before = len(queries)
    for _ in range(2):
        add_linked_project(cast.facilitator.user)
    with django_assert_max_num_queries(before):
        client.get("/")


def test_a_project_from_the_browser_is_linked_and_one_from_the_api_is_flat(cast):
    client = client_of(cast.facilitator)
    client.post("/projects/new/", {"name": "Typed", "kind": "process", "levels": 10})
    client.post("/api/v1/projects/", {"name": "Scripted"}, content_type="application/json")
    assert Project.objects.get(name="Typed").is_linked
    assert not Project.objects.get(name="Scripted").is_linked
