"""The steps that DEA and robust DEA share."""

import numpy as np

from ..arrays import Floats, read_only
from ..dea_solver.model import MAXIMUM, MINIMUM, Model
from ..dea_solver.solve import distinct_rows, optimise
from ..panel import Panel
from ..result import Table
from ..text import gettext_noop
from .base import Parameter
from .steps import SCORE

RATIO = Parameter(
    "ratio",
    gettext_noop("Largest ratio of weights"),
    gettext_noop("No factor may count more than this many times as much as another."),
    default=9.0,
    minimum=1,
    maximum=1000,
)


def risk_tables(
    panel: Panel, formula: str, ratio: float, perturbation: float = 0, budget: float = 0
) -> tuple[Floats, tuple[Table, ...]]:
    """The scores, and the tables from each mode's own weights to its score."""

    def solve() -> tuple[Floats, Floats, Floats]:
        modes, positions = panel.shared("distinct_rows", lambda: distinct_rows(panel.team_on_axis))
        (most, for_most), (least, for_least) = (
            optimise(Model(sign, len(panel.factors), ratio, perturbation, budget), modes)
            for sign in (MAXIMUM, MINIMUM)
        )
        risks = np.column_stack([most, least])
        return read_only(for_most[positions]), read_only(for_least[positions]), read_only(risks[positions])

    for_most, for_least, risks = panel.shared(("dea", ratio, perturbation, budget), solve)
    scores = np.sqrt(risks[:, 0] * risks[:, 1])
    limits = gettext_noop("u ≥ 0,  uⱼ ≤ ratio·uₖ")
    return scores, (
        Table(
            "maximum_weights",
            gettext_noop("Weights for the maximum risk"),
            limits,
            gettext_noop("No weights make this mode look riskier while keeping every mode at 1 or below."),
            panel.factors,
            for_most,
        ),
        Table(
            "minimum_weights",
            gettext_noop("Weights for the minimum risk"),
            limits,
            gettext_noop("No weights make this mode look safer while keeping every mode at 1 or above."),
            panel.factors,
            for_least,
        ),
        Table(
            "risk_range",
            gettext_noop("Range of risk"),
            formula,
            gettext_noop("The maximum compares a mode with the riskiest, and the minimum with the safest."),
            (gettext_noop("Maximum risk"), gettext_noop("Minimum risk")),
            risks,
        ),
        Table(
            "score",
            gettext_noop("Average risk"),
            gettext_noop("√(maximum risk · minimum risk)"),
            gettext_noop("The score is the geometric mean of the two views."),
            (SCORE,),
            scores[:, None],
        ),
    )
