"""Servers and workers that start among a user's own scripts, with processes forked or spawned."""

import re
import signal
import sys
from pathlib import Path

import pytest

from tests.support.databases import migrated
from tests.support.servers import wait_for
from tests.system.site import Site, Team, has_ended

SPAWNING = "from fmeaweb.settings import *\nCELERY_WORKER_POOL_START_METHOD = 'spawn'\n"


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_worker_runs_no_script_of_the_user_s_logs_as_we_do_and_hands_back_its_job(tmp_path, redis, method):
    (tmp_path / "spawning.py").write_text(SPAWNING)
    settings = {"REDIS_URL": redis.url, "PYTHONPATH": str(tmp_path)}
    # Another application's broker, and a study that would take hours.
    settings |= {"CELERY_BROKER_URL": "memory://", "FMEAWEB_STABILITY_DRAWS": "1000000"}
    command = (
        [Path(sys.executable).with_name("fmeaweb")]
        if method == "spawn"
        else [sys.executable, "-m", "fmeaweb"]
    )
    with migrated(Site(tmp_path / "home", command=command, **settings)) as site:
        for name in ["analysis", "teams", "typst", "numpy", "redis", "billiard", "django"]:
            (site.folder / f"{name}.py").write_text(f"open('{name}.ran', 'w')")
        worker = site.start("worker", **({"DJANGO_SETTINGS_MODULE": "spawning"} if method == "spawn" else {}))
        worker.wait_for(lambda: "Ready" in worker.output, "the worker was ready")
        server, team = site.serve(), Team(site)
        team.rate_everything(server, 3)
        team.reveal(server)
        assert team.ranked() == [27, 27]
        assert list(site.folder.glob("*.ran")) == []

        wait_for(
            lambda: team.jobs("analysis.SensitivityAnalysis") == ["running"], "the study to be under way"
        )
        worker.child.send_signal(signal.SIGTERM)
        wait_for(lambda: has_ended(worker), "the worker to end")
        assert team.jobs("analysis.SensitivityAnalysis") == ["queued"]
        assert list(site.folder.glob("data/*.stop")) == []
        about_jobs = [line for line in worker.output.splitlines() if "analysis." in line]
        assert len(about_jobs) == 2
        assert all(re.match(r"\S+Z INFO \[-\] ", line) for line in about_jobs), about_jobs
