"""A wrong setting is refused with the fix, in one message."""

import os
import re
import socket

import psycopg
import pytest
import redis as redis_client
from django.core.exceptions import ImproperlyConfigured
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from fmeaweb import checks, database, environment, network
from fmeaweb.commands.serve import admit_visitors
from teams.jobs import broker
from tests.support.servers import Installation, free_port
from tests.system.site import ROOT


def refusal(folder, *arguments, **settings):
    result = Installation(folder, **settings).run(*arguments)
    assert (result.returncode, result.stdout) == (2, ""), result.stderr
    [message] = result.stderr.splitlines()
    assert "hunter2" not in message
    return message


@pytest.mark.parametrize(
    ("word", "settings", "expected"),
    [
        (
            "serve",
            {"DATABASE_URL": "postgresql://me:hunter2@127.0.0.1:{port}/fmea"},
            "Check that PostgreSQL is",
        ),
        ("migrate", {"DATABASE_URL": "mysql://me:hunter2@127.0.0.1/fmea"}, "DATABASE_URL must look like"),
        ("demo", {"FMEAWEB_DATA_DIR": "{file}/data"}, "Cannot write to the data folder"),
        ("serve", {"DATABASE_URL": "sqlite:///{file}"}, "If it is damaged, move it away"),
        ("serve", {"FMEAWEB_URL": "fmea.example"}, "FMEAWEB_URL"),
        ("worker", {}, "A worker needs REDIS_URL"),
        ("worker", {"REDIS_URL": "redis://:hunter2@127.0.0.1:{port}/0"}, "Cannot reach Redis at 127.0.0.1:"),
    ],
)
def test_the_command_says_what_to_mend(tmp_path, word, settings, expected):
    (file := tmp_path / "notes.txt").write_text("Not a folder, and not a database. " * 9)
    settings = {name: value.format(port=free_port(), file=file) for name, value in settings.items()}
    arguments = ["--port", "0"] if word in ("serve", "demo") else []
    assert expected in refusal(tmp_path, word, *arguments, **settings)


def test_a_database_that_is_missing_or_not_unicode_is_refused(tmp_path, postgres):
    url = postgres.new_database()
    with psycopg.connect(url, autocommit=True) as server:
        server.execute(f"CREATE DATABASE {server.info.dbname}_latin ENCODING LATIN1 TEMPLATE template0")
    assert "does not exist). Create it" in refusal(tmp_path, "backup", "-", DATABASE_URL=f"{url}_absent")
    assert "--encoding=UTF8" in refusal(tmp_path, "backup", "-", DATABASE_URL=f"{url}_latin")


def test_a_wrong_password_for_redis_is_refused_and_not_waited_out(redis, settings, request):
    redis_client.Redis.from_url(redis.url).config_set("requirepass", "right")
    settings.REDIS_URL = redis.url.replace("//", "//:wrong@")
    broker.client.cache_clear()
    request.addfinalizer(broker.client.cache_clear)
    with pytest.raises(ImproperlyConfigured, match="refused the password"):
        checks.broker_outage()


