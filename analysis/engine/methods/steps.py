"""Tables of working and sources that several methods share."""

from ..panel import Panel
from ..result import Table
from ..text import gettext_noop

SCORE = gettext_noop("Score")

ROUGH_PAPER = "Z. Tahmasbi Abdar and A. Shahraki"
Z_NUMBER_PAPER = "M. Omidvar and F. Nirumand"
DEA_PAPER = "A. Alinezhad and N. Jalili Taghavian"
MABAC_PAPER = "M. Mahmoudi, A. Jafarnejad Chaghooshi, H. Amoozad Mahdiraji and H. Safari"

_TEAM_FORMULAS = {
    "rounded_mean": gettext_noop("x = Σ v·level, rounded half up unless all agree"),
    "mean": gettext_noop("x = Σ v·level"),
    "median": gettext_noop("x = the median level, weighted by v"),
    "max": gettext_noop("x = the highest level given"),
}


def team_table(panel: Panel) -> Table:
    return Table(
        "team",
        gettext_noop("Team values"),
        _TEAM_FORMULAS[panel.combine],
        gettext_noop("The experts' levels become one value per cell, unless the team has agreed on one."),
        panel.factors,
        panel.team,
    )


def team_on_axis_tables(panel: Panel) -> tuple[Table, ...]:
    """The team values, and their stretch onto 1 to 10 if a scale has another length."""
    if set(panel.scale_levels) == {10}:
        return (team_table(panel),)
    stretched = Table(
        "axis",
        gettext_noop("Team values from 1 to 10"),
        "x ← 1 + 9(x − 1)/(L − 1)",
        gettext_noop("A scale of L levels is stretched to run from 1 to 10, so that the factors compare."),
        panel.factors,
        panel.team_on_axis,
    )
    return team_table(panel), stretched


def weights_table(panel: Panel) -> Table:
    return Table(
        "weights",
        gettext_noop("Factor weights"),
        "Σ w = 1",
        gettext_noop("The project's weights say how much each factor counts."),
        panel.factors,
        panel.factor_weights[None, :],
        (gettext_noop("Weight"),),
    )
