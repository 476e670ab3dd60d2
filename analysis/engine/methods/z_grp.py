"""Z-numbers with grey relational projection: the one method that uses the experts' confidence."""

import numpy as np

from ..arrays import Floats
from ..numbers import triangular
from ..panel import Panel
from ..result import Table, rank_scores
from ..scales import Z_RESTRICTIONS, look_up
from ..text import gettext_noop
from .base import Method, Settings, Working
from .grey_steps import XI, projection_tables
from .steps import SCORE, Z_NUMBER_PAPER, weights_table

DOUBT_NOTE = gettext_noop(
    "Doubt has changed some ranks here. This method reads low confidence as low risk: "
    "a severity of 10 given with very low confidence counts as 2.5."
)

_CENTROIDS = triangular.centroid(Z_RESTRICTIONS)


def onisawa_probability(cells: Floats) -> Floats:
    """The failure probability that an occurrence between 0 and 10 stands for."""
    return 10 ** (-2.301 * np.cbrt(10 / cells - 1))


def calculate(panel: Panel, settings: Settings) -> Working:
    centroids = look_up(_CENTROIDS, panel.levels_on_axis)
    certain = panel.cell_means(centroids)
    doubted = bool((panel.cells.alphas < 1).any())
    values = panel.cell_means(centroids * np.sqrt(panel.cells.alphas)) if doubted else certain
    projections = projection_tables(panel, values, settings["xi"])
    scores = _relative(projections[-1])
    tables = [
        Table(
            "centroids",
            gettext_noop("Ratings without their confidence"),
            "Σ v·(l + m + u)/3",
            gettext_noop("Each level stands for a triangle, and a cell is the mean of their centres."),
            panel.factors,
            certain,
        ),
        Table(
            "crisp",
            gettext_noop("Ratings with their confidence"),
            "x = Σ v·√α·(l + m + u)/3",
            gettext_noop("Each triangle shrinks with its expert's doubt before the mean is taken."),
            panel.factors,
            values,
        ),
        weights_table(panel),
        *projections,
        Table(
            "score",
            gettext_noop("Relative projection"),
            "P₁ / (P₁ + P₁₀)",
            gettext_noop("The nearer a mode is to 10 on every factor, the lower its score."),
            (SCORE,),
            scores[:, None],
        ),
    ]
    if "O" in panel.factors:
        tables.append(_probability_table(values[:, panel.factors.index("O")]))
    if doubted:
        certain_scores = _relative(projection_tables(panel, certain, settings["xi"])[-1])
        ranks = [rank_scores(each, higher_is_riskier=False) for each in (scores, certain_scores)]
        if not np.array_equal(ranks[0], ranks[1]):
            return Working(scores, (*tables, _doubt_table(np.array(ranks, float).T)), notes=(DOUBT_NOTE,))
    return Working(scores, tuple(tables))


def _relative(projections: Table) -> Floats:
    to_1, to_10 = projections.values.T
    return to_1 / (to_1 + to_10)


def _probability_table(occurrence: Floats) -> Table:
    return Table(
        "probability",
        gettext_noop("Onisawa's failure probability"),
        "10^−k,  k = 2.301·∛((1 − f)/f),  f = O/10",
        gettext_noop("The occurrence is also read as a probability, which does not enter the score."),
        (gettext_noop("Probability"),),
        onisawa_probability(occurrence)[:, None],
    )


def _doubt_table(ranks: Floats) -> Table:
    return Table(
        "doubt",
        gettext_noop("What doubt changed"),
        "α = 1",
        gettext_noop("The second column ranks the same ratings as if every expert were certain."),
        (gettext_noop("Rank"), gettext_noop("Rank if certain")),
        ranks,
    )


METHOD = Method(
    key="z_grp",
    name=gettext_noop("Z-number grey projection"),
    short_name=gettext_noop("Z-number"),
    source=Z_NUMBER_PAPER,
    good_for=gettext_noop("Taking account of how sure each expert is of each rating."),
    misleads=gettext_noop("Doubt lowers the risk, so a danger that nobody understands can look small."),
    higher_is_riskier=False,
    parameters=(XI,),
    calculate=calculate,
)
