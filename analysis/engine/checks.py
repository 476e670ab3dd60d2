"""Checks on the input of a panel. Messages count modes and experts from 1, as people do."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, read_only
from .errors import InputError
from .text import gettext_noop


def clean_weights(weights: ArrayLike | None, *, names: Sequence[object], kind: str) -> Floats:
    """Rescale the weights to sum to 1; None means equal. `kind` is "factor" or "expert"."""
    values = np.ones(len(names)) if weights is None else as_floats(weights, f"{kind} weights")
    if values.shape != (len(names),):
        raise InputError(
            gettext_noop("Expected %(expected)d %(kind)s weights, but got %(count)d."),
            expected=len(names),
            kind=kind,
            count=values.size,
        )
    if not names:
        return read_only(values)
    for index in np.flatnonzero(~np.isfinite(values) | (values < 0)).tolist():
        raise InputError(
            gettext_noop("The weight of %(kind)s %(name)s is %(value)g; it must be a number, 0 or more."),
            kind=kind,
            name=names[index],
            value=values[index],
        )
    if not values.any():
        raise InputError(gettext_noop("Every %(kind)s weight is 0; at least one must be above 0."), kind=kind)
    values /= values.max()
    # An exact sum does not depend on the order of the weights.
    return read_only(values / math.fsum(values))


def check_factors(factors: Sequence[str], scale_levels: Sequence[int]) -> None:
    if not factors:
        raise InputError(gettext_noop("There must be at least one factor."))
    if len(scale_levels) != len(factors):
        raise InputError(
            gettext_noop("There are %(factors)d factors but %(scales)d scales."),
            factors=len(factors),
            scales=len(scale_levels),
        )
    for factor, levels in zip(factors, scale_levels, strict=True):
        if factors.count(factor) > 1:
            raise InputError(gettext_noop("Factor %(factor)s is listed twice."), factor=factor)
        if levels < 2:
            raise InputError(gettext_noop("The scale of %(factor)s needs at least 2 levels."), factor=factor)


def clean_ratings(
    ratings: ArrayLike,
    factors: Sequence[str],
    scale_levels: Sequence[int],
    mode_count: int,
    expert_count: int,
) -> Floats:
    rows = _as_rows(ratings, 5, "ratings")
    _check_indices(rows, "ratings", {"mode": mode_count, "factor": len(factors), "expert": expert_count})
    _check_levels(rows, rows[:, 3], factors, scale_levels)
    for row in rows[~((rows[:, 4] > 0) & (rows[:, 4] <= 1))]:
        raise InputError(
            gettext_noop("%(place)s: the confidence is %(alpha)g; it must be above 0 and at most 1."),
            place=_place(row, factors),
            alpha=row[4],
        )
    _check_once(rows, (rows[:, 0] * len(factors) + rows[:, 1]) * expert_count + rows[:, 2], factors)
    return read_only(rows)


def clean_agreed(
    agreed: ArrayLike, factors: Sequence[str], scale_levels: Sequence[int], mode_count: int
) -> Floats:
    rows = _as_rows(agreed, 3, "agreed values")
    _check_indices(rows, "agreed values", {"mode": mode_count, "factor": len(factors)})
    _check_levels(rows, rows[:, 2], factors, scale_levels)
    _check_once(rows, rows[:, 0] * len(factors) + rows[:, 1], factors)
    return read_only(rows)


def as_floats(values: ArrayLike, what: str) -> Floats:
    """A float copy of the values."""
    try:
        return np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(gettext_noop("The %(what)s must be numbers."), what=what) from None


def _as_rows(values: ArrayLike, width: int, what: str) -> Floats:
    rows = as_floats(values, what)
    if rows.size == 0:
        return np.empty((0, width))
    if rows.ndim != 2 or rows.shape[1] != width:
        raise InputError(
            gettext_noop("The %(what)s must be rows of %(width)d numbers."), what=what, width=width
        )
    return rows


def _check_indices(rows: Floats, what: str, counts: dict[str, int]) -> None:
    for column, (kind, count) in zip(rows.T, counts.items(), strict=False):
        for row in np.flatnonzero(~((column >= 0) & (column < count) & (column == np.floor(column)))):
            raise InputError(
                gettext_noop("Row %(row)d of the %(what)s: there is no %(kind)s with index %(index)g."),
                row=row + 1,
                what=what,
                kind=kind,
                index=column[row],
            )


def _check_levels(rows: Floats, levels: Floats, factors: Sequence[str], scale_levels: Sequence[int]) -> None:
    top = np.asarray(scale_levels)[rows[:, 1].astype(np.intp)]
    for row in np.flatnonzero(~((levels >= 1) & (levels <= top))):
        raise InputError(
            gettext_noop("%(place)s: level %(level)g is off the scale of 1 to %(top)d."),
            place=_place(rows[row], factors),
            level=levels[row],
            top=top[row],
        )


def _check_once(rows: Floats, keys: Floats, factors: Sequence[str]) -> None:
    ordered = np.sort(keys)
    for key in ordered[1:][ordered[1:] == ordered[:-1]]:
        raise InputError(
            gettext_noop("%(place)s: there is more than one level."),
            place=_place(rows[np.argmax(keys == key)], factors),
        )


def _place(row: Floats, factors: Sequence[str]) -> str:
    cell = f"Mode {int(row[0]) + 1}, factor {factors[int(row[1])]}"
    return f"{cell}, expert {int(row[2]) + 1}" if len(row) == 5 else cell
