"""What a huge project costs the others, and what a backup of it costs in time and memory.

python -m benchmarks.operation [--modes 20000] [--experts 10] [--postgresql]

It starts its own servers on loopback. With --postgresql they include PostgreSQL, Redis and a worker.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from tests.support.servers import Postgres, Redis, wait_for
from tests.system.site import Site, Team


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--modes", type=int, default=20_000)
    parser.add_argument("--experts", type=int, default=10)
    parser.add_argument("--postgresql", action="store_true")
    options = parser.parse_args()
    with ExitStack() as stack:
        folder, settings = Path(stack.enter_context(tempfile.TemporaryDirectory())), {}
        if options.postgresql:
            stack.callback((postgres := Postgres().start()).remove)
            stack.callback((redis := Redis(folder).start()).stop)
            settings = {"DATABASE_URL": postgres.new_database(), "REDIS_URL": redis.url}
        site = stack.enter_context(Site(folder, FMEAWEB_LOG_LEVEL="warning", **settings))
        site.call("upgrade")
        small = Team(site, modes=20, experts=3)
        empty = backup_and_restore(site)
        huge = site.call("make_huge_project", modes=options.modes, experts=options.experts)
        full = backup_and_restore(site)
        print(f"With {3 * options.modes * options.experts:,} ratings:")
        for word, (seconds, peak) in full.items():
            print(
                f"  {word}: {seconds:.0f} s, {peak:.0f} MB, {peak / empty[word][1]:.2f} × the memory of none"
            )
        compare_waits(site, small, huge)


def backup_and_restore(site: Site) -> dict[str, tuple[float, float]]:
    """The seconds and the peak megabytes of each."""
    costs = {}
    for word, *more in [["backup"], ["restore", "--overwrite"]]:
        started = time.monotonic()
        command = [*site.command, word, str(site.folder / "backup.zip"), *more]
        child = subprocess.Popen(command, env=site.env, stdout=subprocess.DEVNULL)
        _pid, status, usage = os.wait4(child.pid, 0)
        assert status == 0
        costs[word] = (
            time.monotonic() - started,
            usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10),
        )
    return costs


def compare_waits(site: Site, small: Team, huge: int) -> None:
    web = site.serve()
    if "REDIS_URL" in site.env:
        site.start("worker")
    small.rate_everything(web, 2)
    small.reveal(web)
    small.ranked()

    def wait_for_ranking(turn: int) -> float:
        time.sleep(1)
        started = time.monotonic()
        small.agree(web, "S", 3 + turn % 7)
        small.ranked()
        return time.monotonic() - started

    alone = [wait_for_ranking(turn) for turn in range(7)]
    site.call("load_with_every_job", huge)
    wait_for(lambda: unfinished(site, huge), "the huge project's jobs")
    beside: list[float] = []
    while unfinished(site, huge) and len(beside) < 60:
        beside.append(wait_for_ranking(len(beside)))
    print("From an edit to its ranking, in a project of 20 modes:")
    for name, waits in [("alone", alone), ("beside the huge one's run, study and exports", beside)]:
        median = statistics.median(waits)
        ratio = median / statistics.median(alone)
        print(f"  {name}: median {median:.2f} s ({ratio:.1f} ×), longest {max(waits):.2f} s of {len(waits)}")


def unfinished(site: Site, project: int) -> list[Any]:
    labels = ["analysis.Run", "analysis.SensitivityAnalysis", "analysis.Export"]
    pending = {"project": project, "status__in": ["queued", "running"]}
    return [row for label in labels for row in site.call("rows", label, ["pk"], **pending)]


if __name__ == "__main__":
    main()
