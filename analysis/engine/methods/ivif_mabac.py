"""IVIF MABAC, in which each mode's own severity and occurrence shift its weights."""

import numpy as np

from ..arrays import NOISE, Floats
from ..errors import NotApplicable
from ..numbers import ivif
from ..panel import Panel
from ..result import Table, part_columns, side_by_side
from ..text import gettext_noop
from .base import Method, Parameter, Settings, Working
from .ivif_steps import ACCURACY_FORMULA, POOLING_PARAMETERS, pooled_cells, pooled_table
from .steps import MABAC_PAPER, SCORE, weights_table

FACTORS = ("S", "O", "D")


def weight_shift(weights: Floats, beta: float) -> tuple[float, float]:
    """Detection's least weight m, and the base λ that brings it down to m. Weights are in S, O, D order."""
    severity_and_occurrence = float(weights[0] + weights[1])
    least = beta * severity_and_occurrence / 2
    if severity_and_occurrence < NOISE:
        return least, 1.0
    return least, max(1.0, float(weights[2]) * (1 - least) / (least * severity_and_occurrence))


def dynamic_weights(accuracy: Floats, weights: Floats, base: float) -> Floats:
    """Each mode's weights, from its (3, modes) accuracies. All are in S, O, D order."""
    own = weights[:, None] * base ** (accuracy * [[1], [1], [0]])
    own /= own.sum(axis=0)
    # Only D gives weight away, so at most one of S and O has fallen short.
    shortfall = np.maximum(weights[:2, None] - own[:2], 0)
    own[:2] = np.maximum(own[:2] - shortfall[::-1], weights[:2, None])
    return own


def border_distances(weighted: Floats, border: Floats) -> Floats:
    """The distance of (4, factors, modes) numbers from the (4, factors) border; negative below it."""
    distances = ivif.distance(weighted, border[..., None])
    below = ivif.accuracy(weighted) < ivif.accuracy(border)[:, None] - NOISE
    return np.where(distances < NOISE, 0.0, np.where(below, -distances, distances))


def calculate(panel: Panel, settings: Settings) -> Working:
    if set(panel.factors) != set(FACTORS):
        raise NotApplicable(gettext_noop("It needs severity, occurrence and detection, and no other factor."))
    standard = [panel.factors.index(factor) for factor in FACTORS]
    weights = panel.factor_weights[standard]
    pooled = pooled_cells(panel, settings)
    accuracy = ivif.accuracy(pooled)
    least, base = weight_shift(weights, settings["beta"])
    own = np.empty_like(accuracy)
    own[standard] = dynamic_weights(accuracy[standard], weights, base)
    weighted = ivif.scale(pooled, own)
    border = ivif.geometric_mean(weighted)
    distances = border_distances(weighted, border)
    scores = distances.sum(axis=0)

    tables = (
        pooled_table(panel, pooled),
        Table(
            "accuracy",
            gettext_noop("Accuracy"),
            ACCURACY_FORMULA,
            gettext_noop("Each pooled rating is read as one value from 0 to 1."),
            panel.factors,
            accuracy.T,
        ),
        weights_table(panel),
        Table(
            "shift",
            gettext_noop("How far the weights may shift"),
            gettext_noop("m = β(w_S + w_O)/2,  λ = max(1, w_D(1 − m)/(m(w_S + w_O)))"),
            gettext_noop("At the worst severity and occurrence, λ brings detection's weight down to m."),
            ("m", "λ"),
            np.array([[least, base]]),
            (gettext_noop("Value"),),
        ),
        Table(
            "dynamic_weights",
            gettext_noop("Each mode's own weights"),
            "(w_S·λ^K_S, w_O·λ^K_O, w_D) / Σ,  S ≥ w_S,  O ≥ w_O",
            gettext_noop("The more severe and frequent a mode is, the less its detection counts."),
            panel.factors,
            own.T,
        ),
        Table(
            "weighted",
            gettext_noop("Weighted ratings"),
            "[1 − (1 − a)^w, 1 − (1 − b)^w, c^w, d^w]",
            gettext_noop("Each pooled rating is scaled by its mode's own weight."),
            part_columns(panel.factors, ivif.PARTS),
            side_by_side(weighted),
        ),
        Table(
            "border",
            gettext_noop("Border"),
            "[G(a), G(b), 1 − G(1 − c), 1 − G(1 − d)]",
            gettext_noop("The geometric mean G over all modes marks a typical mode on each factor."),
            ivif.PARTS,
            border.T,
            panel.factors,
        ),
        Table(
            "distances",
            gettext_noop("Distances from the border"),
            "±√((Δa² + Δb² + Δc² + Δd²)/4)",
            gettext_noop("A distance is negative where the mode's accuracy K is below the border's."),
            panel.factors,
            distances.T,
        ),
        Table(
            "score",
            gettext_noop("Total distance"),
            "Σ ±d",
            gettext_noop("A mode above 0 is riskier than the typical mode."),
            (SCORE,),
            scores[:, None],
        ),
    )
    return Working(scores, tables)


METHOD = Method(
    key="ivif_mabac",
    name=gettext_noop("IVIF MABAC with dynamic weights"),
    short_name=gettext_noop("MABAC"),
    source=MABAC_PAPER,
    good_for=gettext_noop("Stopping easy detection from hiding a failure that is severe or frequent."),
    misleads=gettext_noop("Raising a rating by one level sometimes lowers the score."),
    higher_is_riskier=True,
    parameters=(
        Parameter(
            "beta",
            gettext_noop("Detection's floor β"),
            gettext_noop("Detection's least weight, as a share of the mean weight of the other two factors."),
            default=0.25,
            minimum=0.001,
            maximum=1,
        ),
        *POOLING_PARAMETERS,
    ),
    calculate=calculate,
)
