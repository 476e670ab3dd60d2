"""Shares out the fields that one column each can hold: the descriptions, and the details of an action.

A column claims every field that it could be. A claim is weighed by the header's words, the column's place
and its cells, and the strongest of the whole sheet are granted first. So "Controls" is the detection control
alone, and the prevention control beside "Detection method".
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from teams.worksheets.headers.column_candidates import ColumnCandidate
from teams.worksheets.meanings import ACTION_MEANINGS, MEANINGS, RATING_MEANINGS
from teams.worksheets.notices import NoticeLog
from teams.worksheets.records import DESCRIPTIONS
from teams.worksheets.text import gettext as _
from teams.worksheets.text import gettext_noop
from teams.worksheets.words import fold

SINGLE = ("code", "expert", *DESCRIPTIONS, *ACTION_MEANINGS)
# Fields that a header may name among words that are not known.
_LOOSE = {*DESCRIPTIONS, "prevention_action", "detection_action", "evidence"} - {"system", "classification"}
_CODE = re.compile(r"[A-Za-z]{0,6}[-_ .]?\d[\d.]*")
_GUESSED = gettext_noop('Column %(column)s was read as "%(meaning)s".')
_PLACED = gettext_noop('Column %(column)s was read as "%(meaning)s", from its place among the columns.')
_STANDS_IN = gettext_noop(
    'No column is headed "Failure mode", so column %(column)s stands in for it. If another column says what '
    "fails, choose that one."
)
_NO_ACTIONS = gettext_noop("Column %(column)s is kept as text, since the sheet has no column of actions.")

# Weights. A header's main meaning, in known words, outweighs whatever else speaks for another column.
_MAIN, _SECOND, _AMONG_UNKNOWN, _LAST_RESORT = 40, 30, 20, 10
_HINT = 2


@dataclass(frozen=True, slots=True)
class _Claim:
    weight: int
    candidate: ColumnCandidate
    meaning: str
    doubt: str = ""


def settle_texts(candidates: list[ColumnCandidate], log: NoticeLog) -> None:
    taken = _chosen(candidates, log)
    claims = list(_claims(candidates))
    # A row needs its failure mode, so "Item / failure mode" is that, unless another column is.
    best_name = max((claim.weight for claim in claims if claim.meaning == "name"), default=0)
    claims.sort(key=lambda claim: (claim.meaning != "name" or claim.weight < best_name, -claim.weight))
    for claim in claims:
        candidate, meaning = claim.candidate, claim.meaning
        is_broader = "item" in taken and candidate.index < taken["item"].index
        if meaning == "system" and "system" not in candidate.label.meanings and not is_broader:
            continue
        if candidate.is_open and meaning not in taken:
            taken[meaning] = candidate
            candidate.settle(meaning, claim.doubt, meaning=_(MEANINGS[meaning]))
    if "name" not in taken and (stand_in := _stand_in_for_name(candidates)):
        stand_in.settle("name", _STANDS_IN)
    if not any(
        c.column.meaning.endswith(("_action", "_after")) or "evidence" in c.column.meaning for c in candidates
    ):
        for candidate in candidates:  # an owner, a date or a status of something else than an action
            if candidate.column.meaning in ACTION_MEANINGS and not candidate.chosen:
                candidate.settle("extra", _NO_ACTIONS)


def _chosen(candidates: list[ColumnCandidate], log: NoticeLog) -> dict[str, ColumnCandidate]:
    taken: dict[str, ColumnCandidate] = {}
    for candidate in candidates:
        meaning = candidate.column.meaning
        if meaning in SINGLE and taken.setdefault(meaning, candidate) is not candidate:
            message = _(
                'Columns %(first)s and %(second)s are both set to "%(meaning)s". Choose one.',
                first=taken[meaning].column.letter,
                second=candidate.column.letter,
                meaning=_(MEANINGS[meaning]),
            )
            log.block("column", message)
    return taken


def _claims(candidates: list[ColumnCandidate]) -> Iterator[_Claim]:
    neighbours = {right: left for left, right in pairwise(candidates)}
    places = {c.column.factor: c.index for c in candidates if c.column.meaning in RATING_MEANINGS}
    by_experts = any(c.column.expert or "expert" in (c.column.meaning, *c.label.meanings) for c in candidates)
    reasons = {c for c in candidates if "why" in c.label.concepts}
    named = [c for c in candidates if c.is_open and c.label.meanings[:1] in (("name",), ("failure",))]
    for candidate in candidates:
        if not candidate.is_open:
            continue
        label, is_text = candidate.label, candidate.content != "numbers"
        if candidate in named[:-1] and candidate.values and all(map(_CODE.fullmatch, candidate.values)):
            yield _Claim(_MAIN - _HINT, candidate, "code")  # "FM" over FM1 and FM2, before their names
            continue
        for rank, meaning in enumerate(_dated(candidate, neighbours.get(candidate))):
            if meaning == "failure" and candidate.content == "text" and not label.unknown:
                yield _Claim(_SECOND + 2 * _HINT - rank, candidate, "name", _STANDS_IN if rank else "")
            if meaning not in SINGLE or (meaning == "code" and _holds_sentences(candidate)):
                continue
            if weighed := _weigh_words(candidate, meaning, rank):
                weight, doubt = weighed
                yield _Claim(weight + _hints(candidate, meaning, places) - rank, candidate, meaning, doubt)
        if label.meanings[:1] == ("item",) and not label.unknown:
            yield _Claim(_LAST_RESORT, candidate, "system")
        if _is_any_control(candidate) and is_text:
            yield _Claim(_LAST_RESORT, candidate, "prevention_control", _GUESSED)
        # Beside experts' ratings, or one to a rating, reasons explain the ratings.
        explains = (by_experts or len(reasons) > 1) and candidate.index > min(places.values(), default=0)
        if candidate in reasons and not label.factor and candidate.content == "text" and not explains:
            is_in_place = not label.unknown and candidate.index < max(places.values(), default=0)
            yield _Claim(_LAST_RESORT, candidate, "cause", "" if is_in_place else _GUESSED)


def _weigh_words(candidate: ColumnCandidate, meaning: str, rank: int) -> tuple[int, str] | None:
    """The weight of a label's meaning, which is its main one at rank 0, and the doubt that it leaves."""
    label = candidate.label
    if candidate.placed and not rank:
        return _AMONG_UNKNOWN if label.unknown else _MAIN - _HINT, _PLACED
    if meaning == "name" and rank:  # "Effect of the failure mode" yields to "Failure"
        return _LAST_RESORT if label.unknown else _AMONG_UNKNOWN - _HINT, _GUESSED
    if not label.unknown:
        return _SECOND if rank else _MAIN, _GUESSED if label.misspelt else ""
    if meaning in _LOOSE and candidate.content != "numbers":
        return _AMONG_UNKNOWN, "" if "focus" in label.concepts else _GUESSED
    return None


