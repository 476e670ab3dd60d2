"""Severity that is rated on effects, which modes share."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .arrays import Floats, Ints
from .errors import InputError
from .text import gettext_noop

SEVERITY = "S"


@dataclass(frozen=True, eq=False)
class Effects:
    """In a panel's ratings and agreed values, effect `e` has the index `mode_count + e`, and only S.

    A mode with no severity of its own takes the ratings of its effect with the highest team value. A tie
    goes to the lowest index, so list the oldest effect first.
    """

    count: int
    links: Ints  # rows of (mode, effect)

    def checked(self, factors: Sequence[str], mode_count: int, *entries: Floats) -> "Effects":
        links = np.asarray(self.links).reshape(-1, 2)
        if not ((links >= 0) & (links < (mode_count, self.count)) & (links % 1 == 0)).all():
            raise InputError(gettext_noop("A link names a mode or an effect that does not exist."))
        severity = factors.index(SEVERITY) if SEVERITY in factors else -1
        if severity < 0 or any((rows[rows[:, 0] >= mode_count, 1] != severity).any() for rows in entries):
            raise InputError(gettext_noop("An effect is rated on the factor S, and on no other."))
        return Effects(self.count, np.unique(links.astype(np.intp), axis=0))

    def sources(self, severities: Floats) -> Ints:
        """For each mode, the index whose severity counts. `severities` has the modes', then the effects'."""
        mode_count = len(severities) - self.count
        modes, effects = self.links[:, 0], mode_count + self.links[:, 1]
        usable = np.isnan(severities[modes]) & ~np.isnan(severities[effects])
        modes, effects = modes[usable], effects[usable]
        # Rounded, so that two means which differ in the last bit are a tie.
        order = np.lexsort((effects, -severities[effects].round(9), modes))
        first = order[np.diff(modes[order], prepend=-1) > 0]
        sources = np.arange(mode_count)
        sources[modes[first]] = effects[first]
        return sources


def runs_of(starts: Ints, counts: Ints) -> Ints:
    """The indices of several runs, end to end."""
    return np.arange(counts.sum()) + np.repeat(starts - (np.cumsum(counts) - counts), counts)
