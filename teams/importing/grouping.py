"""What linking would make of a file's new rows, for the preview. It looks at the file alone."""

from collections import defaultdict
from statistics import fmean
from typing import Any

from teams.fmea.models import SEVERITY
from teams.fmea.net import CHAIN_FIELDS, text_key
from teams.worksheets import ModeRow
from teams.worksheets.effects import listed_effects

_MOST_SHOWN = 20


def grouping_of(rows: list[ModeRow]) -> dict[str, Any]:
    rows = [row for row in rows if any(getattr(row, name) for name in CHAIN_FIELDS)]
    failures, effects = defaultdict(list), defaultdict(list)
    texts: dict[str, str] = {}
    for row in rows:
        place = (text_key(text) for text in (row.system, row.item, row.function, row.requirement))
        # Unrated rows stay apart, or they would take a severity and enter the ranking.
        failures[*place, text_key(row.name) or row.row, _severity(row) is None].append(row)
        for text, level in listed_effects(row.effect) or [(row.effect, _severity(row))] * bool(row.effect):
            texts.setdefault(text_key(text), text)
            effects[text_key(text)].append(ModeRow(row.row, agreed={SEVERITY: level} if level else {}))
    split = [_conflict(texts[key], group) for key, group in effects.items() if len(_levels(group)) > 1]
    uneven = [_conflict(group[0].name, group) for group in failures.values() if len(_levels(group)) > 1]
    return {
        "causes": len(rows),
        "failures": len(failures),
        "effects": sum(len(_levels(group)) for group in effects.values()),
        "split_effects": split[:_MOST_SHOWN],
        "split_effect_count": len(split),
        "uneven_failures": uneven[:_MOST_SHOWN],
        "uneven_failure_count": len(uneven),
    }


def _severity(row: ModeRow) -> float | None:
    """Experts' ratings count as in a new project: by their rounded mean."""
    given = [each.level for each in row.ratings if each.factor == SEVERITY and each.level is not None]
    return row.agreed.get(SEVERITY, int(fmean(given) + 0.5) if given else None)


def _levels(rows: list[ModeRow]) -> list[float | None]:
    return sorted(set(map(_severity, rows)), key=lambda level: -(level or 0))


def _conflict(text: str, rows: list[ModeRow]) -> dict[str, Any]:
    return {"text": text[:300], "levels": _levels(rows), "rows": [row.row for row in rows[:_MOST_SHOWN]]}
