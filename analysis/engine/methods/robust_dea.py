"""DEA that allows for errors in the ratings, after Bertsimas and Sim."""

import math
from statistics import NormalDist

import numpy as np

from ..panel import Panel
from ..result import Table
from ..text import gettext_noop
from .base import Method, Parameter, Settings, Working
from .dea_steps import RATIO, risk_tables
from .steps import DEA_PAPER, team_on_axis_tables

_FORMULA = gettext_noop(
    "max x·u − b(u) with every xₕ·u + bₕ(u) ≤ 1;  min x·u + b(u) with every xₕ·u − bₕ(u) ≥ 1"
)


def error_budget(settings: Settings, factor_count: int) -> float:
    """Γ: how many of a mode's values may be off at once."""
    budget = settings["budget"]
    if settings["violation_probability"] is not None:
        budget = 1 - NormalDist().inv_cdf(settings["violation_probability"]) * math.sqrt(factor_count)
    return float(min(factor_count, budget))


def calculate(panel: Panel, settings: Settings) -> Working:
    budget = error_budget(settings, len(panel.factors))
    protection = Table(
        "protection",
        gettext_noop("Allowance for error"),
        gettext_noop("b(u) = e · the sum of the Γ largest xⱼ·uⱼ"),
        gettext_noop("Any Γ of a mode's values may be off by the fraction e."),
        ("e", "Γ"),
        np.array([[settings["perturbation"], budget]]),
        (gettext_noop("Value"),),
    )
    scores, tables = risk_tables(panel, _FORMULA, settings["ratio"], settings["perturbation"], budget)
    return Working(scores, (*team_on_axis_tables(panel), protection, *tables))


METHOD = Method(
    key="robust_dea",
    name=gettext_noop("Robust DEA"),
    short_name=gettext_noop("Robust"),
    source=DEA_PAPER,
    good_for=gettext_noop("Checking that DEA's order holds if some of the ratings are a little off."),
    misleads=gettext_noop("It allows for a fixed percentage of error, not for how far the experts disagree."),
    higher_is_riskier=True,
    uses_factor_weights=False,
    parameters=(
        Parameter(
            "perturbation",
            gettext_noop("Size of error e"),
            gettext_noop("The fraction by which a value may be off: 0.05 is 5%."),
            default=0.05,
            minimum=0,
            maximum=0.5,
        ),
        Parameter(
            "budget",
            gettext_noop("Number of errors Γ"),
            gettext_noop("How many of a mode's values may be off at once, up to the number of factors."),
            default=1.0,
            minimum=0,
        ),
        Parameter(
            "violation_probability",
            gettext_noop("Tolerated probability p"),
            gettext_noop(
                "If given, this sets Γ: the chance you accept that the errors exceed the allowance."
            ),
            default=None,
            minimum=1e-6,
            maximum=0.5,
            optional=True,
        ),
        RATIO,
    ),
    calculate=calculate,
)
