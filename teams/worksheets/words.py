"""Brings the many ways of writing a word or a number to one."""

import re
import unicodedata
from functools import lru_cache

_LETTER_FORMS = str.maketrans({"ي": "ی", "ى": "ی", "ك": "ک", "ة": "ه", "ـ": None, "\u200c": " ", "ł": "l"})
_NUMBER_FORMS = str.maketrans({"٫": ".", "−": "-", "–": "-", "—": "-", "〜": "~"})
_NUMBER = re.compile(r"[+-]?(?:\d{1,15}(?:[.,]\d{0,20})?|[.,]\d{1,20})(?:[eE][+-]?\d{1,2})?")
_RANGE = re.compile(
    r"(?<![\w.,/-])(\d{1,3}) ?(?:-|~|\.{2,3}|to|à|a|al|bis|até|تا|الی|至|到) ?(\d{1,4})(?![\d/-]|[.,]\d)",
    re.IGNORECASE | re.ASCII,
)
IDEOGRAPHS = "\u3040-\u30ff\u3400-\u9fff"


def plain(text: str) -> str:
    """Text with Western digits and ordinary punctuation, and without direction marks."""
    if text.isascii():
        return text
    text = unicodedata.normalize("NFKC", text).translate(_NUMBER_FORMS)
    return "".join(
        str(unicodedata.decimal(c)) if c.isdecimal() else c
        for c in text
        if c == "\u200c" or unicodedata.category(c) != "Cf"
    )


@lru_cache(maxsize=4096)
def _fold(text: str) -> str:
    text = unicodedata.normalize("NFKD", plain(text).casefold().translate(_LETTER_FORMS))
    return " ".join(re.findall(r"[^\W_]+", "".join(c for c in text if not unicodedata.combining(c))))


def fold(text: str) -> str:
    """The words at the start of a text, without case, accents or punctuation."""
    return _fold(text[:400])


def comparable(text: str) -> str:
    """One form for texts that look the same, whatever their spaces and composed accents."""
    return " ".join(unicodedata.normalize("NFKC", text).split())


def number(text: str) -> float | None:
    """The number that a cell holds, with a decimal point or comma in any script."""
    if len(text) > 40:
        return None
    text = plain(text).lstrip("'").strip()
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def stated_range(text: str) -> tuple[int, int] | None:
    """The ends of a scale such as "(1-10)" or "de 1 à 4", in the order written."""
    for match in _RANGE.finditer(plain(text[:400])):
        first, last = int(match[1]), int(match[2])
        if min(first, last) <= 1 < max(first, last):
            return first, last
    return None


def without_range(text: str) -> str:
    return _RANGE.sub(" ", plain(text[:400]))


def phrases(text: str) -> frozenset[str]:
    """A comma-separated list as folded phrases."""
    return frozenset(fold(phrase) for phrase in text.split(","))
