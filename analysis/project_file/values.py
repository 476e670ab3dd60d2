"""Turns a project file's values into a model's. Whatever is wrong raises ValueError with the cause."""

import math
import re
from collections.abc import Callable
from datetime import date, datetime
from functools import lru_cache
from typing import Any

from django.db import models
from django.utils.translation import gettext as _

from teams.common.limits import MAX_TEXT
from teams.models import Event

Convert = Callable[[Any], Any]
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")
_DEEPEST = 40
# The smallest range that the databases agree on.
_WHOLE_NUMBERS: dict[type, range] = {
    models.PositiveSmallIntegerField: range(2**15),
    models.PositiveIntegerField: range(2**30),
    models.IntegerField: range(-(2**30), 2**30),
}


def require(holds: Any, cause: str) -> None:
    if not holds:
        raise ValueError(cause)


def converter(field: Any) -> Convert:
    convert = _converter(field)
    return (lambda value: None if value is None else convert(value)) if field.null else convert


def whole(value: Any, allowed: range = range(2**63)) -> int:
    if type(value) is not int or value not in allowed:
        raise ValueError(_("a whole number in range is expected"))
    return value


def number(value: Any) -> float:
    if type(value) not in (int, float) or not abs(value) < 1e300 or math.isnan(value):
        raise ValueError(_("a number is expected"))
    return float(value)


def text(value: Any, longest: float = MAX_TEXT) -> str:
    if type(value) is not str:
        raise ValueError(_("text is expected"))
    if len(value) > longest:
        raise ValueError(_("the text is longer than the limit of %s characters") % f"{longest:,}")
    if _UNSTORABLE.search(value):
        raise ValueError(_("the text holds a character that cannot be stored"))
    return value


def storable_json(value: Any, depth: int = 0) -> Any:
    require(depth < _DEEPEST, _("it is nested too deeply"))
    if isinstance(value, dict | list):
        for inner in [*value, *value.values()] if isinstance(value, dict) else value:
            storable_json(inner, depth + 1)
    elif isinstance(value, str):
        text(value)
    elif type(value) in (int, float):
        number(value)
    return value


def _converter(field: Any) -> Convert:
    if field.choices:
        allowed = [key for key, _label in field.choices] + [""] * field.blank
        return lambda value: _one_of(value, allowed)
    if isinstance(field, models.CharField | models.TextField):
        # The history quotes texts together, so a line may be longer than any one of them.
        longest = field.max_length or (math.inf if field.model is Event else MAX_TEXT)
        return lambda value: text(value, longest)
    if type(field) in _WHOLE_NUMBERS:
        return lambda value: whole(value, _WHOLE_NUMBERS[type(field)])
    kinds: dict[type, Convert] = {
        models.BigAutoField: whole,
        models.BooleanField: _truth,
        models.FloatField: number,
        models.DateField: _day,
        models.DateTimeField: lambda value: _moment(text(value, 40)),
        models.JSONField: _json,
    }
    return kinds[type(field)]


def _one_of(value: Any, allowed: list[str]) -> str:
    if value not in allowed:
        raise ValueError(_("one of %s is expected") % ", ".join(filter(None, allowed)))
    return value


def _truth(value: Any) -> bool:
    if type(value) is not bool:
        raise ValueError(_("true or false is expected"))
    return value


def _json(value: Any) -> Any:
    require(isinstance(value, dict | list), _("a list or an object is expected"))
    return storable_json(value)


def _day(value: Any) -> date:
    try:
        return date.fromisoformat(value)
    except (TypeError, ValueError):
        raise ValueError(_("a date is expected")) from None


@lru_cache(maxsize=64)
def _moment(value: str) -> datetime:
    try:
        moment = datetime.fromisoformat(value)
    except ValueError:
        moment = None
    if not moment or not moment.tzinfo or not 1900 < moment.year < 9000:
        raise ValueError(_("a time with its zone is expected"))
    return moment
