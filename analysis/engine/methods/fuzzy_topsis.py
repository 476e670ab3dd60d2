"""Fuzzy TOPSIS: closeness to the riskiest conceivable mode, on triangular numbers."""

from typing import NamedTuple

import numpy as np

from ..arrays import NOISE, Floats, read_only
from ..numbers import triangular
from ..panel import Panel
from ..result import Table, part_columns, side_by_side
from ..scales import TOPSIS_TRIANGLES, look_up
from ..text import gettext_noop
from .base import Method, Settings, Working
from .steps import MABAC_PAPER, SCORE, weights_table


class Closeness(NamedTuple):
    normalised: Floats
    weighted: Floats
    ideals: Floats  # (3, factors, 2): the riskiest and the safest
    distances: Floats  # (2, modes): to each ideal
    scores: Floats


def closeness(triangles: Floats, weights: Floats) -> Closeness:
    """TOPSIS on (3, factors, modes) pooled triangles."""
    normalised = triangles / triangles[2].max(axis=1, keepdims=True)
    weighted = normalised * weights[:, None]
    ideals = np.stack([weighted.max(axis=2), weighted.min(axis=2)], axis=2)
    distances = triangular.distance(weighted[:, :, None], ideals[..., None]).sum(axis=0)
    total = distances.sum(axis=0)
    scores = np.divide(distances[1], total, out=np.full_like(total, 0.5), where=total > NOISE)
    return Closeness(normalised, weighted, ideals, distances, scores)


def pooled_triangles(panel: Panel) -> Floats:
    """The (3, factors, modes) weighted means of each cell's triangles."""

    def pool() -> Floats:
        corners = [panel.cell_means(look_up(row, panel.levels_on_axis)).T for row in TOPSIS_TRIANGLES]
        return read_only(np.array(corners))

    return panel.shared("triangles", pool)


def calculate(panel: Panel, settings: Settings) -> Working:
    triangles = pooled_triangles(panel)
    steps = closeness(triangles, panel.factor_weights)
    columns = part_columns(panel.factors, triangular.PARTS)
    tables = (
        Table(
            "triangles",
            gettext_noop("Pooled triangles"),
            "Σ v·(l, m, u)",
            gettext_noop("Each level stands for a triangle, and a cell is the mean of its experts' ones."),
            columns,
            side_by_side(triangles),
        ),
        Table(
            "normalised",
            gettext_noop("Normalised triangles"),
            gettext_noop("(l, m, u) / max u"),
            gettext_noop("Each factor is divided by its largest upper value."),
            columns,
            side_by_side(steps.normalised),
        ),
        weights_table(panel),
        Table(
            "weighted",
            gettext_noop("Weighted triangles"),
            "w·(l, m, u)",
            gettext_noop("Each triangle is multiplied by its factor's weight."),
            columns,
            side_by_side(steps.weighted),
        ),
        Table(
            "ideals",
            gettext_noop("The two extremes"),
            gettext_noop("A⁺ = max,  A⁻ = min"),
            gettext_noop("Each factor's largest and smallest values, corner by corner, make two extremes."),
            columns,
            side_by_side(steps.ideals),
            (gettext_noop("Riskiest"), gettext_noop("Safest")),
        ),
        Table(
            "distances",
            gettext_noop("Distances to the extremes"),
            "d = Σ √((Δl² + Δm² + Δu²)/3)",
            gettext_noop("d⁺ is a mode's distance to the riskiest extreme, and d⁻ to the safest."),
            ("d⁺", "d⁻"),
            steps.distances.T,
        ),
        Table(
            "score",
            gettext_noop("Closeness"),
            "d⁻ / (d⁺ + d⁻)",
            gettext_noop("A score of 1 is the riskiest extreme, and 0 the safest."),
            (SCORE,),
            steps.scores[:, None],
        ),
    )
    return Working(steps.scores, tables)


METHOD = Method(
    key="fuzzy_topsis",
    name=gettext_noop("Fuzzy TOPSIS"),
    short_name=gettext_noop("TOPSIS"),
    source=MABAC_PAPER,
    good_for=gettext_noop("A weighted ranking that treats each term as a range, not an exact number."),
    misleads=gettext_noop("Low ratings on two factors can cancel an extreme one on the third."),
    higher_is_riskier=True,
    calculate=calculate,
)
