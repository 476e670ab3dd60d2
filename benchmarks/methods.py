"""Speed and memory of the ranking methods. Prints the table of docs/performance.md.

python benchmarks/methods.py [--dea] [--full]
"""

import argparse
import resource
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import permutations
from statistics import fmean
from typing import Any

import numpy as np
from scipy.optimize import linprog

from analysis.engine.arrays import Floats
from analysis.engine.dea_solver.constraints import frontier
from analysis.engine.methods.fuzzy_topsis import closeness, pooled_triangles
from analysis.engine.panel import CONFIDENCE_ALPHA, Panel
from analysis.engine.ranking import FAILED, Rankings, rank_all

Study = dict[str, Any]  # the arguments of Panel.build
Row = tuple[str, str, str]

SAMPLED_MODES = 100


def study(modes: int, experts: int, factors: int = 3, *, raters: int | None = None) -> Study:
    """Seeded ratings within two levels of a random truth, by `raters` of the experts in each cell."""
    rng = np.random.default_rng(0)
    mode, factor, member = np.indices((modes, factors, raters or experts)).reshape(3, -1)
    expert = (member + rng.integers(experts, size=(modes, factors))[mode, factor]) % experts
    truth = rng.integers(1, 11, (modes, factors))[mode, factor]
    level = np.clip(truth + rng.integers(-2, 3, len(mode)), 1, 10)
    alpha = rng.choice(list(CONFIDENCE_ALPHA.values()), len(mode))
    return {
        "factors": ["S", "O", "D", *(f"X{n}" for n in range(factors - 3))],
        "scale_levels": [10] * factors,
        "mode_count": modes,
        "expert_count": experts,
        "ratings": np.column_stack([mode, factor, expert, level, alpha]),
        "expert_weights": rng.integers(8, 16, experts),
    }


def distinct_study(modes: int) -> Study:
    """Agreed fractional levels, so that no two rows are alike and DEA can share no work."""
    levels = np.random.default_rng(0).uniform(1, 10, modes * 3)
    agreed = np.column_stack([*np.indices((modes, 3)).reshape(2, -1), levels])
    return study(modes, 1) | {"ratings": (), "agreed": agreed}


def rank(arguments: Study, *methods: str) -> Rankings:
    """From raw rows to ranks, with nothing cached."""
    rankings = rank_all(Panel.build(**arguments), methods=methods or None)
    if FAILED in rankings.skipped.values():
        sys.exit(f"A method failed: {rankings.skipped}")
    return rankings


