"""Every ranking method, in display order. Pages, API, command line and exports all read this."""

from . import (
    action_priority,
    dea,
    fuzzy_topsis,
    gra,
    ivif_heronian,
    ivif_mabac,
    robust_dea,
    rough_grp,
    rpn,
    z_grp,
)
from .base import Method

METHODS: dict[str, Method] = {
    method.key: method
    for method in (
        rpn.METHOD,
        action_priority.METHOD,
        gra.METHOD,
        rough_grp.METHOD,
        z_grp.METHOD,
        dea.METHOD,
        robust_dea.METHOD,
        fuzzy_topsis.METHOD,
        ivif_heronian.METHOD,
        ivif_mabac.METHOD,
    )
}

# The consensus of a project that has chosen none. A method added here would reorder every such project.
DEFAULT_CONSENSUS = (
    "rpn",
    "gra",
    "rough_grp",
    "z_grp",
    "dea",
    "robust_dea",
    "fuzzy_topsis",
    "ivif_heronian",
    "ivif_mabac",
)
