"""Reads columns by their place, where their words leave a choice.

The known forms agree on this much. Controls stand before the ratings that judge them, and actions after.
Where texts part the ratings, the effect comes before S, the cause before O, and the controls before D.
"""

import re
from dataclasses import replace
from itertools import pairwise

from teams.worksheets.headers.column_candidates import ColumnCandidate
from teams.worksheets.headers.labels import read_label
from teams.worksheets.headers.vocabulary import LETTER_SETS

_ACTIONS = ("prevention_action", "detection_action")
_CONTROLS = ("prevention_control", "detection_control")
_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{2,4}(?:[ T][\d:]+)?")


def read_in_order(candidates: list[ColumnCandidate]) -> None:
    """Put first, among each label's meanings, the one that suits its place."""
    ratings = [c for c in candidates if _factor(c)]
    firsts = {_factor(c): c.index for c in sorted(ratings, key=lambda c: (c.holds_levels, -c.index))}
    texts = [c for c in candidates if c.is_open and c.content != "numbers" and not _factor(c)]
    if len(firsts) > 1:
        start, end = min(firsts.values()), max(firsts.values())
        _find_controls(texts, start, end)
        _find_action(texts, end, max(c.index for c in ratings if c.holds_levels or c.index <= end))
        _find_proposal(candidates, texts, end)
        _fill_gaps(candidates, texts, firsts)
    _find_dates(candidates)


def _factor(candidate: ColumnCandidate) -> str:
    """The factor that a column seems to rate, before the ratings are settled."""
    label = candidate.label
    if candidate.column.meaning in ("extra", "ignore") or candidate.content == "text":
        return ""
    if label.letter:
        return next(("SOD"[each.index(label.letter)] for each in LETTER_SETS[:3] if label.letter in each), "")
    return label.factor if label.is_rating and (candidate.holds_levels or not label.meanings) else ""


def _first(candidate: ColumnCandidate) -> str:
    return candidate.column.meaning or next(iter(candidate.label.meanings), "")


def _timing(candidate: ColumnCandidate) -> str:
    return candidate.label.timing or read_label(candidate.group).timing


def _prefer(candidate: ColumnCandidate, meaning: str, *, sure: bool = False) -> None:
    others = (other for other in candidate.label.meanings if other != meaning)
    candidate.label = replace(candidate.label, meanings=(meaning, *others))
    candidate.placed = not sure


def _find_controls(texts: list[ColumnCandidate], start: int, end: int) -> None:
    """An "action" before the last rating is in place already, unless it says otherwise."""
    acts_later = any(c.index > end and _first(c) in _ACTIONS for c in texts)
    controls = {_first(c) for c in texts if c.index < end}
    name = next((c.index for c in texts if _first(c) == "name"), -1)
    for candidate in texts:
        if not name < candidate.index < end or _first(candidate) not in _ACTIONS:
            continue
        if _timing(candidate) == "proposed" or candidate.says_after:
            continue
        kinds = [kind for kind in ("prevention", "detection") if kind in candidate.label.concepts]
        free = [f"{kind}_control" for kind in kinds or ("detection", "prevention")]
        free = [control for control in free if control not in controls]
        among_ratings = candidate.index > start
        if free and (among_ratings or acts_later or _timing(candidate) == "current"):
            _prefer(
                candidate, free[0], sure=bool(kinds) and (among_ratings or _timing(candidate) == "current")
            )
            controls.add(free[0])


def _find_action(texts: list[ColumnCandidate], end: int, last_rating: int) -> None:
    """A "control" beyond the ratings is an action if it repeats a control, or leads to new ratings."""
    actions = {_first(c) for c in texts if _first(c) in _ACTIONS}
    earlier = {_first(c) for c in texts if c.index < end}
    for candidate in texts:
        control = _first(candidate)
        if candidate.index < end or control not in _CONTROLS or _timing(candidate) == "current":
            continue
        detects = {"detection", "detection_control"} & set(candidate.label.concepts)
        action = "detection_action" if detects else "prevention_action"
        may_act = action in candidate.label.meanings
        if action not in actions and (
            (control in earlier and (may_act or not actions))
            or (candidate.index < last_rating and not actions)
        ):
            _prefer(candidate, action, sure=may_act and control in earlier)
            actions.add(action)


def _find_proposal(candidates: list[ColumnCandidate], texts: list[ColumnCandidate], end: int) -> None:
    """Whatever is recommended or planned beyond the ratings is the action, if no other column is."""
    proposals = [c for c in texts if c.index > end and c.label.timing == "proposed" and not c.label.concepts]
    if proposals and proposals[0].content == "text" and not any(_first(c) in _ACTIONS for c in candidates):
        _prefer(proposals[0], "prevention_action")


def _fill_gaps(
    candidates: list[ColumnCandidate], texts: list[ColumnCandidate], firsts: dict[str, int]
) -> None:
    """An unknown text that stands alone where the form has a field, which no other column holds."""
    name = next((c.index for c in texts if _first(c) == "name"), None)
    s, o, d = (firsts.get(key, -1) for key in "SOD")
    if name is None or not name < s < o - 1 < d:
        return
    held = {meaning for c in candidates for meaning in (c.column.meaning, *c.label.meanings)}
    for meaning, left, right in (("effect", name, s), ("cause", s, o), ("detection_control", o, d)):
        unknown = [
            c for c in texts if left < c.index < right and not c.label.concepts and c.content == "text"
        ]
        if meaning not in held and len(unknown) == 1 and unknown[0].heading.text:
            _prefer(unknown[0], meaning)


def _find_dates(candidates: list[ColumnCandidate]) -> None:
    """Dates right after an action or its owner are when it is due, whatever their header."""
    if any({"due", "owner_due"} & {c.column.meaning, *c.label.meanings} for c in candidates):
        return
    for left, candidate in pairwise(candidates):
        if not candidate.is_open or candidate.label.concepts or _first(left) not in (*_ACTIONS, "owner"):
            continue
        dated = [value for value in candidate.values if len(value) <= 60 and _DATE.search(value)]
        if len(dated) * 2 > len(candidate.values):
            if all(map(_DATE.fullmatch, dated)):
                _prefer(candidate, "due")
            elif _first(left) != "owner":
                _prefer(candidate, "owner_due")
            return