def best_time(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def cpu_time(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def linprog_loop(team: Floats, perturbation: float, modes: int, *, pruned: bool) -> tuple[float, Floats]:
    """CPU seconds for all modes at one call per mode and bound, from the first `modes`; and their risks.

    `pruned` drops the constraints that cannot bind, as our solver and its fallback do. The shared
    constraints are built once, outside the timing. With Γ = 1 any one factor may be off.
    """
    errors = perturbation * np.eye(3) if perturbation else np.zeros((1, 3))
    unit = np.eye(4)
    ratios = np.array([unit[j] - 9 * unit[k] for j, k in permutations(range(3), 2)])
    risks, seconds = np.empty((modes, 2)), 0.0
    for column, sign in enumerate((1, -1)):
        binding = frontier(team, sign) if pruned else team
        shared = np.pad((binding[:, None] * (sign + errors)).reshape(-1, 3), [(0, 0), (0, 1)])
        matrix = np.vstack([np.zeros((len(errors), 4)), ratios, shared])
        limits = np.concatenate([np.zeros(len(errors) + len(ratios)), np.full(len(shared), sign)])
        matrix[: len(errors), 3] = sign
        for mode in range(modes):
            matrix[: len(errors), :3] = team[mode] * (errors - sign)
            start = time.process_time()
            if perturbation:
                answer = linprog(-sign * unit[3], A_ub=matrix, b_ub=limits)
            else:
                answer = linprog(-sign * team[mode], A_ub=matrix[1:, :3], b_ub=limits[1:])
            seconds += time.process_time() - start
            risks[mode, column] = -sign * answer["fun"]
    return seconds * len(team) / modes, risks


def duration(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def faster(measure: str, ours: float, theirs: float) -> Row:
    return measure, f"{duration(ours)} against {duration(theirs)}", f"{theirs / ours:,.0f} times faster"


def against_linprog(full: bool) -> Iterator[Row]:
    """The two sides take turns, so that a change in the machine's load hits both alike."""
    arguments = distinct_study(1000)
    team = Panel.build(**arguments).team
    for method, perturbation in (("dea", 0), ("robust_dea", 0.05)):
        our_risks = rank(arguments, method).results[method].table("risk_range").values
        for pruned in (True, False):
            ours, theirs = [], []
            for _turn in range(3):
                seconds, risks = linprog_loop(
                    team, perturbation, 1000 if full else SAMPLED_MODES, pruned=pruned
                )
                np.testing.assert_allclose(our_risks[: len(risks)], risks, rtol=1e-9)
                theirs.append(seconds)
                # A mean, like the loop's figure: the best single call would flatter ours.
                ours.append(fmean(cpu_time(partial(rank, arguments, method)) for _ in range(20)))
            rival = "a pruned `linprog` loop" if pruned else "a loop with no pruning"
            yield faster(f"`{method}`, 1,000 distinct rows, against {rival}", min(ours), min(theirs))


def against_pyfdm() -> Row:
    measure = "`fuzzy_topsis` from pooled triangles, against pyfdm"
    try:
        from pyfdm.methods import fTOPSIS  # type: ignore[import-untyped]
    except ImportError:
        return measure, "not measured: install the `benchmark` extra", ""
    panel = Panel.build(**study(1000, 10))
    triangles, weights = pooled_triangles(panel), panel.factor_weights
    matrix = triangles.T.copy()
    theirs = best_time(lambda: fTOPSIS()(matrix, weights, np.ones(3)), 10)
    return faster(measure, best_time(lambda: closeness(triangles, weights), 50), theirs)


def growth(measure: str, make: Callable[[int], Study]) -> Row:
    small, large = (best_time(partial(rank, make(modes)), 15) for modes in (1000, 10_000))
    return measure, f"{duration(large)} against {duration(small)}", f"{large / small:.1f} times the time"


def redrawing() -> Row:
    panel, rng = Panel.build(**study(200, 8)), np.random.default_rng(0)

    def draw() -> Rankings:
        drawn = panel.with_resampled_experts(rng.integers(8, size=8))
        drawn = drawn.with_moved_levels(rng.choice([-1, 0, 1], len(drawn.ratings), p=[0.1, 0.8, 0.1]))
        return rank_all(drawn.with_factor_weights(rng.dirichlet(50 * panel.factor_weights)))

    seconds = best_time(lambda: [draw() for _ in range(20)], 5) / 20
    return "All ten on a redrawn panel of 200 modes by 8 experts", duration(seconds), ""


def memory(measure: str, arguments: Study, repeats: int) -> Row:
    """The process's peak so far, so measure these first and the smaller before the larger."""
    seconds = best_time(partial(rank, arguments), repeats)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return measure, duration(seconds), f"{peak / 1e6:,.0f} MB at peak"


def all_methods() -> list[Row]:
    largest = "20,000 modes, 12 factors, 8 of 200 experts in each cell"
    sizes = [
        memory("All ten, 10,000 modes by 20 experts", study(10_000, 20), 3),
        memory(f"The eight that apply, {largest}", study(20_000, 200, 12, raters=8), 1),
    ]
    return [
        ("All ten", duration(best_time(partial(rank, study(1000, 10)), 20)), ""),
        growth("All ten, 10,000 modes against 1,000", lambda modes: study(modes, 10)),
        growth("The same with one value per cell and no two rows alike", distinct_study),
        redrawing(),
        *sizes,
        against_pyfdm(),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description="Speed and memory of the ranking methods.")
    parser.add_argument("--dea", action="store_true", help="measure only DEA against linprog")
    parser.add_argument("--full", action="store_true", help=f"run linprog on all modes, not {SAMPLED_MODES}")
    options = parser.parse_args()
    rows = [*([] if options.dea else all_methods()), *against_linprog(options.full)]
    for row in [("Measure", "Time", "Result"), ("---",) * 3, *rows]:
        print(f"| {' | '.join(row)} |")


if __name__ == "__main__":
    main()
