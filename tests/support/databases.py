"""Empty, migrated databases. Migrating takes seconds and copying does not, so each is made once and kept."""

import fcntl
import hashlib
import shutil
import sqlite3
import subprocess
import tempfile
from contextlib import closing
from functools import cache
from pathlib import Path

import django
import psycopg

from tests.support.servers import ROOT, Installation, Postgres

KEPT = ROOT / ".pytest_cache" / "databases"
TEMPLATE = "migrated"


@cache
def _fingerprint():
    """Of all that decides the tables, so that a kept database is never out of date."""
    files = sorted([*ROOT.glob("*/migrations/*.py"), *ROOT.glob("fmeaweb/settings/*.py"), Path(__file__)])
    parts = [django.__version__.encode(), *(path.name.encode() + path.read_bytes() for path in files)]
    return hashlib.sha256(b"".join(parts)).hexdigest()[:16]


def _kept(kind, make):
    KEPT.mkdir(parents=True, exist_ok=True)
    path = KEPT / f"{kind}-{_fingerprint()}"
    with (KEPT / f"{kind}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not path.exists():
            for outdated in KEPT.glob(f"{kind}-*"):
                outdated.unlink()
            make(draft := KEPT / f"{kind}-draft")
            draft.rename(path)
    return path


def _migrate(url):
    with tempfile.TemporaryDirectory() as folder:
        result = Installation(folder, DATABASE_URL=url).run("migrate", "--skip-checks")
    assert result.returncode == 0, result.stderr


def migrated_sqlite():
    def make(path):
        with tempfile.TemporaryDirectory() as folder:
            _migrate(f"sqlite:///{folder}/new")
            with closing(sqlite3.connect(f"{folder}/new")) as database:
                database.execute("VACUUM INTO ?", [str(path)])

    return _kept("sqlite", make)


def postgresql_template(server):
    """The name of a migrated database on this server, to give to `new_database`."""

    def make(path):
        _migrate(url := server.new_database())
        subprocess.run([Postgres.binaries() / "pg_dump", "-Fc", "--no-owner", "-f", path, url], check=True)

    with psycopg.connect(server.url("postgres")) as connection:
        is_there = connection.execute("SELECT 1 FROM pg_database WHERE datname = %s", [TEMPLATE]).fetchone()
    if not is_there:
        dump, url = _kept(f"postgresql{Postgres.version()}", make), server.new_database(name=TEMPLATE)
        subprocess.run([Postgres.binaries() / "pg_restore", "-1", "--no-owner", "-d", url, dump], check=True)
    return TEMPLATE


def migrated_postgresql(server):
    """The address of a new, migrated database."""
    return server.new_database(template=postgresql_template(server))


def migrated(installation):
    """Give an installation on SQLite its tables. The tests of starting and upgrading do without."""
    if "DATABASE_URL" not in installation.env:
        (folder := Path(installation.env["FMEAWEB_DATA_DIR"])).mkdir(mode=0o700, parents=True, exist_ok=True)
        shutil.copy(migrated_sqlite(), folder / "fmeaweb.sqlite3")
    return installation
