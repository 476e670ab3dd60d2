"""Gives each column one meaning, from its header, its cells, its neighbours and the user's choices."""

import math
import re
from bisect import bisect
from collections import Counter, defaultdict
from itertools import groupby, pairwise, product

from teams.common.limits import MAX_FACTORS
from teams.worksheets.headers import vocabulary
from teams.worksheets.headers.column_candidates import ColumnCandidate
from teams.worksheets.headers.header_markers import AS_TEXT, AS_WRITTEN, FURTHER_FACTOR
from teams.worksheets.headers.labels import near_header, read_label
from teams.worksheets.headers.rating_columns import RatingColumns, qualifier_of
from teams.worksheets.meanings import ACTION_MEANINGS, AFTER_MEANINGS, MEANINGS, RATING_MEANINGS
from teams.worksheets.notices import NoticeLog, quoted
from teams.worksheets.options import ReadOptions
from teams.worksheets.records import DESCRIPTIONS
from teams.worksheets.text import gettext as _
from teams.worksheets.text import gettext_noop
from teams.worksheets.words import fold, number, phrases

_SINGLE = ("code", "expert", *DESCRIPTIONS, *ACTION_MEANINGS)
_LOOSE = {*DESCRIPTIONS, "prevention_action", "detection_action", "evidence"} - {"system", "classification"}
_METHOD_WORDS = phrases(vocabulary.METHOD_WORDS)
_CODE = re.compile(r"[A-Za-z]{0,6}[-_ .]?\d[\d.]*")
_LEGEND = re.compile(r"\b(legend|legende|key|scale|echelle|escala|criteria)\b")
_LIKE_LEGEND = gettext_noop("Column %(column)s stands apart like the legend of a scale, and was left out.")
_NO_ACTIONS = gettext_noop("Column %(column)s is kept as text, since the sheet has no column of actions.")
_NEEDS_EXPERT = {
    "confidence": gettext_noop(
        "Column %(column)s is kept as text: only an expert's rating has a confidence."
    ),
    "reason": gettext_noop("Column %(column)s is kept as text: only an expert's rating has a reason."),
}
_NO_RATING = {
    "confidence": gettext_noop(
        "Column %(column)s is kept as text: it is not clear which rating this confidence belongs to."
    ),
    "reason": gettext_noop(
        "Column %(column)s is kept as text: it is not clear which rating this reason belongs to."
    ),
}


def settle_columns(candidates: list[ColumnCandidate], options: ReadOptions, log: NoticeLog) -> dict[str, str]:
    """Fill in every candidate's column. Returns the factors' names by key.

    The order matters: a pass takes from what the earlier ones left open. Ratings go before texts, since
    "Detection" may be either, and before RPNs and confidences, which are placed by the ratings beside them.
    """
    for candidate in candidates:
        if candidate.index in options.columns:
            candidate.chosen = True
            candidate.settle(options.columns[candidate.index])
        _follow_marker(candidate)
    _leave_out_legends(candidates)
    _settle_results(candidates)
    ratings = RatingColumns(candidates, options.factors, log)
    ratings.settle()
    _settle_texts(candidates, log)
    _settle_checked(candidates)
    _settle_rating_details(candidates, ratings.names)
    _tell_apart(candidates)
    for candidate in candidates:
        if candidate.is_open:
            _keep_as_text(candidate)
        if (column := candidate.column).doubt:
            name = f"{column.letter} {quoted(column.header)}" if candidate.heading.full else column.letter
            column.doubt = _(column.doubt, column=name, **candidate.doubt_values)
    return ratings.names


def _follow_marker(candidate: ColumnCandidate) -> None:
    text = candidate.heading.text
    if text.endswith((AS_TEXT, AS_WRITTEN)):
        meaning = "extra"
        candidate.column.header = text.removesuffix(AS_TEXT)
    elif stated := FURTHER_FACTOR.fullmatch(text):
        meaning = "factor_after" if stated["after"] else "factor"
        candidate.stated_factor = stated["name"], stated["key"]
    else:
        return
    if not candidate.chosen:
        candidate.chosen = True
        candidate.settle(meaning)


