"""A recognisable rating is planted, and then looked for by every route."""

import re

import pytest

from analysis.exports.formats import FORMATS
from analysis.revisions.services import issue_revision
from analysis.runs.services import request_run
from teams.projects.services import update_project
from tests.access.full_project import text_of, undone
from tests.access.table import readable_by
from tests.support import needs

LEVEL, REASON, AUTHOR = 6.28, "Xylophone", "Inspector"
NO_PROJECT_DATA = ("sign-in-link", "api-schema")  # one signs in as another, and the other is slow
PLANTED = re.compile(rf"(?<![\d.:])6\.28(?!\d)|{REASON}")


@pytest.fixture
def planted(full_project):
    needs.need("poppler-utils", "pdftotext")
    full_project.cast.answer(2, 1, "O", LEVEL, reason=REASON)
    return full_project


def everything_for(full_project, role):
    """The text of every page, API reply and download that a role can get, by its address."""
    cast, client = full_project.cast, full_project.client(role)
    texts = {}
    for route in readable_by(role):
        for address in full_project.addresses(route) if route not in NO_PROJECT_DATA else ():
            texts[address] = text_of(client.get(address))
    texts["mode"] = text_of(client.get(cast.url("mode", cast.modes[1].pk)))
    texts["all cells"] = text_of(client.get(full_project.address("round"), {"show": "all"}))
    if role == "facilitator":  # the files are the same for every member
        for format in FORMATS:
            texts[format] = text_of(client.post(cast.url("exports"), {"format": format}, follow=True))
        revision = cast.project.revisions.order_by("number").last().pk
        texts["revision"] = text_of(
            client.post(cast.url("exports"), {"format": "xlsx", "revision": revision})
        )
    return texts


def rank_afresh(full_project):
    actor = full_project.cast.facilitator
    request_run(actor.project)
    full_project.ids["run_id"] = full_project.cast.rank().pk
    full_project.ids["number"] = issue_revision(actor=actor, note="With the planted rating").number


def finding(texts):
    return {place for place, text in texts.items() if PLANTED.search(text)}


def naming(texts):
    """Where the author's name stands within 200 characters of the planted rating."""
    return {
        place
        for place, text in texts.items()
        for found in PLANTED.finditer(text)
        if AUTHOR in text[max(found.start() - 200, 0) : found.end() + 200]
    }


@pytest.mark.walk
def test_an_open_rounds_rating_reaches_nobody_else_until_the_reveal(planted):
    rank_afresh(planted)
    for role in ("facilitator", "expert", "viewer", "sibling", "removed", "visitor"):
        with undone():
            assert finding(everything_for(planted, role)) == set(), role
    # The same walk does find it afterwards, so the silence above means something.
    planted.cast.reveal()
    rank_afresh(planted)
    shown = {
        "mode",
        "all cells",
        "xlsx",
        "revision",
        planted.address("api-ratings"),
        planted.address("api-project-file"),
    }
    assert finding(everything_for(planted, "facilitator")) >= shown


@pytest.mark.walk
def test_an_anonymous_project_never_puts_a_name_beside_a_rating(planted):
    cast = planted.cast
    cast.reveal()
    rank_afresh(planted)
    assert naming(everything_for(planted, "facilitator")) >= {"mode", "all cells", "xlsx", "revision"}
    update_project(actor=cast.facilitator, anonymous=True)
    for role in ("facilitator", "expert"):
        texts = everything_for(planted, role)
        assert finding(texts) >= {"mode", "all cells"}
        assert naming(texts) == set(), role