READERS = {
    "DATABASE_URL": environment.database,
    "SECRET_KEY": environment.secret_key,
    "REDIS_URL": lambda folder: environment.redis_url(),
    "FMEAWEB_TIME_ZONE": lambda folder: environment.time_zone(),
    "COUNT": lambda folder: environment.whole_number("COUNT", default=2, most=64),
    "NUMBER": lambda folder: environment.Env().int("NUMBER", default=2),
    "SWITCH": lambda folder: environment.Env().bool("SWITCH", default=False),
}


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DATABASE_URL", "db.example/fmea"),
        ("DATABASE_URL", "postgresql://db.example"),
        ("DATABASE_URL", "postgresql://me:hunter2@db.example:port/fmea"),
        ("DATABASE_URL", "postgresql://me:12/hunter2@db.example/fmea"),
        ("DATABASE_URL", "postgresql://me:hunter2#@db.example/fmea"),
        ("DATABASE_URL", "sqlite:///:memory:"),
        ("REDIS_URL", "cache.example:6379"),
        ("REDIS_URL", "amqp://:hunter2@cache.example"),
        ("REDIS_URL", "redis://cache.example/first"),
        ("SECRET_KEY", "hunter2"),
        ("FMEAWEB_TIME_ZONE", "Berlin"),
        ("COUNT", "0"),
        ("COUNT", "65"),
        ("NUMBER", "two"),
        ("SWITCH", "perhaps"),
    ],
)
def test_a_wrong_value_is_refused_by_name_and_an_empty_one_is_unset(monkeypatch, tmp_path, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(ImproperlyConfigured, match=name) as error:
        READERS[name](tmp_path)
    assert "hunter2" not in str(error.value)
    monkeypatch.setenv(name, "")
    empty = READERS[name](tmp_path)
    monkeypatch.delenv(name)
    assert READERS[name](tmp_path) == empty


def test_a_database_from_a_later_release_is_refused(db):
    MigrationRecorder(connection).record_applied("teams", "9999_from_the_future")
    with pytest.raises(ImproperlyConfigured, match=r"A later release .* restore a backup"):
        database.upgrade()


def test_a_port_is_held_against_a_second_server_while_the_first_gets_ready():
    with network.reserve("127.0.0.1", 0) as first, pytest.raises(ImproperlyConfigured, match="is in use"):
        network.reserve("127.0.0.1", first.getsockname()[1])


def test_of_a_laptop_s_addresses_the_room_s_network_comes_first():
    interfaces = [("lo", "127.0.0.1"), ("docker0", "172.17.0.1"), ("tun0", "10.8.0.6")]
    interfaces += [("eth1", "169.254.3.4"), ("eth0", "10.1.2.3"), ("wlp3s0", "192.168.1.23")]
    assert network.best_first(interfaces) == [
        "192.168.1.23",
        "10.1.2.3",
        "169.254.3.4",
        "172.17.0.1",
        "10.8.0.6",
    ]
    assert "127.0.0.1" in [address for _name, address in network.interface_addresses()]


def test_listening_to_everyone_puts_the_room_s_address_into_links(monkeypatch):
    monkeypatch.setattr(os, "environ", {"ALLOWED_HOSTS": "fmea.example"})
    monkeypatch.setattr(
        network, "interface_addresses", lambda: [("eth0", "10.1.2.3"), ("wlan0", "192.168.1.23")]
    )
    advice = admit_visitors(network.reachable_hosts("0.0.0.0"), 8000)
    assert os.environ["FMEAWEB_URL"] == "http://192.168.1.23:8000"
    assert {"fmea.example", "10.1.2.3", socket.gethostname()} <= set(os.environ["ALLOWED_HOSTS"].split(","))
    assert "also has 10.1.2.3" in advice[-1]

    os.environ["FMEAWEB_URL"] = "https://fmea.example"
    assert admit_visitors(["10.1.2.3"], 8000) == []
    assert os.environ["FMEAWEB_URL"] == "https://fmea.example"


def test_a_laptop_on_no_network_is_told_so(monkeypatch):
    monkeypatch.setattr(network, "interface_addresses", lambda: [("lo", "127.0.0.1")])
    assert "on no network" in admit_visitors(network.reachable_hosts("0.0.0.0"), 8000)[0]


def test_the_manual_lists_every_variable():
    source = "".join(path.read_text() for path in (ROOT / "fmeaweb").rglob("*.py"))
    read = set(re.findall(r'"(FMEAWEB_[A-Z_]+|[A-Z]+_URL|SECRET_KEY|ALLOWED_HOSTS)"', source))
    listed = set(
        re.findall(r"^\| `([A-Z_]+)` \|", (ROOT / "docs" / "deployment.md").read_text(), re.MULTILINE)
    )
    assert listed == read
