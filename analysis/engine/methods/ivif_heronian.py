"""Liu's power Heronian mean of IVIF numbers, with the support that the MABAC paper proposes."""

import numpy as np

from ..numbers import ivif
from ..panel import Panel
from ..result import Table
from ..text import gettext_noop
from .base import Method, Settings, Working
from .ivif_steps import ACCURACY_FORMULA, HERONIAN_FORMULA, POOLING_PARAMETERS, pooled_cells, pooled_table
from .steps import MABAC_PAPER, SCORE, weights_table


def calculate(panel: Panel, settings: Settings) -> Working:
    pooled = pooled_cells(panel, settings)
    # A factor with weight 0 would still lend support and count in n, so it is left out.
    counted = np.flatnonzero(panel.factor_weights)
    numbers, weights = pooled[:, counted], panel.factor_weights[counted, None]
    powers = ivif.power_weights(numbers, weights, settings["support"])
    overall = ivif.heronian_mean(numbers, weights, powers, settings["p"], settings["q"])
    scores = ivif.accuracy(overall)
    tables = (
        pooled_table(panel, pooled),
        weights_table(panel),
        Table(
            "power_weights",
            gettext_noop("Weights with support"),
            "t = n(1 + T)w / Σ(1 + T)w",
            gettext_noop("A factor counts for more where the mode's other factors are rated like it."),
            tuple(panel.factors[factor] for factor in counted),
            powers.T,
        ),
        Table(
            "overall",
            gettext_noop("Pooled factors"),
            HERONIAN_FORMULA,
            gettext_noop("The factors, each scaled by its t, become one number for the mode."),
            ivif.PARTS,
            overall.T,
        ),
        Table(
            "score",
            gettext_noop("Accuracy"),
            ACCURACY_FORMULA,
            gettext_noop("The number is read as one value from 0 to 1, where higher is riskier."),
            (SCORE,),
            scores[:, None],
        ),
    )
    return Working(scores, tables)


METHOD = Method(
    key="ivif_heronian",
    name=gettext_noop("IVIF Heronian mean"),
    short_name=gettext_noop("Heronian"),
    source=MABAC_PAPER,
    good_for=gettext_noop("Keeping one very high rating in sight where a mean would hide it."),
    misleads=gettext_noop("One extreme rating can outweigh the rest, and a higher one can lower the score."),
    higher_is_riskier=True,
    parameters=POOLING_PARAMETERS,
    calculate=calculate,
)
