"""Factor weights from the experts' ratings of each factor's importance."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..checks import as_floats
from ..errors import InputError
from ..numbers.rough import crisp, rough_interval
from ..text import gettext_noop


@dataclass(frozen=True, eq=False)
class RoughImportance:
    weights: Floats  # sum to 1
    intervals: Floats  # (factors, 2): lower and upper limit, from 1 to 10
    unscaled: Floats  # the weights before rescaling, as the paper prints them


def rough_importance(importance: ArrayLike, *, upper_share: float = 0.5) -> RoughImportance:
    """Weights from a (factors, experts) array of 1 to 10, with NaN for no answer. `upper_share` is λ."""
    answers = as_floats(importance, "importance ratings")
    if answers.ndim != 2 or not len(answers):
        raise InputError(gettext_noop("The importance ratings must have one row for each factor."))
    if not 0 <= upper_share <= 1:
        raise InputError(gettext_noop("λ is %(value)g; it must be from 0 to 1."), value=upper_share)
    for factor, expert in np.argwhere((answers < 1) | (answers > 10)):
        raise InputError(
            gettext_noop("Factor %(factor)d, expert %(expert)d: importance %(value)g is not from 1 to 10."),
            factor=factor + 1,
            expert=expert + 1,
            value=answers[factor, expert],
        )
    for factor in np.flatnonzero(np.isnan(answers).all(axis=1)):
        raise InputError(
            gettext_noop("Nobody has rated the importance of factor %(factor)d yet."), factor=factor + 1
        )
    intervals = np.hstack([rough_interval(np.sort(row[~np.isnan(row)])[:, None]) for row in answers])
    lower, upper = intervals / intervals.max()
    unscaled = crisp(lower, upper, upper_share)
    return RoughImportance(unscaled / unscaled.sum(), intervals.T, unscaled)
