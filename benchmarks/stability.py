"""The cost of stability, a what-if and the agenda, against a single run, for docs/performance.md.

python benchmarks/stability.py
"""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

from simulated_teams import panel_arguments, simulate

from analysis.engine.panel import Panel
from analysis.engine.ranking import rank_all
from analysis.engine.trust.agenda import agenda
from analysis.engine.trust.assess import assess
from analysis.engine.trust.stability import DRAWS, stability
from analysis.engine.trust.whatif import weight_thresholds, what_if

Study = dict[str, Any]  # the arguments of Panel.build

SIZES = ((200, 8, 9), (1_000, 10, 5), (20_000, 10, 1))  # modes, experts, repeats


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def rankings_only(study: Study) -> None:
    rank_all(Panel.build(**study))


def single_run(study: Study) -> None:
    panel = Panel.build(**study)
    assess(panel, rank_all(panel))


def from_scratch(work: Callable[[Panel], object], study: Study) -> None:
    work(Panel.build(**study))


def report_stability(study: Study) -> None:
    """A single run follows each draw, so that a change in the machine's load hits both alike."""
    runs, bare = [], []

    def between_draws(done: int, total: int) -> None:
        runs.append(seconds(partial(single_run, study)))
        bare.append(seconds(partial(rankings_only, study)))

    cost = seconds(lambda: stability(Panel.build(**study), on_progress=between_draws)) - sum(runs) - sum(bare)
    print("| 200 modes × 8 experts, all methods | Time | Stability ÷ this |\n|---|--:|--:|")
    print(f"| Stability, {DRAWS} draws | {cost:.1f} s | |")
    print(f"| {DRAWS} single runs: check, rank and assess | {sum(runs):.1f} s | {cost / sum(runs):.2f} |")
    print(f"| The same without the assessment | {sum(bare):.1f} s | {cost / sum(bare):.2f} |\n")


def report_sizes() -> None:
    works: dict[str, Callable[[Panel], object]] = {
        "What-if": partial(what_if, factor_weights=(5, 3, 2), without_expert=0, cells=[(0, 1, 2)]),
        "Weight thresholds": weight_thresholds,
        "Agenda": agenda,
    }
    columns = []
    for modes, experts, repeats in SIZES:
        study = panel_arguments(simulate(0, 0, modes, experts).ratings)
        run = median(seconds(partial(single_run, study)) for _ in range(repeats))
        panels = [Panel.build(**study) for _ in range(repeats)]
        costs = {
            "Assessment alone": median(seconds(partial(assess, each, rank_all(each))) for each in panels)
        }
        for name, work in works.items():
            costs[name] = median(seconds(partial(from_scratch, work, study)) for _ in range(repeats))
        column = {name: f"{cost * 1000:,.0f} ms ({cost / run:.1f})" for name, cost in costs.items()}
        columns.append({"Single run": f"{run * 1000:,.0f} ms", **column})
    print("| Time (in single runs) | " + " | ".join(f"{m:,} × {e}" for m, e, _ in SIZES) + " |")
    print("|---|" + "--:|" * len(SIZES))
    for name in columns[0]:
        print(f"| {name} | " + " | ".join(column[name] for column in columns) + " |")


def report_memory(study: Study) -> None:
    def peak(work: Callable[[], object]) -> int:
        tracemalloc.start()
        work()
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    run = peak(partial(single_run, study))
    draws = peak(partial(from_scratch, stability, study))
    print(f"\nAt 200 × 8, stability's peak memory is {draws / 1e6:.1f} MB, or {draws / run:.1f} single runs.")


def main() -> None:
    study = panel_arguments(simulate(0, 0, 200, 8).ratings)
    single_run(study)  # the first call pays for NumPy's lazy imports
    report_stability(study)
    report_sizes()
    report_memory(study)


if __name__ == "__main__":
    main()
