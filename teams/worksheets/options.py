"""The user's corrections to how a file is read."""

import codecs
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from teams.common.limits import MAX_FACTORS, MAX_LEVELS, MAX_ROWS, MIN_LEVELS
from teams.worksheets.meanings import MEANINGS
from teams.worksheets.notices import WorksheetError, quoted
from teams.worksheets.text import gettext as _
from teams.worksheets.text import gettext_noop


@dataclass(frozen=True)
class ReadOptions:
    """Every field is optional. An invalid one raises `WorksheetError`. Factors go by key ("S")."""

    sheet: str | None = None
    encoding: str | None = None
    header_row: int | None = None  # the last row of the header, from 1
    columns: Mapping[int, str] = field(default_factory=dict)  # index from 0 -> key of MEANINGS
    levels: int | Mapping[str, int] | None = None
    reversed: Sequence[str] = ()  # factors on which the lowest level is the worst
    zero_based: Sequence[str] = ()  # factors that count from 0
    level_maps: Mapping[str, Mapping[str, float]] = field(default_factory=dict)  # letter or word -> level
    terms: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the project's terms, level 1 first
    factors: Mapping[str, str] = field(default_factory=dict)  # the project's factors, key -> name
    date_order: str | None = None  # "dmy" or "mdy", for dates such as 01/02/2026
    all_sheets: bool = False  # also every other sheet with the same columns

    def __post_init__(self) -> None:
        for name, (is_valid, rule) in _RULES.items():
            if not is_valid(value := getattr(self, name)):
                raise _invalid(_(rule, name=name, value=quoted(repr(value)), **_BOUNDS))
        # One spelling for each value, so that options equal their JSON round trip.
        object.__setattr__(self, "reversed", tuple(self.reversed))
        object.__setattr__(self, "zero_based", tuple(self.zero_based))
        object.__setattr__(self, "terms", {key: tuple(terms) for key, terms in self.terms.items()})

    def levels_of(self, factor: str) -> int | None:
        return self.levels.get(factor) if isinstance(self.levels, Mapping) else self.levels

    def to_json(self) -> dict[str, Any]:
        """The fields that are set, as a JSON object."""
        return json.loads(json.dumps({name: value for name, value in asdict(self).items() if value}))

    @classmethod
    def from_json(cls, data: Any) -> "ReadOptions":
        """Options from a JSON object or its text."""
        if isinstance(data, str | bytes):
            try:
                data = json.loads(data or "{}")
            except (ValueError, RecursionError) as error:
                raise _invalid(_("they are not JSON (%(error)s)", error=error)) from None
        if data is None:
            return cls()
        if not isinstance(data, Mapping):
            raise _invalid(_("they must be a JSON object"))
        known = [option.name for option in fields(cls)]
        for name in data:
            if name not in known:
                raise _invalid(
                    _("%(name)s is not one of %(names)s", name=quoted(str(name)), names=", ".join(known))
                )
        values = {name: value for name, value in data.items() if value is not None}
        if isinstance(values.get("columns"), Mapping):
            values["columns"] = {_index(key): meaning for key, meaning in values["columns"].items()}
        return cls(**values)


def _invalid(cause: str) -> WorksheetError:
    return WorksheetError(_("The import options are not valid: %(cause)s.", cause=cause), kind="options")


def _index(key: Any) -> Any:
    return int(key) if isinstance(key, str) and key.isdecimal() and len(key) < 10 else key


def _is_text(value: Any) -> bool:
    return isinstance(value, str) and not any(c == "\0" or "\ud800" <= c <= "\udfff" for c in value)


def _is_whole(value: Any, low: int, high: int) -> bool:
    return type(value) is int and low <= value <= high


def _is_texts(value: Any) -> bool:
    return isinstance(value, list | tuple | set | frozenset) and all(map(_is_text, value))


def _is_map(value: Any, is_item: Callable[[Any], bool], is_key: Callable[[Any], bool] = _is_text) -> bool:
    return isinstance(value, Mapping) and all(is_key(key) and is_item(item) for key, item in value.items())


def _is_level_count(value: Any) -> bool:
    return _is_whole(value, MIN_LEVELS, MAX_LEVELS)


def _is_level(value: Any) -> bool:
    return type(value) in (int, float) and 1 <= value <= MAX_LEVELS


def _is_encoding(value: Any) -> bool:
    try:
        b"text".decode(value, "ignore")
        return codecs.lookup(value).name not in ("punycode", "unicode-escape", "raw-unicode-escape")
    except (LookupError, TypeError, ValueError):
        return False


_MAX_INDEX = 16_384  # a spreadsheet's width: stored options may name a column beyond MAX_COLUMNS
_BOUNDS = {"meanings": ", ".join(MEANINGS), "fewest": MIN_LEVELS, "most": MAX_LEVELS, "factors": MAX_FACTORS}
_RULES: dict[str, tuple[Callable[[Any], bool], str]] = {
    "sheet": (
        lambda v: v is None or _is_text(v),
        gettext_noop('"%(name)s" must be a sheet\'s name, not %(value)s'),
    ),
    "encoding": (
        lambda v: v in (None, "") or _is_encoding(v),
        gettext_noop('"%(name)s" must be an encoding such as utf-8, cp1252 or gbk, not %(value)s'),
    ),
    "header_row": (
        lambda v: v is None or _is_whole(v, 1, MAX_ROWS),
        gettext_noop('"%(name)s" must be a row number from 1, not %(value)s'),
    ),
    "columns": (
        lambda v: _is_map(v, lambda m: _is_text(m) and m in MEANINGS, lambda i: _is_whole(i, 0, _MAX_INDEX)),
        gettext_noop('"%(name)s" must be a map from column index to one of %(meanings)s, not %(value)s'),
    ),
    "levels": (
        lambda v: v is None or _is_level_count(v) or _is_map(v, _is_level_count),
        gettext_noop(
            '"%(name)s" must be a whole number from %(fewest)s to %(most)s, or one for each factor, not '
            "%(value)s"
        ),
    ),
    "reversed": (_is_texts, gettext_noop('"%(name)s" must be a list of factor keys, not %(value)s')),
    "zero_based": (_is_texts, gettext_noop('"%(name)s" must be a list of factor keys, not %(value)s')),
    "level_maps": (
        lambda v: _is_map(v, lambda levels: _is_map(levels, _is_level)),
        gettext_noop(
            '"%(name)s" must be a map, for each factor, from letter or word to a level of 1 or more, not '
            "%(value)s"
        ),
    ),
    "terms": (
        lambda v: _is_map(v, _is_texts),
        gettext_noop('"%(name)s" must be a list of terms for each factor, not %(value)s'),
    ),
    "factors": (
        lambda v: _is_map(v, _is_text) and len(v) <= MAX_FACTORS,
        gettext_noop(
            '"%(name)s" must be a map from key to name for at most %(factors)s factors, not %(value)s'
        ),
    ),
    "all_sheets": (
        lambda v: type(v) is bool,
        gettext_noop('"%(name)s" must be true or false, not %(value)s'),
    ),
    "date_order": (
        lambda v: v in (None, "", "dmy", "mdy"),
        gettext_noop('"%(name)s" must be "dmy" or "mdy", not %(value)s'),
    ),
}
