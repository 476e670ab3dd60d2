"""`fmeaweb worker`."""

import os
import secrets
import socket
from contextlib import suppress
from typing import Any

from celery import bootsteps, signals
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.db import connections
from redis import RedisError

from fmeaweb import environment
from fmeaweb.checks import broker_outage, require_sound_settings
from fmeaweb.commands.options import open_installation, parser_for
from fmeaweb.database import schema_lock, upgrade
from teams.jobs import broker


def main(arguments: list[str]) -> int:
    parser = parser_for("worker", "Run the Celery worker, which computes rankings, studies and exports.")
    parser.add_argument(
        "--check", action="store_true", help="only see whether one is at work on this machine"
    )
    options = parser.parse_args(arguments)
    if options.data_dir:
        os.environ["FMEAWEB_DATA_DIR"] = options.data_dir
    if not settings.REDIS_URL:
        raise ImproperlyConfigured(
            "A worker needs REDIS_URL, set as for the web server. Without it the server computes by itself."
        )
    if outage := broker_outage():
        raise ImproperlyConfigured(outage)
    if options.check:
        is_here = any(name.partition("@")[2] == socket.gethostname() for name in broker.live_workers())
        print("A worker is at work here." if is_here else "No worker on this machine is taking jobs.")
        return 0 if is_here else 1
    open_installation(options)
    return _work()


def _work() -> int:
    from fmeaweb.celery import app
    from teams.jobs import runner
    from teams.jobs.registry import job_models

    # A project runs one job of each kind at a time, so with more processes than kinds it cannot take all.
    kinds = len(job_models())
    processes = environment.whole_number(
        "FMEAWEB_WORKER_PROCESSES", default=kinds + 2, least=kinds + 1, most=256
    )
    require_sound_settings()
    with schema_lock():
        upgrade()
    connections.close_all()

    stop_file = settings.DATA_DIR / f"worker-{secrets.token_hex(8)}.stop"
    app.conf.stop_file = str(stop_file)

    def wind_down(**kwargs: Any) -> None:
        runner.wind_down()
        with suppress(OSError):
            stop_file.touch()

    signals.worker_ready.connect(
        lambda **_: print(f"Ready, with {processes} processes.", flush=True), weak=False
    )
    signals.worker_shutting_down.connect(wind_down, weak=False)
    app.steps["consumer"].add(Presence)
    worker = app.Worker(
        hostname=f"{os.getpid()}@{socket.gethostname()}",
        concurrency=processes,
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_heartbeat=True,
        without_mingle=True,
    )
    try:
        worker.start()
    finally:
        stop_file.unlink(missing_ok=True)
    return worker.exitcode or 0


class Presence(bootsteps.StartStopStep):
    """Tells /healthz of this worker, from the very loop that takes its messages."""

    requires = ("celery.worker.consumer.tasks:Tasks",)
    timer: Any = None

    def start(self, consumer: Any) -> None:
        self.announce(consumer.hostname)
        self.timer = consumer.timer.call_repeatedly(
            broker.PRESENCE_SECONDS, self.announce, [consumer.hostname]
        )

    def stop(self, consumer: Any) -> None:
        if self.timer:
            self.timer.cancel()
        with suppress(RedisError):
            broker.withdraw_worker(consumer.hostname)

    shutdown = stop

    def announce(self, name: str) -> None:
        with suppress(RedisError):
            broker.announce_worker(name)
