"""tests/api counts the API's queries. This counts the pages'."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from teams.projects.members import update_member
from tests.access.table import readable_by
from tests.api.test_queries import grow


def queries_by_page(full_project):
    """With a round open that the facilitator has rated in, and the latest revealed one."""
    cast, client = full_project.cast, full_project.client("facilitator")
    full_project.revealed = cast.project.rounds.last()
    full_project.ids |= {"round_id": cast.open_round().pk, "run_id": cast.project.runs.first().pk}
    pages = {*readable_by("facilitator"), *readable_by("expert")} - {"sign-in-link"}
    counts = {}
    for route in sorted(route for route in pages if not route.startswith("api-")):
        for place, address in enumerate(full_project.addresses(route)):
            with CaptureQueriesContext(connection) as queries:
                assert client.get(address).status_code in (200, 302), route
            counts[route, place] = len(queries)
    cast.reveal()
    return counts


@pytest.mark.walk
def test_no_pages_queries_grow_with_modes_or_experts(full_project):
    cast = full_project.cast
    cast.reveal()
    update_member(actor=cast.facilitator, member=cast.facilitator, rates=True)
    grow(cast, 1)
    few = queries_by_page(full_project)
    grow(cast, 6)
    many = queries_by_page(full_project)
    assert {page: (few[page], count) for page, count in many.items() if count > few[page]} == {}
