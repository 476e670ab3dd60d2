"""How an import's time grows with its rows, database included. Prints the table of docs/performance.md.

python benchmarks/imports.py [--postgresql] [--repeats N] [--cpu] [--only WORD]

An import is timed from the upload through its preview to the commit. The ranking that follows is not.
Exits with 1 if 10,000 rows take more than 12 times as long as 1,000.
"""

import argparse
import csv
import io
import logging
import os
import random
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from typing import Any

import django
import xlsxwriter
from django.core.management import call_command

sys.path.append(str(Path(__file__).resolve().parents[1]))

from tests.support.servers import SETTING_NAMES, Postgres
from tests.worksheets import documents

SIZES, MOST_GROWTH, EXPERTS = (1_000, 10_000), 12, 5
DESCRIBED = ["ID", "Item", "Failure mode", "Effect", "Cause"]
RATED = ["Severity", "Occurrence", "Detection"]

Rows = list[list[Any]]


def described(number: int) -> list[Any]:
    return [f"F{number}", f"Part {number // 8}", *(f"{text} {number}" for text in ("Leak", "Stop", "Wear"))]


def classic(count: int, seed: int = 0) -> Rows:
    """With a column of no known meaning, and an action on every fourth row."""
    draw = random.Random(seed)
    rows: Rows = [[*DESCRIBED, *RATED, "Supplier", "Recommended action", "Owner", "Due date"]]
    for number in range(count):
        action = [f"Inspect {number}", "Quality", "2026-04-15"] if number % 4 == 0 else [""] * 3
        rows.append([*described(number), *draw.choices(range(1, 11), k=3), f"Works {number % 30}", *action])
    return rows


def by_experts(count: int) -> Rows:
    draw = random.Random(0)
    body = (
        [*described(row // EXPERTS), f"E{row % EXPERTS}", *draw.choices(range(1, 11), k=3)]
        for row in range(count)
    )
    return [[*DESCRIBED, "Expert", *RATED], *body]


def as_csv(rows: Rows) -> bytes:
    csv.writer(output := io.StringIO()).writerows(rows)
    return output.getvalue().encode()


def as_xlsx(rows: Rows) -> bytes:
    with xlsxwriter.Workbook(output := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for index, row in enumerate(rows):
            sheet.write_row(index, 0, row)
    return output.getvalue()


def as_msrfmea(count: int) -> bytes:
    """An effect for each 20 rows, a mode for each two, and a control for each."""
    things = []
    for row in range(count):
        if row % 20 == 0:
            things.append(documents.fault(f"Stop {row}", 8, [f"Leak {n}" for n in range(row, row + 20, 2)]))
        if row % 2 == 0:
            things.append(documents.fault(f"Leak {row}", 1, [f"Wear {row}", f"Wear {row + 1}"]))
        things.append(documents.fault(f"Wear {row}", history=documents.tasks(row % 9 + 1, 3, [f"A{row}"])))
        things.append(documents.thing("FM-ACTION", f"A{row}", f"Inspect {row}"))
    return documents.msrfmea(*things)


# Each case's files go into one project in turn, and the last is timed.
CASES: dict[str, Callable[[int], list[bytes]]] = {
    "Classic worksheet, CSV": lambda count: [as_csv(classic(count))],
    "Classic worksheet, XLSX": lambda count: [as_xlsx(classic(count))],
    "Classic worksheet, XLS": lambda count: [documents.xls(classic(count))],
    "Classic worksheet, Markdown": lambda count: [documents.markdown(classic(count))],
    "Classic worksheet, HTML": lambda count: [documents.html(classic(count))],
    "Classic worksheet, Word": lambda count: [documents.word(classic(count))],
    "Classic worksheet, JSON": lambda count: [documents.records(classic(count))],
    "Classic worksheet, XML": lambda count: [documents.xml_records(classic(count))],
    "Failure net, MSRFMEA": lambda count: [as_msrfmea(count)],
    "Five experts, a row each, CSV": lambda count: [as_csv(by_experts(count))],
    "New levels for every row, CSV": lambda count: [as_csv(classic(count)), as_csv(classic(count, seed=1))],
}


def seconds_to_import(files: list[bytes], clock: Callable[[], float]) -> float:
    from teams.common.uploads import Upload
    from teams.importing import uploads
    from teams.jobs import runner
    from teams.models import User
    from teams.projects.services import create_project

    # Every step runs in this thread whatever its size, and no ranking starts beside it.
    uploads.MOST_BYTES_AT_ONCE = uploads.MOST_ROWS_AT_ONCE = sys.maxsize
    runner._dispatch = lambda model, pk: None
    user = User.objects.get_or_create(username="benchmark", name="Benchmark")[0]
    project = create_project(user=user, name="Benchmark").project
    for content in files:
        started = clock()
        job = uploads.start_import(user=user, project=project, upload=Upload("sheet", content))
        uploads.apply(job)
        elapsed = clock() - started
        assert job.state == "imported", job.error
    return elapsed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "--postgresql", action="store_true", help="start a PostgreSQL server, in place of SQLite"
    )
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument(
        "--cpu", action="store_true", help="count processor time, for SQLite on a busy machine"
    )
    parser.add_argument("--only", nargs="+", default=[""], metavar="WORD", help="the cases that end with one")
    options = parser.parse_args()
    clock = (lambda: sum(os.times()[:4])) if options.cpu else time.perf_counter
    with ExitStack() as stack:
        for name in SETTING_NAMES:
            os.environ.pop(name, None)
        os.environ["FMEAWEB_DATA_DIR"] = stack.enter_context(tempfile.TemporaryDirectory())
        os.environ["DJANGO_SETTINGS_MODULE"] = "fmeaweb.settings"
        if options.postgresql:
            server = Postgres().start()
            stack.callback(server.remove)
            os.environ["DATABASE_URL"] = server.new_database()
        django.setup()
        logging.disable(logging.INFO)
        call_command("migrate", verbosity=0)
        seconds_to_import([as_csv(classic(10))], clock)

        print("| File | 1,000 rows | 10,000 rows | Ratio |\n|---|--:|--:|--:|")
        ratios = []
        for name, make in CASES.items():
            if not name.endswith(tuple(options.only)):
                continue
            files = [make(count) for count in SIZES]
            times = [[seconds_to_import(each, clock) for each in files] for _repeat in range(options.repeats)]
            small, large = map(median, zip(*times, strict=True))
            ratios.append(large / small)
            print(f"| {name} | {small:.2f} s | {large:.2f} s | {ratios[-1]:.1f} |", flush=True)
    return int(max(ratios) > MOST_GROWTH)


if __name__ == "__main__":
    sys.exit(main())
