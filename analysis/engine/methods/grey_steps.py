"""The steps that the three grey methods share."""

import numpy as np

from ..arrays import Floats
from ..numbers import grey
from ..panel import Panel
from ..result import Table
from ..text import gettext_noop
from .base import Parameter

XI = Parameter(
    "xi",
    gettext_noop("Distinguishing coefficient ξ"),
    gettext_noop("A smaller value spreads the grey coefficients further apart."),
    default=0.5,
    minimum=0.01,
    maximum=1,
)

_TITLES = {1: gettext_noop("Nearness to 1"), 10: gettext_noop("Nearness to 10")}
_FORMULAS = {
    1: gettext_noop("γ = (min Δ + ξ·max Δ)/(Δ + ξ·max Δ),  Δ = |x − 1|"),
    10: gettext_noop("γ = (min Δ + ξ·max Δ)/(Δ + ξ·max Δ),  Δ = |x − 10|"),
}


def coefficient_table(panel: Panel, values: Floats, reference: int, xi: float) -> Table:
    return Table(
        f"coefficients_{reference}",
        _TITLES[reference],
        _FORMULAS[reference],
        gettext_noop("The value nearest to the reference gets 1, and those further away get less."),
        panel.factors,
        grey.coefficients(values, reference, xi),
    )


def projection_tables(panel: Panel, values: Floats, xi: float) -> tuple[Table, Table, Table]:
    """The coefficients for the references 1 and 10, and the two projections as columns of the last."""
    to_1, to_10 = (coefficient_table(panel, values, reference, xi) for reference in (1, 10))
    projections = Table(
        "projections",
        gettext_noop("Projections"),
        "P = Σ γ·w² / √Σw²",
        gettext_noop("The coefficients are added up for each reference, with the factor weights squared."),
        ("P₁", "P₁₀"),
        np.column_stack([grey.projection(table.values, panel.factor_weights) for table in (to_1, to_10)]),
    )
    return to_1, to_10, projections
