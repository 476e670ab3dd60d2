"""One server that runs short of connections or of room to write, and what `/healthz` says of it."""

import resource
import sqlite3
import sys
from contextlib import ExitStack, closing
from pathlib import Path

import pytest
from django.db import connection

from fmeaweb import environment
from fmeaweb.health import WriteTrial
from teams.jobs import runner
from teams.jobs.registry import job_models
from tests.support.databases import migrated
from tests.support.servers import wait_for
from tests.system.site import Site, Team, health
from tests.system.test_faults import GATE, GATED, Cluster


def wait_for_database(server, state):
    wait_for(lambda: health(server).json()["database"] == state, f"the database to be {state}")
    assert health(server, "?strict").status_code == (200 if state == "ok" else 503)


@pytest.fixture(scope="module")
def site(postgres, tmp_path_factory):
    """PostgreSQL without Redis, and a role that limits apply to."""
    settings = {"DATABASE_URL": postgres.new_database(), "FMEAWEB_WEB_PROCESSES": "1"}
    with Cluster(tmp_path_factory.mktemp("shortages"), **settings) as site:
        with site.connect() as database:
            site.role = database.info.dbname
            database.execute(f"CREATE USER {site.role}; ALTER DATABASE {site.role} OWNER TO {site.role}")
        url = site.env["DATABASE_URL"].replace("postgres@", f"{site.role}@")
        site.env["DATABASE_URL"] = url
        site.servers = [site.serve()]
        site.env["DATABASE_URL"] = settings["DATABASE_URL"]
        yield site


def alter_role(site, change):
    with site.connect() as database:
        database.execute(f"ALTER ROLE {site.role} {change}")
        database.commit()
        database.execute(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = %s", [site.role]
        )


def test_jobs_take_turns_and_leave_the_pool_to_the_requests(site):
    teams = [Team(site) for _ in range(runner.JOBS_AT_ONCE + 2)]
    with site.connect() as database:
        database.execute(GATE)
        database.execute(GATED.format("analysis_run"))
    with ExitStack() as gates:
        for team in teams:
            gates.enter_context(site.gate(team, "run"))
            team.rate_everything(site.web, 3)
            team.reveal(site.web)
        wait_for(lambda: site.jobs_at_gates() == runner.JOBS_AT_ONCE, "the runs to be under way")
        Team(site).rate_everything(site.web, 2)
        assert health(site.web, "?strict").ok
        assert [team.jobs() for team in teams].count(["queued"]) == 2
    assert [team.ranked() for team in teams] == [[27, 27]] * len(teams)


def test_one_project_cannot_take_every_turn():
    assert len(job_models()) < runner.JOBS_AT_ONCE


@pytest.mark.parametrize(
    ("harm", "remedy"),
    [
        ("CONNECTION LIMIT 0", "CONNECTION LIMIT -1"),
        ("SET default_transaction_read_only = on", "RESET default_transaction_read_only"),
    ],
)
def test_health_is_down_while_postgresql_gives_no_connection_or_takes_no_write(site, harm, remedy):
    alter_role(site, harm)
    try:
        wait_for_database(site.web, "down")
    finally:
        alter_role(site, remedy)
    wait_for_database(site.web, "ok")


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux can limit a process that is running")
def test_health_is_down_while_sqlite_has_no_room_for_a_save(tmp_path):
    with migrated(Site(tmp_path)) as site:
        server = site.serve()
        team = Team(site, modes=50)
        children = Path(f"/proc/{server.child.pid}/task").glob("*/children")
        processes = [int(pid) for file in children for pid in file.read_text().split()]

        def limit_files(size):
            for pid in processes:
                resource.prlimit(pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

        def rate(mode):
            return team.experts[0].rate(server, (mode, "S", 5)).status_code

        assert rate(team.modes[0]) == 200
        limit_files((tmp_path / "data" / "fmeaweb.sqlite3-wal").stat().st_size + 100_000)
        assert any(rate(mode) >= 500 for mode in team.modes)
        wait_for_database(server, "down")
        assert "The database cannot take a save" in server.output
        limit_files(resource.RLIM_INFINITY)
        wait_for_database(server, "ok")
        assert rate(team.modes[-1]) == 200


def test_another_writer_is_an_outage_only_once_saves_would_give_up(tmp_path, monkeypatch):
    path, trial = tmp_path / "held.sqlite3", WriteTrial()
    with closing(sqlite3.connect(path)) as writer, closing(sqlite3.connect(path)) as database:
        trial.run(database)
        assert database.execute("SELECT * FROM sqlite_master").fetchall() == []
        writer.execute("BEGIN IMMEDIATE")
        trial = WriteTrial()
        trial.run(database)
        monkeypatch.setitem(connection.settings_dict["OPTIONS"], "timeout", 0)
        with pytest.raises(sqlite3.OperationalError, match="locked"):
            trial.run(database)


def test_a_temporary_folder_that_takes_no_file_degrades_health(db, client, monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "gone"))
    reply = client.get("/healthz?strict")
    assert (reply.status_code, reply.json()["status"], reply.json()["temporary_folder"]) == (
        503,
        "degraded",
        "down",
    )


def test_sqlite_is_told_to_flush_the_drive_s_own_cache(tmp_path, monkeypatch):
    monkeypatch.delenv("DATABASE_URL", raising=False)
    with closing(sqlite3.connect(tmp_path / "new.sqlite3")) as database:
        database.executescript(environment.database(tmp_path)["OPTIONS"]["init_command"])
        assert database.execute("PRAGMA fullfsync").fetchone() == (1,)
