"""The step that the two IVIF methods share: pooling each cell's experts."""

import numpy as np

from ..arrays import Floats, read_only
from ..numbers import ivif
from ..panel import Panel
from ..result import Table, part_columns, side_by_side
from ..scales import IVIF_NUMBERS, look_up
from ..text import gettext_noop
from .base import Parameter, Settings

HERONIAN_FORMULA = (
    "[H(a), H(b), 1 − H(1 − c), 1 − H(1 − d)],  "
    "H(y) = (1 − Π(1 − yᵢ^p·yⱼ^q)^(2/(n(n + 1))))^(1/(p + q)), i ≤ j"
)
ACCURACY_FORMULA = "K = (a + b(1 − a − c) + b + a(1 − b − d))/2"

_EXPONENT_HELP = gettext_noop("Larger exponents pull a pooled value towards its highest ratings.")
POOLING_PARAMETERS = (
    Parameter("p", gettext_noop("Heronian exponent p"), _EXPONENT_HELP, default=2.0, minimum=0.1, maximum=5),
    Parameter("q", gettext_noop("Heronian exponent q"), _EXPONENT_HELP, default=2.0, minimum=0.1, maximum=5),
    Parameter(
        "support",
        gettext_noop("Support"),
        gettext_noop("How ratings back each other: by distance, or by Liu's original knowledge measure."),
        default="distance",
        kind="choice",
        choices=ivif.SUPPORTS,
    ),
)


def pooled_cells(panel: Panel, settings: Settings) -> Floats:
    """The (4, factors, modes) Heronian means of each cell's ratings."""
    p, q, support = settings["p"], settings["q"], settings["support"]

    def pool() -> Floats:
        pooled = np.empty((4, len(panel.cells.ids)))
        for block, index in panel.cells.blocks():
            numbers = look_up(IVIF_NUMBERS, panel.levels_on_axis[index])
            shares = panel.cells.shares[index]
            powers = ivif.power_weights(numbers, shares, support)
            pooled[:, block] = ivif.heronian_mean(numbers, shares, powers, p, q)
        return read_only(pooled.reshape(4, -1, len(panel.factors)).transpose(0, 2, 1).copy())

    return panel.shared(("ivif", p, q, support), pool)


def pooled_table(panel: Panel, pooled: Floats) -> Table:
    return Table(
        "pooled",
        gettext_noop("Pooled ratings"),
        HERONIAN_FORMULA,
        gettext_noop("Each cell's ratings become one number, which leans towards the highest of them."),
        part_columns(panel.factors, ivif.PARTS),
        side_by_side(pooled),
    )
