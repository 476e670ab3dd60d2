"""Real PostgreSQL, Redis and fmeaweb processes on loopback, which the tests start and stop themselves."""

import os
import re
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psycopg

ROOT = Path(__file__).parents[2]
SETTING_NAMES = ("DATABASE_URL", "REDIS_URL", "SECRET_KEY", "ALLOWED_HOSTS", "EMAIL_URL", "FMEAWEB_URL")


def before_python_path(folder):
    return os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def wait_for(condition, what="the condition", seconds=90):
    """Poll until `condition()` is true, and return it. The limit only stops a hang: it measures nothing."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}"
        time.sleep(0.05)
    return result


class Process:
    """A command in a process group of its own, so that it can be ended with its children."""

    def __init__(self, command, log, **options):
        self.log = Path(log)
        with self.log.open("w") as output:
            self.child = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                start_new_session=True,
                **options,
            )

    @property
    def output(self):
        return self.log.read_text()

    def wait_for(self, condition, what):
        def check():
            assert self.child.poll() is None, f"It ended before {what}:\n{self.output}"
            return condition()

        return wait_for(check, what)

    def signal_group(self, number):
        with suppress(ProcessLookupError):
            os.killpg(self.child.pid, number)

    def kill(self):
        if self.child.returncode is None:
            self.signal_group(signal.SIGKILL)
            self.child.wait()


class Postgres:
    @staticmethod
    def binaries():
        debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/pg_ctl"))
        found = shutil.which("pg_ctl") or (debian and debian[-1])
        return Path(found).resolve().parent if found else None

    @classmethod
    def is_installed(cls):
        return cls.binaries() is not None

    @classmethod
    def version(cls):
        said = subprocess.check_output([cls.binaries() / "pg_ctl", "--version"], text=True)
        return re.search(r"\d+", said)[0]

    def __init__(self):
        self.folder, self.port = tempfile.mkdtemp(prefix="fmeaweb-postgres-"), free_port()
        # PostgreSQL will not run as root.
        self.user = "postgres" if os.geteuid() == 0 else None
        if self.user:
            shutil.chown(self.folder, self.user)
        self._run(
            "initdb", "--auth=trust", "--username=postgres", "--encoding=UTF8", "--locale=C", "--no-sync"
        )

    def _run(self, program, *arguments, check=True):
        command = [self.binaries() / program, "-D", self.folder, *arguments]
        subprocess.run(command, user=self.user, cwd=self.folder, check=check, stdout=subprocess.DEVNULL)

    def start(self):
        options = f"-p {self.port} -h 127.0.0.1 -k {self.folder}"
        self._run("pg_ctl", "start", "-w", "-o", options, "-l", f"{self.folder}/log")
        return self

    def stop(self):
        """At once, as in a crash: the next start recovers from the log."""
        self._run("pg_ctl", "stop", "-m", "immediate", check=False)

    def remove(self):
        self.stop()
        shutil.rmtree(self.folder, ignore_errors=True)

    def url(self, name):
        return f"postgresql://postgres@127.0.0.1:{self.port}/{name}"

    def new_database(self, name=None, template="template1"):
        name = name or f"fmeaweb_{secrets.token_hex(4)}"
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        return self.url(name)


class Redis:
    @staticmethod
    def is_installed():
        return shutil.which("redis-server") is not None

    def __init__(self, folder):
        self.folder, self.port = Path(folder), free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def start(self, *options):
        command = ["redis-server", "--bind", "127.0.0.1", "--port", str(self.port), "--save", "", *options]
        self.process = Process(command, self.folder / "redis.log", cwd=self.folder)
        self.process.wait_for(lambda: is_listening(self.port), "Redis listened")
        return self

    def stop(self):
        self.process.kill()


class Installation:
    """The `fmeaweb` command with a data folder and settings of its own. Leaving it ends its processes."""

    def __init__(self, folder, command=(sys.executable, "-m", "fmeaweb"), **settings):
        self.folder, self.command, self.processes = Path(folder), list(command), []
        self.folder.mkdir(parents=True, exist_ok=True)
        foreign = (*SETTING_NAMES, "DJANGO_SETTINGS_MODULE")
        self.env = {name: value for name, value in os.environ.items() if name not in foreign}
        self.env |= {"FMEAWEB_DATA_DIR": str(self.folder / "data"), **settings}
        if "PYTHONPATH" in settings:
            self.env["PYTHONPATH"] = before_python_path(settings["PYTHONPATH"])

    def __enter__(self):
        return self

    def __exit__(self, *error):
        for process in self.processes:
            process.kill()

    def run(self, *arguments):
        command = [*self.command, *map(str, arguments)]
        return subprocess.run(
            command, env=self.env, cwd=self.folder, capture_output=True, text=True, timeout=300
        )

    def python(self, code):
        """Run code in the installation's Django shell, and return what it prints."""
        result = self.run("shell", "--verbosity=0", "--command", code)
        assert result.returncode == 0, result.stderr
        return result.stdout.strip()

    def start(self, *arguments, **settings):
        log = self.folder / f"{arguments[0]}-{len(self.processes)}.log"
        env = self.env | settings
        self.processes.append(Process([*self.command, *arguments], log, env=env, cwd=self.folder))
        return self.processes[-1]

    def serve(self, word="serve", port=None):
        """Start a web server. It has `url`, `port`, and `address`: the first one that it printed."""
        port = port or free_port()
        server = self.start(word, "--port", str(port))
        return announced(server, port)


def announced(server, port):
    """Wait for a starting server to print its address, which it does once that works."""
    found = server.wait_for(lambda: re.search(r" (https?://\S+)\n", server.output), "it printed an address")
    server.port, server.url, server.address = port, f"http://127.0.0.1:{port}", found[1]
    return server
