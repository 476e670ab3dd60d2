"""How the cost of a system grows from 100 components to 1,000. Prints the table of docs/performance.md.

python benchmarks/reliability.py

Exits 1 if ten times the components take more than twelve times as long.
"""

import sys
import time
from collections.abc import Callable
from statistics import median
from typing import Any

import numpy as np

from analysis.engine.reliability.blocks import read_structure
from analysis.engine.reliability.life import Life
from analysis.engine.reliability.summary import SystemSummary
from analysis.engine.reliability.system import FuzzySystem

SMALL, LARGE, LIMIT = 100, 1000, 12
REPEATS = 11
HOURS = 8760

Part = dict[str, Any]
Shape = Callable[[list[Part]], Part]


def voting(share: float) -> Shape:
    return lambda parts: {"kind": "k_of_n", "k": round(share * len(parts)), "parts": parts}


def nested(parts: list[Part]) -> Part:
    """A series of units of ten: a pair, a two-out-of-three and five single parts."""
    units = [
        {
            "kind": "series",
            "parts": [
                {"kind": "parallel", "parts": parts[at : at + 2]},
                {"kind": "k_of_n", "k": 2, "parts": parts[at + 2 : at + 5]},
                *parts[at + 5 : at + 10],
            ],
        }
        for at in range(0, len(parts), 10)
    ]
    return {"kind": "series", "parts": units}


SHAPES: dict[str, Shape] = {
    "Series": lambda parts: {"kind": "series", "parts": parts},
    "Parallel": lambda parts: {"kind": "parallel", "parts": parts},
    "Nested blocks": nested,
    "One block, k = 0.1 n": voting(0.1),
    "One block, k = 0.5 n": voting(0.5),
    "One block, k = 0.9 n": voting(0.9),
}


def analysis_of(shape: Shape, count: int) -> Callable[[], object]:
    """From the JSON and unequal rates to the curve, the band and every component's importances."""
    rates = np.random.default_rng(count).lognormal(np.log(70), 0.6, count).tolist()
    structure = shape([{"component": key} for key in range(count)])

    def analyse() -> object:
        lives = {
            key: Life.stated(rate / 2, rate, rate * 2, shape=1 + key % 2) for key, rate in enumerate(rates)
        }
        root = read_structure(structure, dict.fromkeys(lives, "Part"))
        return SystemSummary.of(FuzzySystem(root, lives), HOURS)

    return analyse


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def main() -> int:
    print(f"| System | {SMALL} components | {LARGE:,} components | Ratio |\n|---|---:|---:|---:|")
    worst = 0.0
    for name, shape in SHAPES.items():
        works = [analysis_of(shape, count) for count in (SMALL, LARGE)]
        # The sizes take turns, so that a change in the machine's load hits both alike.
        turns = [[seconds(work) for work in works] for _ in range(REPEATS)]
        small, large = map(median, zip(*turns, strict=True))
        worst = max(worst, large / small)
        print(f"| {name} | {small * 1000:.1f} ms | {large * 1000:.1f} ms | {large / small:.1f} |", flush=True)
    return int(worst > LIMIT)


if __name__ == "__main__":
    sys.exit(main())
