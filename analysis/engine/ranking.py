"""Runs the methods on a panel."""

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from .errors import InputError, NotApplicable
from .methods.registry import METHODS
from .panel import Panel
from .result import Result
from .text import gettext_noop

logger = logging.getLogger(__name__)

NOTHING_RATED = gettext_noop("No failure mode is rated on every factor yet.")
FAILED = gettext_noop("The calculation failed on these ratings. The server's log has the details.")


@dataclass(frozen=True)
class Rankings:
    """Each method asked for is in `results`, or in `skipped` with its reason, in display order."""

    results: dict[str, Result]
    skipped: dict[str, str]


def clean_parameters(raw: Mapping[str, Mapping[str, object]]) -> dict[str, dict[str, float | str | None]]:
    """Every method's parameters, checked and with the defaults filled in. Ready for JSON."""
    if not isinstance(raw, Mapping):
        raise InputError(gettext_noop("The parameters must be grouped by method."))
    check_methods(raw)
    for key, values in raw.items():
        if not isinstance(values, Mapping):
            raise InputError(gettext_noop("%(method)s: give each parameter by its name."), method=key)
    return {key: method.clean(raw.get(key, {})) for key, method in METHODS.items()}


def check_methods(keys: Iterable[str]) -> None:
    for key in keys:
        if key not in METHODS:
            raise InputError(
                gettext_noop("There is no method “%(key)s”. The methods are: %(known)s."),
                key=key,
                known=", ".join(METHODS),
            )


def rank_all(
    panel: Panel,
    *,
    methods: Sequence[str] | None = None,
    parameters: Mapping[str, Mapping[str, object]] | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> Rankings:
    """Rank by the given methods, or by all. `on_progress(done, total)` is called after each one."""
    check_methods(methods or ())
    settings = clean_parameters(parameters or {})
    chosen = [key for key in METHODS if methods is None or key in methods]
    rankings = Rankings({}, {})
    for done, key in enumerate(chosen, start=1):
        try:
            if not len(panel.team):
                raise NotApplicable(NOTHING_RATED)
            rankings.results[key] = METHODS[key].run(panel, settings[key])
        except NotApplicable as reason:
            rankings.skipped[key] = str(reason)
        except (ArithmeticError, ValueError):
            # One method's numerical trouble must not cost the team the other nine.
            logger.exception("The method %s failed", key)
            rankings.skipped[key] = FAILED
        if on_progress:
            on_progress(done, len(chosen))
    return rankings
