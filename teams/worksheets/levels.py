"""Reads a rating or a confidence from the text of a cell."""

import re
from collections.abc import Mapping, Sequence

from teams.worksheets.languages import cell_words
from teams.worksheets.words import fold, number, phrases, plain

GENERAL_TERMS = (
    "Extremely low",
    "Very low",
    "Low",
    "Medium low",
    "Medium",
    "Medium high",
    "High",
    "Very high",
    "Extremely high",
    "Absolutely high",
)
GENERAL_LEVELS = {fold(term): level for level, term in enumerate(GENERAL_TERMS, 1)}

_CONFIDENCE_CODES = dict(zip(("VL", "L", "ML", "M", "MH", "H", "VH"), GENERAL_TERMS[1:8], strict=True))
_CONFIDENCES = {
    fold(spelling): code
    for code, term in _CONFIDENCE_CODES.items()
    for spelling in (code, term, f"{code} {term}", f"{term} {code}", f"{term} confidence")
}
_ABSTENTIONS = phrases(
    """abstain, abstains, abstained, abstention, cannot judge, can't judge, cannot say, can't say,
    cannot rate, don't know, do not know, no opinion, n/a"""
)
_PLACEHOLDERS = (
    phrases("tbd, tbc, tba, n/a, na, n.a., nan, null, unknown, open, pending, todo, ?") | _ABSTENTIONS
)
_SCALE_WORDS = cell_words("scale")
_INTENSIFIERS = cell_words("very")

_NUMBER_FIRST = re.compile(r"(\d{1,3}(?:[.,]\d+)?)(?:\s*[-:=.)(]\s*|\s+)(.*[^\W\d].*)", re.DOTALL)
_NUMBER_LAST = re.compile(r"[^\W\d][^\d]*?\s*(?:\((\d{1,3})\)|(?:\s-|[:=])\s*(\d{1,3}))")
# What follows the number in "3 or 4", "1 in 100", "2 per year" and "9-Aug", none of which is a level.
_NOT_A_TERM = re.compile(
    r"(?:or|to|and|bis|ou|à|in|out of|of)\s*\d"
    r"|(?:per|times|x|ppm|(?:hour|day|week|month|year)s?)\b|%|\d+\s*[ap]m"
    r"|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:[a-z]*\W+\d|\b)",
    re.IGNORECASE,
)


def written_level(text: str) -> float | None:
    """The number in "8", "8 - Very high" or "Very high (8)"."""
    if (value := number(text)) is not None:
        return value
    text = plain(text[:200])
    if match := _NUMBER_FIRST.fullmatch(text):
        second_number = match[2][0].isdigit() and not re.match(r"\d+ (?:in|failures?)\b", match[2])
        return None if second_number or _NOT_A_TERM.match(match[2]) else number(match[1])
    if match := _NUMBER_LAST.fullmatch(text):
        return float(match[1] or match[2])
    return None


def term_key(text: str) -> str:
    """Letter case and spacing do not count, but signs do: "A+" is not "A"."""
    return " ".join(plain(text[:400]).casefold().split())


def term_levels(terms: Sequence[str], mapped: Mapping[str, float]) -> dict[str, float]:
    """Level by `term_key`. A term that the project uses for two levels says nothing."""
    keys = [term_key(term) for term in terms]
    levels = {key: float(level) for level, key in enumerate(keys, 1) if key and keys.count(key) == 1}
    levels |= {f"{level} - {key}": float(level) for level, key in enumerate(keys, 1)}
    return levels | {term_key(label): float(level) for label, level in mapped.items()}


def confidence_code(text: str) -> str | None:
    return _CONFIDENCES.get(fold(text))


def is_abstention(text: str) -> bool:
    return fold(text) in _ABSTENTIONS


def is_placeholder(text: str) -> bool:
    """Whether it says that there is no rating yet: "TBD", "n/a", "-"."""
    return fold(text) in _PLACEHOLDERS


def is_scale_word(text: str) -> bool:
    """Whether it is a letter, a Roman numeral or a word of the kind that scales are made of."""
    folded = fold(text)
    words = [word for word in folded.split() if word not in _INTENSIFIERS]
    if re.fullmatch(r"[^\W\d]{1,2}|[ivx]{3,4}", folded):
        return not is_placeholder(text) and folded not in ("no", "ok")
    return bool(words) and all(word in _SCALE_WORDS for word in words)


def is_level(text: str) -> bool:
    return written_level(text) is not None or fold(text) in GENERAL_LEVELS
