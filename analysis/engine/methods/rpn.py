"""The classic risk priority number."""

from ..panel import Panel
from ..result import Table
from ..text import gettext_noop
from .base import Method, Settings, Working
from .steps import SCORE, team_table


def calculate(panel: Panel, settings: Settings) -> Working:
    scores = panel.team.prod(axis=1)
    product = Table(
        "score",
        gettext_noop("Risk priority number"),
        gettext_noop("RPN = Π x"),
        gettext_noop("The team values are multiplied together."),
        (SCORE,),
        scores[:, None],
    )
    return Working(scores, (team_table(panel), product))


METHOD = Method(
    key="rpn",
    name=gettext_noop("Risk priority number"),
    short_name=gettext_noop("RPN"),
    source=gettext_noop("Classic FMEA practice"),
    good_for=gettext_noop("A quick figure that every auditor and customer already knows."),
    misleads=gettext_noop("A rare catastrophe can get the same number as a frequent nuisance."),
    higher_is_riskier=True,
    uses_factor_weights=False,
    calculate=calculate,
)
