"""docker-compose.yml without Docker: its own commands, variables and health checks, on loopback."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import psycopg
import pytest
import yaml

from tests.support import needs
from tests.support.servers import Postgres, Process, announced, free_port, wait_for
from tests.system.site import ROOT, Site, Team, health

COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
SERVICES = COMPOSE["services"]
PASSWORD = "needs/no#escaping@all"


def test_every_service_is_checked_and_only_the_web_is_published():
    assert list(SERVICES) == ["web", "worker", "postgres", "redis"]
    assert all(service["healthcheck"]["test"] for service in SERVICES.values())
    published = {name: service["ports"] for name, service in SERVICES.items() if "ports" in service}
    assert published == {"web": ["127.0.0.1:8000:8000"]}
    mounted = {mount.split(":")[0] for service in SERVICES.values() for mount in service.get("volumes", [])}
    assert mounted == set(COMPOSE["volumes"])
    assert json.dumps(SERVICES["web"]["command"]) in (ROOT / "Dockerfile").read_text()


def test_there_is_no_default_password():
    variables = [each for service in SERVICES.values() for each in service.get("environment", {}).items()]
    passwords = [value for name, value in variables if "PASSWORD" in name]
    assert len(passwords) == 3
    assert all(value.startswith("${POSTGRES_PASSWORD:?") for value in passwords)


def test_no_variable_of_the_manual_is_kept_from_the_env_file():
    """Compose's `environment` wins over its `env_file`."""
    manual = (ROOT / "docs" / "deployment.md").read_text()
    given = {
        name: value for name, value in SERVICES["web"]["environment"].items() if f"| `{name}` |" in manual
    }
    assert "DATABASE_URL" in given
    assert [name for name, value in given.items() if not value.startswith(f"${{{name}:-")] == []


@pytest.fixture
def guarded_postgres():
    """What the image makes of its variables: a user who needs the password, and a database."""
    needs.need("postgresql")
    server, wanted = Postgres().start(), SERVICES["postgres"]["environment"]
    try:
        with psycopg.connect(server.new_database(), autocommit=True) as admin:
            admin.execute(f"CREATE USER {wanted['POSTGRES_USER']} PASSWORD '{PASSWORD}'")
            admin.execute(f"CREATE DATABASE {wanted['POSTGRES_DB']} OWNER {wanted['POSTGRES_USER']}")
            Path(server.folder, "pg_hba.conf").write_text("host all all 127.0.0.1/32 scram-sha-256\n")
            admin.execute("SELECT pg_reload_conf()")
        yield server
    finally:
        server.remove()


def test_its_commands_serve_and_rank_and_pass_their_health_checks(guarded_postgres, tmp_path):
    needs.need("redis-server")
    web_port = free_port()
    ports = {"8000": web_port, "5432": guarded_postgres.port, "6379": free_port()}

    def outside(text):
        """The same words, with Compose's substitutions, and loopback for the containers' network."""
        text = re.sub(r"\$\{POSTGRES_PASSWORD:\?.*\}", PASSWORD, text)
        text = re.sub(r"\$\{\w+:-(.*)\}", r"\1", text)
        text = re.sub(r"0\.0\.0\.0|(?<=[@/])(postgres|redis)(?=:)", "127.0.0.1", text)
        return re.sub("|".join(ports), lambda port: str(ports[port[0]]), text)

    assert SERVICES["web"]["environment"] == SERVICES["worker"]["environment"]
    settings = {name: outside(value) for name, value in SERVICES["web"]["environment"].items()}
    path = os.pathsep.join([str(Path(sys.executable).parent), str(Postgres.binaries()), os.environ["PATH"]])
    with Site(tmp_path, PATH=path, **settings) as site:

        def up(name):
            command = map(outside, SERVICES[name]["command"])
            site.processes.append(
                Process(list(command), tmp_path / f"{name}.log", env=site.env, cwd=tmp_path)
            )
            return site.processes[-1]

        def is_healthy(name):
            _cmd, *command = map(outside, SERVICES[name]["healthcheck"]["test"])
            return subprocess.run(command, env=site.env, cwd=tmp_path, capture_output=True).returncode == 0

        assert not is_healthy("redis")
        up("redis").wait_for(lambda: is_healthy("redis"), "Redis was healthy")
        assert [is_healthy(name) for name in ("postgres", "web", "worker")] == [True, False, False]
        web, worker = up("web"), up("worker")
        assert announced(web, web_port).address.startswith(f"http://localhost:{web_port}/sign-in/")
        wait_for(lambda: health(web).json()["status"] == "ok", "the worker")
        assert all(map(is_healthy, SERVICES))

        team = Team(site)
        team.rate_everything(web, 3)
        team.reveal(web)
        assert team.ranked() == [27, 27]
        worker.wait_for(lambda: f"of project {team.project} done" in worker.output, "it logged the run")
        assert PASSWORD not in web.output + worker.output
