"""Ten times the rows may take at most twelve times as long to export.

Each export is timed from the database to the finished file, on a throwaway SQLite installation.
The time is this process's CPU time, the best of a few tries.

    python benchmarks/exports.py [--rows 1000] [--formats xlsx,csv] [--tries 2]
"""

import argparse
import csv
import io
import os
import random
import resource
import sys
import tempfile
import time
from unittest import mock

import django

TARGET = 12
EXPERTS = 3


def worksheet(rows: int) -> bytes:
    rng, output = random.Random(rows), io.StringIO()
    writer = csv.writer(output)
    texts = ["ID", "Item", "Failure mode", "Effect", "Cause", "Supplier", "Recommended action"]
    writer.writerow([*texts, "Expert", "Severity", "Occurrence", "Detection"])
    for row in range(rows):
        levels = [rng.randint(2, 9) for _factor in "SOD"]
        for expert in range(EXPERTS):
            action = "Add a check at the station" if row % 5 == expert == 0 else ""
            words = [f"Part {row // 8}", f"Seal {row} leaks", "The line stops", "Wear", "Acme", action]
            writer.writerow([f"FM{row}", *words, f"E{expert}", *(x + rng.randint(-1, 1) for x in levels)])
    return output.getvalue().encode()


def ranked_project(rows: int) -> int:
    from analysis.models import SensitivityAnalysis
    from teams.importing.apply import import_worksheet
    from teams.jobs.runner import run_waiting
    from teams.models import User
    from teams.projects.services import create_project
    from teams.worksheets import read_worksheet

    # The larger project would get no stability unasked, so neither does. And no job runs beside the timing.
    with (
        mock.patch("teams.jobs.runner._dispatch"),
        mock.patch("analysis.runs.sensitivity.perform_sensitivity", SensitivityAnalysis.finish),
    ):
        actor = create_project(user=User.objects.create_user(f"user-{rows}"), name=f"{rows} rows")
        import_worksheet(actor=actor, worksheet=read_worksheet(worksheet(rows)), source="benchmark")
        run_waiting()
    return actor.project_id


def seconds(project_id: int, key: str, tries: int) -> float:
    from analysis.exports.formats import FORMATS, write
    from analysis.exports.from_project import current_document

    form, times = FORMATS[key], []
    for _try in range(tries):
        start = time.process_time()
        write(
            current_document(project_id, with_ratings=form.needs_ratings, with_working=form.needs_working),
            key,
        )
        times.append(time.process_time() - start)
    return min(times)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--rows", type=int, default=1000, help="of the smaller project")
    parser.add_argument("--formats", default="csv,xlsx,aiag4,aiag-vda,working,pdf")
    parser.add_argument("--tries", type=int, default=2)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name in ("DATABASE_URL", "REDIS_URL"):
            os.environ.pop(name, None)
        os.environ |= {"FMEAWEB_DATA_DIR": folder, "DJANGO_SETTINGS_MODULE": "fmeaweb.settings"}
        django.setup()
        from django.core.management import call_command

        call_command("migrate", verbosity=0)
        sizes = (options.rows, 10 * options.rows)
        projects = [ranked_project(rows) for rows in sizes]
        print(f"{'Format':<10}{sizes[0]:>10,}{sizes[1]:>10,}{'Ratio':>8}{'Peak so far':>14}")
        ratios = []
        for key in options.formats.split(","):
            small, large = (seconds(project, key, options.tries) for project in projects)
            ratios.append(large / small)
            megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
            print(f"{key:<10}{small:>9.2f}s{large:>9.2f}s{ratios[-1]:>8.1f}{megabytes:>11} MB", flush=True)
    print(f"Target: at most {TARGET}. {'Met' if max(ratios) <= TARGET else 'Missed'}.")
    return int(max(ratios) > TARGET)


if __name__ == "__main__":
    sys.exit(main())
