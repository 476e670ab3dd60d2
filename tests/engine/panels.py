"""Panels for the tests: the papers' cases, small typed ones and seeded random ones."""

import csv
import json
from pathlib import Path

import numpy as np

from analysis.engine.panel import CONFIDENCE_ALPHA, Panel
from analysis.engine.ranking import rank_all

ROOT = Path(__file__).parents[2]
PAPERS = json.loads((ROOT / "tests/data/papers.json").read_text(encoding="utf-8"))
FACTORS = tuple("SODABCEFGHIJ")


def case(name, **options):
    with (ROOT / f"fmeaweb/examples/{name}.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    modes = list(dict.fromkeys(row["ID"] for row in rows))
    experts = list(dict.fromkeys(row.get("Expert") for row in rows))
    ratings = [
        (
            modes.index(row["ID"]),
            factor,
            experts.index(row.get("Expert")),
            float(row[column]),
            CONFIDENCE_ALPHA.get(row.get(f"{column} confidence"), 1),
        )
        for row in rows
        for factor, column in enumerate(("Severity", "Occurrence", "Detection"))
    ]
    return build(mode_count=len(modes), expert_count=len(experts), ratings=ratings, **options)


def build(*, factors="SOD", scale_levels=None, mode_count=1, expert_count=1, **options):
    return Panel.build(
        factors=factors,
        scale_levels=scale_levels or [10] * len(factors),
        mode_count=mode_count,
        expert_count=expert_count,
        **options,
    )


def from_levels(levels, alphas=1.0, **options):
    """From (modes, factors) or (modes, factors, experts) levels, with NaN for a missing rating."""
    levels = np.atleast_3d(np.array(levels, dtype=float))
    given = ~np.isnan(levels)
    ratings = np.column_stack(
        [*np.nonzero(given), levels[given], np.broadcast_to(alphas, levels.shape)[given]]
    )
    options.setdefault("factors", FACTORS[: levels.shape[1]])
    return build(mode_count=len(levels), expert_count=levels.shape[2], ratings=ratings, **options)


def random_levels(rng, modes=30, factors=3, experts=5, missing=0.2):
    levels = rng.integers(1, 11, (modes, factors, 1)) + rng.integers(-2, 3, (modes, factors, experts))
    return np.where(rng.random(levels.shape) < missing, np.nan, np.clip(levels, 1, 10))


def run(method, panel, **settings):
    return rank_all(panel, methods=[method], parameters={method: settings}).results[method]
