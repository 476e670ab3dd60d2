"""The demo's process FMEA."""

import pytest
from django.test import Client

from fmeaweb.examples.load import EXAMPLES, first_page, load_example, load_examples
from teams.accounts.services import sign_in_path
from teams.fmea.severity import own_severities
from teams.models import Action, Effect, Project
from teams.projects.services import archive_project
from tests.support.cast import client_of, make_user

pytestmark = pytest.mark.django_db
NAME = "Brake caliper assembly (invented example)"


def test_the_process_fmea_is_whole_ranked_and_opens_first():
    user, client = load_examples(), Client()
    project = Project.objects.get(name=NAME)
    landing = client.get(f"{sign_in_path(user=user)}?next={first_page(user)}")
    assert landing.url == f"/projects/{project.pk}/worksheet/"
    listed = client.get("/").text
    assert all(listed.index(NAME) < listed.index(example.name) for example in EXAMPLES)

    rows, effects = project.modes.all(), Effect.objects.filter(project=project)
    assert (project.elements.exclude(number="").count(), len(rows)) == (8, 40)
    assert all(row.item and row.function and row.name and row.effect and row.cause for row in rows)
    assert all(row.prevention_control and row.detection_control for row in rows)
    assert {effect.viewpoint for effect in effects} == set(Effect.Viewpoint.values)
    assert own_severities(project).keys() == {effect.pk for effect in effects}
    actions = Action.objects.filter(mode__project=project)
    assert {action.status for action in actions} == set(Action.Status.values)
    assert sum(action.is_overdue for action in actions) == 1

    rpn = project.runs.first().load_ranking().methods["rpn"].scores
    by_cause = dict(zip((row.cause for row in rows), rpn, strict=True))
    # The washer's mode names no effect. It leaves chips, which can make the brake leak.
    assert by_cause["Filter is clogged"] == 10 * 5 * 7
    # The disputed drag, whose mean is 7.4, outweighs the rattle.
    assert by_cause["Nozzle is partly blocked"] == 7 * 3 * 7


def test_an_earlier_demo_gets_it_once():
    user = make_user("Demo")
    load_example(EXAMPLES[0], user)
    assert load_examples() == user
    archive_project(actor=user.memberships.get(project__name=NAME))
    assert load_examples() == user
    assert sorted(Project.objects.values_list("name", flat=True)) == [NAME, EXAMPLES[0].name]
    assert client_of(user).get(first_page(user)).resolver_match.url_name == "projects"


@pytest.mark.parametrize("page", ["https://example.com/", "//example.com/", "/\\example.com", "account", ""])
def test_a_sign_in_link_leads_to_no_other_site(client, page):
    assert client.get(sign_in_path(user=make_user("Demo")), {"next": page}).url == "/"
