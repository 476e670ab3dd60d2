"""Number formats that make an ID of a whole number: 7 in the format "J-"000 is J-007."""

import re
from functools import lru_cache

_LITERAL = r'(?:"[^"]*"|\\.|[-_/])'
_FORMAT = re.compile(rf"({_LITERAL}*)(0+|#|General)(?:;.*)?")
_LONGEST = 100


@lru_cache(maxsize=256)
def id_pattern(code: str) -> tuple[str, int] | None:
    """The prefix and the least number of digits."""
    if len(code) > _LONGEST or not (found := _FORMAT.fullmatch(code)):
        return None
    prefix, digits = re.sub(r'\\(.)|"', r"\1", found[1]), found[2].count("0")
    return (prefix, digits) if _is_id(prefix, digits) else None


def as_shown(value: str, code: str) -> str:
    pattern = id_pattern(code)
    return pattern[0] + value.zfill(pattern[1]) if pattern and value.isdecimal() else value


def shows_id(shown: str, value: str) -> bool:
    """The same question of a file that holds each number as it is shown."""
    prefix = shown.rstrip("0123456789")
    digits = shown[len(prefix) :]
    if not value.isdecimal() or digits != value.zfill(len(digits)):
        return False
    return not re.search(r"\d[.,]$", prefix) and _is_id(prefix, len(digits))


def _is_id(prefix: str, digits: int) -> bool:
    # "S"0 and "Level "0 dress up a rating, and "$"0 an amount.
    if prefix and not any(character.isalnum() or character == "#" for character in prefix):
        return False
    return digits > 1 or (len(prefix) > 1 and not prefix.endswith(" "))
