"""Turns the words of a header into concepts. `labels` combines concepts into meanings.

The words are in `teams/worksheets/languages`. Most concepts are named after a field. These are the others:

- `chance`, `consequence` and `detection` head text as often as ratings. `S`, `O` and `D` head only ratings.
- `failure` is less than a failure mode (`name`): it is also in "Cause of failure".
- `higher`, `focus` and `lower` are the three levels of the AIAG & VDA structure.
- `current` and `proposed` tell a control from an action. A `further` control is a proposed one.
- `why` is a `reason` that may be a cause, and `result` an `after` that may be the action taken.
- A `spoiler` makes a column about something else: "Cause category". A `filler` says nothing.
"""

import re
import unicodedata
from functools import lru_cache

from teams.worksheets.languages import LANGUAGES
from teams.worksheets.words import IDEOGRAPHS, fold

# Scripts in which a space between words is unusual or optional.
UNSPACED = f"{IDEOGRAPHS}\uac00-\ud7a3"
_LONGEST_ENDING = 7


def spelling(text: str) -> str:
    """Folded text with whole Korean syllables, one Turkish i, and no spaces where they do not count."""
    text = unicodedata.normalize("NFC", fold(text)).replace("\u0131", "i")
    return re.sub(f"(?<=[{UNSPACED}]) (?=[{UNSPACED}])", "", text)


_LISTED = [
    (phrase, concept)
    for language in LANGUAGES.values()
    for concept, phrases in language["headers"].items()
    for phrase in phrases
]
_STEMS = {spelling(word) for phrase, _ in _LISTED for word in phrase.split() if word.endswith("*")}


@lru_cache(maxsize=8192)
def stem(word: str) -> str:
    starts = (word[: len(word) - ending] for ending in range(min(len(word), _LONGEST_ENDING + 1)))
    return next((start for start in starts if start in _STEMS), word)


def phrase_key(phrase: str) -> str:
    return " ".join(map(stem, spelling(phrase).split()))


CONCEPT_OF = {phrase_key(phrase): concept for phrase, concept in _LISTED}
IMPLIED = {"why": "reason", "result": "after"}

# Single letters name the factors only as a set. The first set that fits best is taken.
LETTER_SETS = (
    *("sod", "bae", "gfd", "god", "gpd", "spd", "sld", "sfd", "cld", "cpd", "cfd", "ipd", "ild"),
    *("gpr", "gor", "sok", "sot", "zpw"),  # Italian, Turkish and Polish
)

COMPUTED = "rank, ranking, consensus rank, consensus score, rank range, top share, warnings, rang, رتبه"
METHOD_WORDS = """rpn, priority, consensus, rough, grp, gra, grey, gray, heronian, envelopment, dea,
    fuzzy, topsis, z, ivif, mabac, vikor, moora, codas, waspas, copras, aras, edas, marcos, robust,
    weighted, borda, copeland"""
TEAM_WORDS = "team, agreed, consensus, final, overall, group"

# What an unknown header is compared with, for a suggestion.
USUAL_HEADERS = (
    "ID",
    "System",
    "Item",
    "Function",
    "Requirement",
    "Failure mode",
    "Effect",
    "Cause",
    "Prevention control",
    "Detection control",
    "Classification",
    "Expert",
    "Severity",
    "Occurrence",
    "Detection",
    "Confidence",
    "Recommended action",
    "Owner",
    "Due date",
    "Status",
    "Action taken",
)
