"""Rough numbers with grey relational projection."""

import numpy as np

from ..numbers import rough
from ..panel import Panel
from ..result import Table, part_columns
from ..text import gettext_noop
from .base import Method, Parameter, Settings, Working
from .grey_steps import XI, projection_tables
from .steps import ROUGH_PAPER, SCORE, weights_table


def calculate(panel: Panel, settings: Settings) -> Working:
    modes = len(panel.team)
    limits = np.empty((len(panel.cells.ids), 2))
    for block, index in panel.cells.blocks():
        limits[block] = rough.rough_interval(panel.levels_on_axis[index]).T
    intervals = limits.reshape(modes, -1, 2)
    normalised = intervals / intervals[..., 1].max(axis=0)[:, None]
    values = rough.crisp(normalised[..., 0], normalised[..., 1], settings["lambda"])
    projections = projection_tables(panel, values, settings["xi"])
    to_1, to_10 = projections[-1].values.T
    scores = to_10 / (to_1 + to_10)

    columns = part_columns(panel.factors, ("lower", "upper"))
    tables = (
        Table(
            "intervals",
            gettext_noop("Rough intervals"),
            gettext_noop("[mean of mean(ratings ≤ r), mean of mean(ratings ≥ r)] over each rating r"),
            gettext_noop("The more the experts disagree on a cell, the wider its interval."),
            columns,
            intervals.reshape(modes, -1),
        ),
        Table(
            "normalised",
            gettext_noop("Normalised intervals"),
            gettext_noop("[lower, upper] / max upper"),
            gettext_noop("Each factor's intervals are divided by its largest upper limit."),
            columns,
            normalised.reshape(modes, -1),
        ),
        Table(
            "crisp",
            gettext_noop("Single values"),
            gettext_noop("x = (1 − λ)·lower + λ·upper"),
            gettext_noop("One point stands for each interval, and 1 is now the worst case."),
            panel.factors,
            values,
        ),
        weights_table(panel),
        *projections,
        Table(
            "score",
            gettext_noop("Relative projection"),
            "P₁₀ / (P₁ + P₁₀)",
            gettext_noop("The nearer a mode is to the worst case, the lower its score."),
            (SCORE,),
            scores[:, None],
        ),
    )
    weighted = len(set(panel.expert_weights.tolist()) - {0}) > 1
    note = gettext_noop("Rough intervals count the experts equally, so their weights have no effect here.")
    return Working(scores, tables, notes=(note,) if weighted else ())


METHOD = Method(
    key="rough_grp",
    name=gettext_noop("Rough grey projection"),
    short_name=gettext_noop("Rough"),
    source=ROUGH_PAPER,
    good_for=gettext_noop("Keeping the experts' disagreement in view instead of averaging it away."),
    misleads=gettext_noop("Each factor is scaled by its worst mode, so adding one can reorder the others."),
    higher_is_riskier=False,
    parameters=(
        Parameter(
            "lambda",
            gettext_noop("Caution λ"),
            gettext_noop("0 takes the lower limit of each interval, and 1 the upper limit."),
            default=0.5,
            minimum=0,
            maximum=1,
        ),
        XI,
    ),
    calculate=calculate,
)
