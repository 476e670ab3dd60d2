"""Every ranking method, in display order. Pages, API, command line and exports all read this."""

from . import action_priority, gra, rough_grp, rpn
from .base import Method

METHODS: dict[str, Method] = {
    method.key: method
    for method in (
        rpn.METHOD,
        action_priority.METHOD,
        gra.METHOD,
        rough_grp.METHOD,
    )
}
