"""The Celery application. A worker's spawned processes import this too, so all that they need is here.

Celery's own loader and its Django fix-up put the current folder first on `sys.path`, where a user's
`analysis.py` would be run in place of ours. This module does their work without that.
"""

import os
import threading
import time
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import django
from celery import Celery, signals
from celery.loaders.app import AppLoader
from django.apps import apps
from django.db import connections

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fmeaweb.settings")
# Celery prefers these to its settings. Left by another application, they would send our jobs there.
for name in ("broker_url", "broker_read_url", "broker_write_url", "result_backend"):
    os.environ.pop(f"CELERY_{name.upper()}", None)


class Loader(AppLoader):
    def import_from_cwd(self, module: str, imp: Any = None, package: str | None = None) -> ModuleType:
        return import_module(module, package)

    def import_default_modules(self) -> list[ModuleType]:
        if not apps.ready:
            django.setup()
        return super().import_default_modules()

    def on_worker_process_init(self) -> None:
        # Celery sets this in a process that was *not* forked, and so shares no memory with the worker.
        if os.environ.get("FORKED_BY_MULTIPROCESSING") and (path := self.app.conf.get("stop_file")):
            threading.Thread(target=_wind_down_on_sight, args=[Path(path)], daemon=True).start()

    def on_process_cleanup(self) -> None:
        """After each task, so that the next does not meet a connection that an outage has broken."""
        connections.close_all()


def _wind_down_on_sight(stop_file: Path) -> None:
    from teams.jobs import runner

    while not stop_file.exists():
        time.sleep(runner.HEARTBEAT_SECONDS)
    runner.wind_down()


@signals.setup_logging.connect
def keep_logging(**kwargs: Any) -> None:
    """With a receiver for this signal, Celery leaves the logging as the settings made it."""


app = Celery("fmeaweb", include=["teams.jobs.tasks"], loader=Loader, fixups=[])
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()
