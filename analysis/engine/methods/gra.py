"""Grey relational analysis of the team values."""

from ..panel import Panel
from ..result import Table
from ..text import gettext_noop
from .base import Method, Settings, Working
from .grey_steps import XI, coefficient_table
from .steps import SCORE, Z_NUMBER_PAPER, team_on_axis_tables, weights_table


def calculate(panel: Panel, settings: Settings) -> Working:
    nearness = coefficient_table(panel, panel.team_on_axis, 1, settings["xi"])
    scores = (nearness.values * panel.factor_weights).sum(axis=1)
    grade = Table(
        "score",
        gettext_noop("Grey relational grade"),
        "Σ w·γ",
        gettext_noop("The less a mode resembles one rated 1 on every factor, the riskier it is."),
        (SCORE,),
        scores[:, None],
    )
    return Working(scores, (*team_on_axis_tables(panel), weights_table(panel), nearness, grade))


METHOD = Method(
    key="gra",
    name=gettext_noop("Grey relational analysis"),
    short_name=gettext_noop("GRA"),
    source=Z_NUMBER_PAPER,
    good_for=gettext_noop("A simple ranking that lets one factor count for more than another."),
    misleads=gettext_noop("A step from 1 to 2 moves the score far more than a step from 9 to 10."),
    higher_is_riskier=False,
    parameters=(XI,),
    calculate=calculate,
)
