import re

import pytest
from django.urls import reverse

from teams.projects.navigation import project_navigation
from tests.access.table import RULES
from tests.support.cast import client_of

# Downloads, fragments and the projector have no navigation.
NOT_PAGES = {
    *("pulse", "round-progress", "worksheet-rows", "rate-sheet", "occurrence-evidence"),
    *("export-file", "projector"),
}


def links_of(groups):
    return [each for group in groups for link in group.links for each in (link, *link.children)]


def labels(groups):
    return [str(link.label) for link in links_of(groups)]


def test_a_facilitator_is_shown_the_work_in_its_order(cast):
    assert labels(project_navigation(cast.facilitator, "project")) == [
        *("Overview", "Worksheet", "Team", "Rounds", "Discuss", "Results", "Actions"),
        *("Export", "Revisions", "Reliability", "Set-up"),
    ]


def test_an_expert_is_shown_rating_results_and_their_own_actions_with_the_rest_folded(cast):
    needed, rest = project_navigation(cast.experts[0], "rate")
    assert labels([needed]) == ["Rate", "Results", "My actions"]
    assert needed.links[-1].href == cast.url("actions") + "?show=mine"
    assert (rest.is_folded, rest.is_current) == (True, False)
    assert project_navigation(cast.experts[0], "history")[1].is_current


@pytest.mark.parametrize("role", ["facilitator", "expert", "viewer"])
def test_every_link_opens_and_is_then_the_only_one_marked(cast, role):
    member = cast.experts[0] if role == "expert" else getattr(cast, role)
    sections = ("worksheet", "results", "reliability", "scales")
    client = client_of(member)
    for href in {link.href for route in sections for link in links_of(project_navigation(member, route))}:
        page = client.get(href)
        assert page.status_code == 200, href
        sidebar = page.text.partition("<main")[0]
        assert re.findall(r'href="([^"]*)"\s+aria-current', sidebar) == [href]


def test_every_page_of_a_project_has_its_place(cast):
    cast.facilitator.rates = True
    pages = {
        route
        for (route, method), audience in RULES.items()
        if method == "GET"
        and audience in ("members", "raters", "facilitator")
        and not route.startswith("api-")
    }
    for route in pages - NOT_PAGES:
        assert sum(link.is_current for link in links_of(project_navigation(cast.facilitator, route))) == 1, (
            route
        )


def test_an_earlier_ranking_stays_chosen_from_one_page_of_results_to_the_next(ranked):
    query = f"?run={ranked.project.runs.first().pk}"
    page = client_of(ranked.viewer).get(ranked.url("results") + query).text
    assert f'href="{ranked.url("stability")}{query}"' in page.partition("<main")[0]
    assert f'href="{ranked.url("runs")}"' in page.partition("<main")[0]


def test_only_an_administrator_is_shown_the_users(cast):
    client, link = client_of(cast.viewer), f'href="{reverse("users")}"'
    assert link not in client.get("/").text
    cast.viewer.user.is_superuser = True
    cast.viewer.user.save()
    assert link in client.get("/").text
