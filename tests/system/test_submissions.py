"""One form, sent to two server processes at the same instant."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

from tests.support.databases import migrated, migrated_postgresql
from tests.system.site import Site, Team

AT_ONCE = 6


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_simultaneous_repeats_act_once_and_all_get_the_redirect(request, tmp_path, database):
    settings = {}
    if database == "postgresql":
        settings["DATABASE_URL"] = migrated_postgresql(request.getfixturevalue("postgres"))
    with migrated(Site(tmp_path, **settings)) as site, ThreadPoolExecutor(AT_ONCE) as pool:
        servers = [site.serve(), site.serve()]
        team, start = Team(site), Barrier(AT_ONCE)

        def send(number, token):
            form = {"csrfmiddlewaretoken": token, "role": "expert", "days": 7}
            start.wait()
            reply = team.facilitator.ask("POST", servers[number % 2], "team/", data=form)
            return reply.status_code, reply.headers.get("Location")

        before = len(site.call("rows", "teams.Invitation", ["id"]))
        for made in range(1, 6):
            page = team.facilitator.ask("GET", servers[0], "team/").text
            token = page.partition('name="csrfmiddlewaretoken" value="')[2][:64]
            replies = set(pool.map(send, range(AT_ONCE), [token] * AT_ONCE))
            assert replies == {(302, f"/projects/{team.project}/team/")}
            assert len(site.call("rows", "teams.Invitation", ["id"])) == before + made