def _leave_out_legends(candidates: list[ColumnCandidate]) -> None:
    """A small table that blank columns part from the main one, and that explains a scale."""
    # Along a run of adjacent columns, the index and the place in the list differ by the same amount.
    blocks = [
        [c for _, c in run] for _, run in groupby(enumerate(candidates), lambda pair: pair[1].index - pair[0])
    ]
    main = next((b for b in blocks if any("name" in c.label.meanings for c in b)), None)
    for block in blocks:
        if main is None or block is main or len(block) > 6:
            continue
        titled = any(_LEGEND.search(fold(c.heading.full)) and not c.label.is_rating for c in block)
        explains = any(c.label.is_rating and c.content in ("text", "letters") for c in block)
        counts = any(_counts_levels(c) for c in block) and any(c.content != "numbers" for c in block)
        acts = any(set(c.label.meanings) & {"prevention_action", "cause", "evidence"} for c in block)
        rated = any(c.holds_levels and c.label.is_rating and not _counts_levels(c) for c in block)
        if (
            not acts
            and not rated
            and (titled or (counts and (explains or any(c.label.is_rating for c in block))))
        ):
            for candidate in block:
                if candidate.is_open:
                    candidate.settle("ignore", _LIKE_LEGEND)


def _counts_levels(candidate: ColumnCandidate) -> bool:
    values = [number(value) for value in candidate.values[:10]]
    steps = {b - a for a, b in pairwise(values) if a is not None and b is not None}
    return len(values) >= 3 and None not in values[:3] and steps in ({1}, {-1})


def _settle_results(candidates: list[ColumnCandidate]) -> None:
    """The ranks and scores of an exported ranking."""
    headers = {fold(candidate.heading.text) for candidate in candidates}
    for candidate in candidates:
        if not candidate.is_open:
            continue
        method, _space, last = fold(candidate.heading.text).rpartition(" ")
        if candidate.label.meanings == ("computed",):
            candidate.settle("computed")
        elif method and last in ("rank", "score") and not candidate.label.is_rating:
            if last == "score" and candidate.label.meanings == ("rpn",) and f"{method} rank" not in headers:
                continue
            paired = {f"{method} rank", f"{method} score"} <= headers
            if paired or _METHOD_WORDS.intersection(method.split()):
                candidate.settle("computed")