def _hints(candidate: ColumnCandidate, meaning: str, places: dict[str, int]) -> int:
    """What speaks for a column, against others whose headers say the same."""
    label = candidate.label
    hints = (
        "focus" in label.concepts and meaning in ("item", "function"),  # on an AIAG & VDA form
        meaning == "code" and fold(candidate.heading.text) == "id",
        meaning in ACTION_MEANINGS and candidate.index > max(places.values(), default=0),
        meaning == "prevention_action" and label.timing == "proposed",
        meaning == "detection_control"
        and places.get("O", candidate.index) < candidate.index < places.get("D", 0),
    )
    return _HINT * (sum(hints) - 2 * (meaning == "detection_control" and _is_any_control(candidate)))


def _is_any_control(candidate: ColumnCandidate) -> bool:
    """Whether it is headed as a control, of neither kind."""
    label = candidate.label
    return label.meanings[:1] == ("detection_control",) and {
        "detection",
        "D",
        "detection_control",
    }.isdisjoint(label.concepts)


def _holds_sentences(candidate: ColumnCandidate) -> bool:
    """An "Issue" may be a number or a description. A column headed "ID" is that, whatever it holds."""
    wordy = sum(" " in value and not any(map(str.isdigit, value)) for value in candidate.values)
    return wordy * 2 > len(candidate.values) and fold(candidate.heading.text) != "id"


def _dated(candidate: ColumnCandidate, left: ColumnCandidate | None) -> tuple[str, ...]:
    """A bare "Date" belongs to the column before it."""
    if candidate.label.meanings == ("due", "completed_on") and "due" not in candidate.label.concepts:
        if left and "evidence" in left.label.meanings:
            return ("completed_on",)
        if not left or not set(left.label.meanings) & set(ACTION_MEANINGS):
            return ()
    return candidate.label.meanings


def _stand_in_for_name(candidates: list[ColumnCandidate]) -> ColumnCandidate | None:
    texts = [c for c in candidates if not c.chosen and c.content != "numbers" and c.values]
    for wanted in ("name", "failure", "risk", "code"):
        found = (c for c in texts if wanted in c.label.meanings and c.content == "text")
        if first := next((c for c in found if c.is_open or wanted != "code"), None):
            return first
    described = [
        c for c in texts if c.is_open and c.heading.text and not c.label.concepts and not c.label.unknown
    ]
    unknown = [c for c in texts if c.is_open and c.content == "text" and "remark" not in c.label.meanings]
    # On the forms, the failure mode comes just before its effect or its cause.
    chain = min((c.index for c in candidates if c.column.meaning in ("effect", "cause")), default=-1)
    in_place = [c for c in unknown if c.index == chain - 1 and not c.label.meanings]
    by_meaning = [c for m in ("item", "cause", "effect", "function") for c in texts if c.column.meaning == m]
    codes = [c for c in candidates if c.column.meaning == "code" and not c.chosen]
    return next(iter(described + in_place + by_meaning + unknown + codes), None)
