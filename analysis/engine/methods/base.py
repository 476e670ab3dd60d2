"""What a method declares about itself."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from ..arrays import Floats
from ..errors import InputError
from ..panel import Panel
from ..result import Result, Table, rank_scores
from ..text import gettext_noop

Value = float | str | None
Settings = Mapping[str, Any]  # one method's cleaned parameters, by key


@dataclass(frozen=True)
class Parameter:
    """A setting of a method. Both limits are inclusive; an optional one may be None."""

    key: str
    label: str
    help: str
    default: Value
    kind: Literal["float", "int", "choice"] = "float"
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()
    optional: bool = False

    def clean(self, value: object, *, place: str | None = None) -> Value:
        """The value to calculate with; a blank means the default. Errors begin with `place`, or the key."""
        place = place or self.key
        if isinstance(value, str):
            value = value.strip() or None
        if value is None:
            return self.default
        if self.kind != "choice":
            return self._clean_number(value, place)
        if value not in self.choices:
            raise InputError(
                gettext_noop("%(place)s: “%(value)s” is not one of %(choices)s."),
                place=place,
                value=value,
                choices=", ".join(self.choices),
            )
        return str(value)

    def _clean_number(self, value: Any, place: str) -> float:
        try:
            number = math.nan if isinstance(value, bool) else float(value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not math.isfinite(number):
            problem = gettext_noop("%(place)s: “%(value)s” is not a number.")
        elif self.kind == "int" and not number.is_integer():
            problem = gettext_noop("%(place)s: %(value)s is not a whole number.")
        elif self.minimum is not None and number < self.minimum:
            problem = gettext_noop("%(place)s: %(value)s is too low; it must be at least %(minimum)g.")
        elif self.maximum is not None and number > self.maximum:
            problem = gettext_noop("%(place)s: %(value)s is too high; it must be at most %(maximum)g.")
        else:
            return int(number) if self.kind == "int" else number
        raise InputError(problem, place=place, value=value, minimum=self.minimum, maximum=self.maximum)


@dataclass(frozen=True, eq=False)
class Working:
    """What a method's function returns: a score per rated mode, and the steps that led to it."""

    scores: Floats
    tables: tuple[Table, ...]
    labels: tuple[str, ...] | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Method:
    """A ranking method. `calculate` raises `NotApplicable` for a panel that it cannot rank."""

    key: str
    name: str
    short_name: str
    source: str
    good_for: str
    misleads: str
    higher_is_riskier: bool
    calculate: Callable[[Panel, Settings], Working]
    parameters: tuple[Parameter, ...] = ()
    is_class: bool = False
    uses_factor_weights: bool = True

    def clean(self, raw: Mapping[str, object]) -> dict[str, Value]:
        """Every parameter's value, with the defaults filled in."""
        known = [parameter.key for parameter in self.parameters]
        for key in raw:
            if key not in known:
                problem = (
                    gettext_noop("%(method)s has no parameter “%(key)s”. Its parameters are: %(known)s.")
                    if known
                    else gettext_noop("%(method)s has no parameter “%(key)s”. It takes none.")
                )
                raise InputError(problem, method=self.key, key=key, known=", ".join(known))
        return {p.key: p.clean(raw.get(p.key), place=f"{self.key}.{p.key}") for p in self.parameters}

    def run(self, panel: Panel, settings: Settings) -> Result:
        """Rank a panel that has at least one rated mode, with cleaned settings."""
        working = self.calculate(panel, settings)
        if not math.isfinite(working.scores.sum()):
            raise FloatingPointError(f"{self.key} gave a score that is not finite")
        ranks = rank_scores(working.scores, higher_is_riskier=self.higher_is_riskier)
        return Result(working.scores, ranks, working.labels, working.tables, working.notes)