def _settle_texts(candidates: list[ColumnCandidate], log: NoticeLog) -> None:
    taken: dict[str, ColumnCandidate] = {}
    for candidate in candidates:
        if (meaning := candidate.column.meaning) in _SINGLE and taken.setdefault(
            meaning, candidate
        ) is not candidate:
            first, second = taken[meaning].column.letter, candidate.column.letter
            message = _(
                'Columns %(first)s and %(second)s are both set to "%(meaning)s". Choose one.',
                first=first,
                second=second,
                meaning=_(MEANINGS[meaning]),
            )
            log.block("column", message)

    def take(candidate: ColumnCandidate, meaning: str, *, sure: bool = True) -> None:
        if candidate.is_open and meaning not in taken:
            taken[meaning] = candidate
            doubt = "" if sure else gettext_noop('Column %(column)s was read as "%(meaning)s".')
            candidate.settle(meaning, doubt, meaning=_(MEANINGS[meaning]))

    named = [c for c in candidates if c.is_open and c.label.meanings[:1] == ("name",) and not c.label.unknown]
    if len(named) > 1 and named[0].values and all(map(_CODE.fullmatch, named[0].values)):
        take(named[0], "code")
    # On an AIAG & VDA form, the focus element is the item, whatever stands to its left.
    ordered = sorted(
        candidates, key=lambda c: ("focus" not in c.label.concepts, fold(c.heading.text) != "id")
    )
    neighbours = {right: left for left, right in pairwise(candidates)}
    # Headers with no unknown word pick first, and all first meanings go before any second. Then the rest.
    for choice in (0, 1):
        for candidate in ordered:
            meanings = _dated(candidate, neighbours.get(candidate))
            if choice < len(meanings) and meanings[choice] in _SINGLE and not candidate.label.unknown:
                take(candidate, meanings[choice], sure=not candidate.label.misspelt)
    for candidate in ordered:
        for meaning in candidate.label.meanings:
            if meaning in _LOOSE and candidate.content != "numbers":
                sure = "focus" in candidate.label.concepts or not candidate.label.unknown
                take(candidate, meaning, sure=sure)
        is_broader = "item" in taken and candidate.index < taken["item"].index
        if is_broader and candidate.label.meanings[:1] == ("item",) and not candidate.label.unknown:
            take(candidate, "system")
    if "name" not in taken and (stand_in := _stand_in_for_name(candidates)):
        doubtful = stand_in.label.meanings != ("failure",) or stand_in.label.unknown
        doubt = gettext_noop("Column %(column)s was taken as the failure mode, since no column is headed so.")
        stand_in.settle("name", doubt if doubtful else "")
    if not any(
        c.column.meaning.endswith(("_action", "_after")) or "evidence" in c.column.meaning for c in candidates
    ):
        for candidate in candidates:  # an owner, a date or a status of something else than an action
            if candidate.column.meaning in ACTION_MEANINGS and not candidate.chosen:
                candidate.settle("extra", _NO_ACTIONS)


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
    for wanted in ("name", "failure", "risk"):
        if found := next((c for c in texts if wanted in c.label.meanings and c.content == "text"), None):
            return found
    described = [
        c for c in texts if c.is_open and c.heading.text and not c.label.concepts and not c.label.unknown
    ]
    by_meaning = [c for m in ("item", "cause", "effect", "function") for c in texts if c.column.meaning == m]
    unknown = [c for c in texts if c.is_open and c.content == "text" and "remark" not in c.label.meanings]
    codes = [c for c in candidates if c.column.meaning == "code" and not c.chosen]
    return next(iter(described + by_meaning + unknown + codes), None)


def _settle_checked(candidates: list[ColumnCandidate]) -> None:
    """The file's own RPN and Action Priority, before and after action."""
    rated = [
        c for c in candidates if c.column.meaning in RATING_MEANINGS or c.column.meaning in AFTER_MEANINGS
    ]
    for candidate in candidates:
        meaning = next(iter(candidate.label.meanings), "")
        if not candidate.is_open or (
            meaning not in ("rpn", "priority", "risk") and not candidate.label.letter
        ):
            continue
        left = rated[: bisect(rated, candidate.index, key=lambda c: c.index)][-2 * MAX_FACTORS :]
        after = bool(left) and left[-1].column.meaning in AFTER_MEANINGS
        own = [c for c in left if (c.column.meaning in AFTER_MEANINGS) == after]
        if meaning in ("rpn", "priority") and not candidate.label.unknown:
            candidate.settle("computed")
            if after or not (
                candidate.label.after or any(read_label(group).after for group in candidate.heading.groups)
            ):
                candidate.column.checks = meaning + "_after" * after
        elif meaning == "rpn" and candidate.content != "text":
            candidate.settle("computed")
        elif own and own[-1].index == candidate.index - 1 and _is_product(candidate, own):
            candidate.settle("computed")
            candidate.column.checks = "rpn" + "_after" * after


def _is_product(candidate: ColumnCandidate, ratings: list[ColumnCandidate]) -> bool:
    """Whether a column headed "C", "R" or "Risk" is an RPN. It may as well be S × O, or a class."""
    matches = []
    for cells in zip(candidate.first_rows, *(c.first_rows for c in ratings), strict=True):
        values = [value for value in map(number, cells) if value is not None]
        if len(values) == len(cells):
            matches.append(abs(math.prod(values[1:]) - values[0]) < 0.51)
    return candidate.content == "empty" or sum(matches) * 2 > len(matches)


