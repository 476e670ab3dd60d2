"""Every page passes axe-core, and fits a phone."""

import json

import pytest
from axe_playwright_python.base import AXE_SCRIPT

from tests.browser.people import DESK, PHONE

FURNISH = """
from tests.browser.test_every_page import furnish
furnish()
"""
# Their colours stand for all: charts, the heat map, badges, forms and the rating card.
ALSO_IN_THE_DARK = ("results", "agreement", "rate", "project")
NOT_PAGES = {
    *("healthz", "script-catalog", "pulse", "round-progress", "worksheet-rows", "rate-sheet"),
    *("occurrence-evidence", "export-file", "rating-sheet", "row-panel"),
}


def furnish():
    """Runs inside the installation. Prints an address that signs in, and each page's."""
    from django.db import transaction

    from teams.accounts.services import sign_in_path
    from teams.jobs.runner import left_to_sweeper
    from teams.projects.members import update_member
    from tests.access.full_project import FullProject
    from tests.access.table import RULES
    from tests.support.cast import Cast

    # Neither a thread nor the server may take a job, or it would be unfinished when it is needed.
    with left_to_sweeper(), transaction.atomic():
        cast = Cast.assemble()
        full_project, actor = FullProject(cast), cast.facilitator
    update_member(actor=actor, member=actor, rates=True)
    actor.user.is_superuser = True
    actor.user.save()
    pages = {"members": [], "visitors": [("missing", "/sign-in/spent/")]}
    for (route, method), audience in RULES.items():
        if (
            method == "GET"
            and route not in NOT_PAGES
            and (route == "api-docs" or not route.startswith("api-"))
        ):
            addresses = [address for address in full_project.addresses(route) if "download" not in address]
            if route not in ("sign-in-link", "register"):
                pages["visitors" if audience == "anyone" else "members"] += [
                    (route, each) for each in addresses
                ]
    print(json.dumps([sign_in_path(user=actor.user), pages]))


def serious_violations(page):
    found = page.evaluate("axe.run({resultTypes: ['violations']}).then(results => results.violations)")
    return [
        (each["id"], each["nodes"][0]["html"][:200])
        for each in found
        if each["impact"] in ("serious", "critical")
    ]


@pytest.fixture(scope="module")
def site(demo):
    return json.loads(demo.installation.python(FURNISH).splitlines()[-1])


@pytest.mark.parametrize("who", ["members", "visitors"])
def test_no_page_has_a_serious_violation_or_is_wider_than_a_phone(visitors, demo, site, who):
    sign_in, pages = site
    page, faults = visitors.page(demo.url + (sign_in if who == "members" else "/")), {}
    for route, address in pages[who]:
        page.set_viewport_size(DESK)
        page.emulate_media(color_scheme="light")
        assert page.goto(demo.url + address).status == (404 if route == "missing" else 200), route
        if ready := {"rate": "#levels button", "worksheet": "#grid td", "api-docs": ".opblock"}.get(route):
            page.locator(ready).first.wait_for()
        page.evaluate(AXE_SCRIPT)
        found = serious_violations(page)
        page.set_viewport_size(PHONE)
        if route in ALSO_IN_THE_DARK:
            page.emulate_media(color_scheme="dark")
            found += serious_violations(page)
        if (width := page.evaluate("document.documentElement.scrollWidth")) > PHONE["width"]:
            found.append(("width", width))
        if found:
            faults[address] = found
    assert faults == {}
