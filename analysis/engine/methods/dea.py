"""Data envelopment analysis: each mode is judged by its own worst and best weights."""

from ..panel import Panel
from ..text import gettext_noop
from .base import Method, Settings, Working
from .dea_steps import RATIO, risk_tables
from .steps import DEA_PAPER, team_on_axis_tables

_FORMULA = gettext_noop("max x·u with every xₕ·u ≤ 1;  min x·u with every xₕ·u ≥ 1")


def calculate(panel: Panel, settings: Settings) -> Working:
    scores, tables = risk_tables(panel, _FORMULA, settings["ratio"])
    return Working(scores, (*team_on_axis_tables(panel), *tables))


METHOD = Method(
    key="dea",
    name=gettext_noop("Data envelopment analysis"),
    short_name=gettext_noop("DEA"),
    source=DEA_PAPER,
    good_for=gettext_noop("Ranking when the team cannot agree on weights, because it needs none."),
    misleads=gettext_noop("The most extreme modes set the yardstick, so one odd row can move every score."),
    higher_is_riskier=True,
    uses_factor_weights=False,
    parameters=(RATIO,),
    calculate=calculate,
)
