"""One server on SQLite, as in a meeting room: its address, its log, its faults and its end."""

import re
import signal

import pytest
import requests

from tests.support.servers import announced, free_port, is_listening, wait_for
from tests.system.site import Site, Stream, Team, has_ended, health

SECRET_KEY = "a key that must never be logged " * 2


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    settings = {"SECRET_KEY": SECRET_KEY, "FMEAWEB_LOG_LEVEL": "debug", "FMEAWEB_JOB_SILENCE_SECONDS": "4"}
    with Site(tmp_path_factory.mktemp("laptop"), **settings) as site:
        # Both meet an empty data folder at once.
        ports = [free_port(), free_port()]
        starting = [site.start("serve", "--port", str(port)) for port in ports]
        site.servers = [announced(*each) for each in zip(starting, ports, strict=True)]
        yield site


@pytest.fixture
def site(shared):
    shared.servers = [server for server in shared.servers if server.child.poll() is None] or [shared.serve()]
    shared.web = shared.servers[0]
    return shared


def test_two_servers_that_start_together_migrate_once(site):
    for server in site.servers:
        assert "Create the account" in requests.get(server.address, timeout=90).text
        assert "Traceback" not in server.output


def test_health_answers_a_probe_whatever_host_it_names(site):
    reply = requests.get(f"{site.web.url}/healthz?strict", headers={"Host": "web"}, timeout=90)
    assert reply.status_code == 200
    assert reply.json() == {"status": "ok", "database": "ok", "broker": "unused", "worker": "built-in"}


def test_a_second_server_on_a_port_is_refused(site):
    result = site.run("serve", "--port", site.web.port)
    assert result.returncode == 2
    assert f"Port {site.web.port} is in use" in result.stderr


def test_the_log_has_request_ids_and_no_secrets_or_ratings(site):
    team, server = Team(site), site.web
    [expert], link = team.experts, server.url + team.invitation
    answer = {"mode": team.modes[0], "factor": "S", "level": 7.125, "reason": "The gasket is brittle"}
    replies = [
        expert.rate(server, answer | {"level": 7}),
        expert.rate(server, answer | {"level": 77.125}),
        requests.get(link, timeout=90),
        requests.get(link.rstrip("/"), timeout=90, allow_redirects=False),
        requests.get(link + "mistyped/", timeout=90),
        requests.post(link, timeout=90),
        requests.get(server.address, timeout=90),
        requests.get(f"{server.url}/sign-in/", params={"next": team.invitation}, timeout=90),
        requests.post(
            f"{server.url}/sign-in/",
            {"username": "typed-in-haste", "password": "hunter2hunter2", "next": team.invitation},
            cookies={"csrftoken": "c" * 32},
            headers={"X-CSRFToken": "c" * 32, "X-Request-ID": "from-the-proxy"},
            timeout=90,
        ),
    ]
    assert [reply.status_code for reply in replies] == [200, 400, 200, 301, 404, 403, 200, 200, 200]

    log, ids = server.output, [reply.headers["X-Request-ID"] for reply in replies]
    assert (len(set(ids)), ids[-1]) == (len(ids), "from-the-proxy")
    assert all(f"[{each}]" in log for each in ids)
    assert (
        f"[{ids[0]}] fmeaweb.requests: POST /projects/{team.project}/rounds/{team.round}/answers/ 200" in log
    )
    assert re.search(rf"\[{ids[5]}\] django.security.csrf: .* /join/<token>/", log)
    # The greeting is for the administrator, and is the one place for its address.
    log = log.replace(server.address, "", 1)
    tokens = [path.split("/")[-2] for path in (link, server.address)]
    for secret in [*tokens, *team.sessions, SECRET_KEY, "hunter2", "typed-in-haste", "gasket", "7.125"]:
        assert secret not in log


def test_a_rating_that_races_a_reveal_is_counted_or_told_it_was_late(site):
    team = Team(site, modes=100, experts=5)
    with Stream(team, site.servers) as stream:
        stream.wait_for_more()
        team.reveal(site.web)
        wait_for(lambda: len(stream.late) >= 5, "late answers")
    assert not stream.failures
    assert (team.stored(), team.stored("teams.LateAnswer")) == (stream.saved, stream.late)
    assert wait_for(lambda: site.call("counted_by_newest_run", team.project)) == len(stream.saved)


def test_a_backup_is_of_one_moment_and_holds_up_no_rating(site):
    with Stream(Team(site, modes=1000, experts=1), site.servers) as stream:
        stream.wait_for_more(3)
        ratings = site.call("back_up_slowly")
    assert not stream.failures
    assert 3 <= ratings["in_it"] <= ratings["at_its_start"]


def test_a_server_whose_main_process_is_killed_frees_its_port(site):
    server = site.servers[-1]
    server.child.kill()
    wait_for(lambda: has_ended(server), "its children to end")
    wait_for(lambda: not is_listening(server.port), "the port to be free")


def test_a_killed_server_loses_no_acknowledged_rating_and_finishes_its_run(site):
    team, ranked = Team(site, modes=300, experts=3), Team(site)
    ranked.rate_everything(site.web, 3)
    ranked.reveal(site.web)
    ranked.ranked()
    wait_for(lambda: site.call("is_idle"))
    with Stream(team, [site.web]) as stream:
        stream.wait_for_more()
        site.web.kill()
        wait_for(lambda: stream.failures, "a rating to fail")
        # What a kill in mid-run leaves behind.
        site.call(
            "update",
            "analysis.SensitivityAnalysis",
            {"status": "running", "stability": None},
            project=ranked.project,
        )
        site.servers = [site.serve(port=site.web.port)]
        stream.wait_for_more()
    assert stream.saved <= team.stored()
    wait_for(lambda: ranked.jobs("analysis.SensitivityAnalysis") == ["done"], "the study")
    assert ranked.jobs("analysis.SensitivityAnalysis", "stability")[0]


def test_ctrl_c_stops_the_server_and_its_children_despite_an_open_connection(site):
    with requests.Session() as browser:
        browser.get(f"{site.web.url}/sign-in/", timeout=90)
        site.web.signal_group(signal.SIGINT)
        wait_for(lambda: has_ended(site.web), "the server to end")
    assert site.web.child.returncode == 0
    assert "Traceback" not in site.web.output


def test_on_another_address_links_lead_there_and_sigterm_hands_back_the_jobs(shared):
    """Any address of the machine but 127.0.0.1 takes the path that 0.0.0.0 takes."""
    site, team = shared, Team(shared)
    for server in site.servers:
        server.kill()
    # A study of this many draws would take hours.
    endless = {"FMEAWEB_STABILITY_DRAWS": "1000000", "FMEAWEB_JOB_SILENCE_SECONDS": "3600"}
    server = announced(site.start("serve", "--host", "127.0.0.2", "--port", "0", **endless), None)
    server.url = re.match(r"http://127\.0\.0\.2:[1-9]\d+", server.address)[0]
    assert health(server).status_code == 200
    as_localhost = team.facilitator.ask("GET", server, "team/", headers={"Host": "localhost"})
    assert server.url + team.invitation in as_localhost.text
    assert requests.get(server.url + team.invitation, timeout=90).status_code == 200

    team.rate_everything(server, 2)
    team.reveal(server)
    wait_for(lambda: team.jobs("analysis.SensitivityAnalysis") == ["running"], "the study to be under way")
    server.child.terminate()
    wait_for(lambda: has_ended(server), "the server to end")
    assert (server.child.returncode, team.jobs("analysis.SensitivityAnalysis")) == (0, ["queued"])
    assert "Traceback" not in server.output