def _settle_rating_details(candidates: list[ColumnCandidate], names: dict[str, str]) -> None:
    """Confidences and reasons, each of which belongs to a rating."""
    ratings = [c for c in candidates if c.column.meaning in RATING_MEANINGS]
    by_experts = any(c.column.meaning == "expert" or c.column.expert for c in candidates)
    # By factor and qualifier, "" for any.
    by_key: dict[tuple[str, str], list[ColumnCandidate]] = defaultdict(list)
    for candidate in ratings:
        for key in set(product(("", candidate.column.factor), ("", fold(candidate.qualifier)))):
            by_key[key].append(candidate)
    for meaning in ("confidence", "reason"):
        group = [
            c
            for c in candidates
            if c.column.meaning == meaning or (c.is_open and meaning in c.label.meanings)
        ]
        served: set[ColumnCandidate] = set()
        for candidate in group:
            if not by_experts or not ratings:
                candidate.settle("extra", _NEEDS_EXPERT[meaning])
                continue
            text = fold(candidate.heading.full)
            factor = candidate.label.factor or read_label(candidate.group).factor
            factor = next((k for k, name in names.items() if text.startswith(f"{fold(name)} ")), factor)
            if (
                len(group) == 1
                and not factor
                and candidate.index > ratings[-1].index
                and not ratings[-1].column.expert
            ):
                candidate.settle(meaning)  # one for the whole row
                continue
            fitting = by_key[factor, fold(qualifier_of(candidate.heading.text))] or by_key[factor, ""]
            nearest = max(0, bisect(fitting, candidate.index, key=lambda c: c.index) - 1)
            rating = fitting[nearest] if fitting else None
            if rating is None or rating in served:
                candidate.settle("extra", _NO_RATING[meaning])
            else:
                served.add(rating)
                candidate.settle(meaning)
                candidate.column.factor, candidate.column.expert = rating.column.factor, rating.column.expert


def _tell_apart(candidates: list[ColumnCandidate]) -> None:
    """Make the headers distinct, since they are the keys of the text that is kept."""
    # A column marked as text may share its name with a known column, which keeps its text under another.
    for marked, group in groupby(sorted(candidates, key=_is_marked_text), _is_marked_text):
        others = [c for c in candidates if marked and c.column.meaning == "extra" and not _is_marked_text(c)]
        _make_distinct(list(group), {candidate.column.header for candidate in others})


def _is_marked_text(candidate: ColumnCandidate) -> bool:
    return candidate.heading.text.endswith(AS_TEXT)


def _make_distinct(candidates: list[ColumnCandidate], used: set[str]) -> None:
    counts = Counter(candidate.column.header for candidate in candidates)
    for candidate in candidates:
        header = candidate.column.header
        if candidate.group and candidate.heading.text and (counts[header] > 1 or candidate.column.expert):
            header = f"{candidate.group}: {header}"
        header = header or f"Column {candidate.column.letter}"
        while header in used:
            header = f"{header} ({candidate.column.letter})"
        used.add(header)
        candidate.column.header = header


def _keep_as_text(candidate: ColumnCandidate) -> None:
    label, text = candidate.label, candidate.heading.text
    meaning = next((m for m in label.meanings if m in _SINGLE), "")
    near = ""
    if "remark" in label.meanings:
        doubt = ""
    elif not candidate.heading.full:
        doubt = gettext_noop("Column %(column)s has no header. Its cells are kept as text.")
    elif meaning and not label.unknown:
        doubt = gettext_noop(
            'Column %(column)s is kept as text, since it is not the sheet\'s "%(meaning)s" column.'
        )
    elif (near := near_header(text)) and fold(near) == fold(text):
        doubt = gettext_noop(
            "Column %(column)s is kept as text, since its cells or another column do not fit its header."
        )
    elif near:
        doubt = gettext_noop(
            'Column %(column)s is not a known column, and is kept as text. If it means "%(near)s", rename '
            "it or choose that meaning."
        )
    elif candidate.content == "numbers" and all(0 <= (number(v) or 0) <= 10 for v in candidate.values):
        doubt = gettext_noop(
            "Column %(column)s is not a known column, and is kept as text. If it is a rating, choose its "
            'factor, or add its scale to the header, as in "(1-10)".'
        )
    else:
        doubt = gettext_noop("Column %(column)s is not a known column, and is kept as text.")
    candidate.settle("extra", doubt, meaning=meaning and _(MEANINGS[meaning]), near=near)
