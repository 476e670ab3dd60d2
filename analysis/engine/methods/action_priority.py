"""Action Priority: a class of high, medium or low for each triple of S, O and D."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Ints, round_half_up
from ..errors import InputError, NotApplicable
from ..panel import Panel
from ..result import Table
from ..text import gettext_noop
from .base import Method, Settings, Working
from .steps import SCORE, team_table

FACTORS = ("S", "O", "D")
CLASS_SCORES = {"H": 3, "M": 2, "L": 1}
CLASS_LETTERS = {score: letter for letter, score in CLASS_SCORES.items()}

# The lowest level of each band. Rows are S, words are O and letters are D.
_BANDS = {"S": (9, 7, 4, 2, 1), "O": (8, 6, 4, 2, 1), "D": (7, 5, 2, 1)}
_CLASSES = (
    "HHHH HHHH HHHM HMLL LLLL",
    "HHHH HHHM HMMM MMLL LLLL",
    "HHMM MMML MLLL LLLL LLLL",
    "MMLL LLLL LLLL LLLL LLLL",
    "LLLL LLLL LLLL LLLL LLLL",
)


def _score_of_every_triple() -> Ints:
    by_band = np.array([[[CLASS_SCORES[c] for c in word] for word in row.split()] for row in _CLASSES])
    bands = [[sum(level < lowest for lowest in _BANDS[f]) for level in range(1, 11)] for f in FACTORS]
    return by_band[np.ix_(*bands)]


_SCORES = _score_of_every_triple()


def priority_scores(s: ArrayLike, o: ArrayLike, d: ArrayLike) -> Ints:
    """3 for H, 2 for M and 1 for L, for arrays of levels. Fractions are rounded half up."""
    indices = []
    for factor, given in zip(FACTORS, (s, o, d), strict=True):
        levels = round_half_up(given)
        if not ((levels >= 1) & (levels <= 10)).all():
            raise InputError(
                gettext_noop("Action Priority needs %(factor)s to be from 1 to 10."), factor=factor
            )
        indices.append(levels.astype(np.intp) - 1)
    return _SCORES[tuple(indices)]


def priority_class(s: float, o: float, d: float) -> str:
    """The class of one triple: "H", "M" or "L"."""
    return CLASS_LETTERS[int(priority_scores(s, o, d))]


def calculate(panel: Panel, settings: Settings) -> Working:
    scales = dict(zip(panel.factors, panel.scale_levels, strict=True))
    if any(scales.get(factor) != 10 for factor in FACTORS):
        raise NotApplicable(gettext_noop("It needs severity, occurrence and detection, each on 10 levels."))
    levels = round_half_up(panel.team[:, [panel.factors.index(factor) for factor in FACTORS]])
    classes = priority_scores(*levels.T)
    scores = classes.astype(float)
    tables = (
        team_table(panel),
        Table(
            "levels",
            gettext_noop("Whole levels"),
            "⌊x + ½⌋",
            gettext_noop("The table of classes knows only whole levels, so halves are rounded up."),
            FACTORS,
            levels,
        ),
        Table(
            "score",
            gettext_noop("Class"),
            "H = 3, M = 2, L = 1",
            gettext_noop("The class is looked up by severity first, then occurrence, then detection."),
            (SCORE,),
            scores[:, None],
        ),
    )
    extra = gettext_noop("Only severity, occurrence and detection count here; the other factors do not.")
    labels = tuple(CLASS_LETTERS[score] for score in classes.tolist())
    return Working(scores, tables, labels, notes=(extra,) if len(scales) > len(FACTORS) else ())


METHOD = Method(
    key="action_priority",
    name=gettext_noop("Action Priority"),
    short_name=gettext_noop("AP"),
    source="AIAG & VDA FMEA Handbook (2019)",
    good_for=gettext_noop("Deciding whether to act, with severity first, as automotive customers expect."),
    misleads=gettext_noop("It gives no order within a class, and any severity is low at occurrence 1."),
    higher_is_riskier=True,
    is_class=True,
    uses_factor_weights=False,
    calculate=calculate,
)
