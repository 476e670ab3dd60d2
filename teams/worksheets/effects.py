"""How an export writes effects that rows share, and how that is read again."""

import re

from teams.worksheets.records import ModeRow

# On a sheet of ratings, an effect has rows of its own. This column names the one whose severity a row has.
SOURCE_HEADER = "Shared effect"
IS_EFFECT = "(is an effect)"
_SEVERITY = re.compile(r" \(S (\?|\d+(?:\.\d+)?)\)[ \r]*$", re.MULTILINE)


def with_severity(effect: str, level: str) -> str:
    return f"{effect} (S {level or '?'})"


def without_severities(effects: str) -> str:
    return _SEVERITY.sub("", effects)


def listed_effects(effects: str) -> list[tuple[str, float | None]]:
    """Each effect with its severity, if every line of the text has one beside it."""
    found = []
    for line in filter(str.strip, effects.split("\n")):
        if not (match := _SEVERITY.search(line)) or not line[: match.start()].strip():
            return []
        found.append((line[: match.start()], None if match[1] == "?" else float(match[1])))
    return found


def with_shared_severities(modes: list[ModeRow]) -> list[ModeRow]:
    """The rows that are not effects. Each takes the severity of the effect that it names."""
    effects = {row.code: row for row in modes if row.extra.get(SOURCE_HEADER) == IS_EFFECT}
    rows = [row for row in modes if row.extra.get(SOURCE_HEADER) != IS_EFFECT]
    for row in rows:
        if effect := effects.get(row.extra.get(SOURCE_HEADER, "")):
            del row.extra[SOURCE_HEADER]
            if "S" not in row.agreed and "S" not in row.ratings_by_factor():
                row.ratings += effect.ratings
                row.agreed |= effect.agreed
    return rows
