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
from teams.worksheets.words import fold, number, phrases

_SINGLE = ("code", "expert", *DESCRIPTIONS, *ACTION_MEANINGS)
_LOOSE = {*DESCRIPTIONS, "prevention_action", "detection_action", "evidence"} - {"system", "classification"}
_METHOD_WORDS = phrases(vocabulary.METHOD_WORDS)
_CODE = re.compile(r"[A-Za-z]{0,6}[-_ .]?\d[\d.]*")
_LEGEND = re.compile(r"\b(legend|legende|key|scale|echelle|escala|criteria)\b")


def settle_columns(drafts: list[ColumnCandidate], options: ReadOptions, log: NoticeLog) -> dict[str, str]:
    """Fill in every draft's column. Returns the factors' names by key."""
    for draft in drafts:
        if draft.index in options.columns:
            draft.chosen = True
            draft.settle(options.columns[draft.index])
        _follow_mark(draft)
    _leave_out_legends(drafts)
    _settle_results(drafts)
    ratings = RatingColumns(drafts, options.factors, log)
    ratings.settle()
    _settle_texts(drafts, log)
    _settle_checked(drafts)
    _settle_companions(drafts, ratings.names)
    _tell_apart(drafts)
    for draft in drafts:
        if draft.is_open:
            draft.settle("extra", "" if "remark" in draft.label.meanings else _unknown(draft))
        if doubt := draft.column.doubt:
            header = f" {quoted(draft.column.header)}" if draft.heading.full else ""
            draft.column.doubt = f"Column {draft.column.letter}{header} {doubt}."
    return ratings.names


def _follow_mark(draft: ColumnCandidate) -> None:
    text = draft.heading.text
    if text.endswith((AS_TEXT, AS_WRITTEN)):
        meaning = "extra"
        draft.column.header = text.removesuffix(AS_TEXT)
    elif stated := FURTHER_FACTOR.fullmatch(text):
        meaning = "factor_after" if stated["after"] else "factor"
        draft.stated_factor = stated["name"], stated["key"]
    else:
        return
    if not draft.chosen:
        draft.chosen = True
        draft.settle(meaning)


def _leave_out_legends(drafts: list[ColumnCandidate]) -> None:
    """A small table that blank columns part from the main one, and that explains a scale."""
    blocks = [
        [d for _, d in run] for _, run in groupby(enumerate(drafts), lambda pair: pair[1].index - pair[0])
    ]
    main = next((b for b in blocks if any("name" in d.label.meanings for d in b)), None)
    for block in blocks:
        if main is None or block is main or len(block) > 6:
            continue
        titled = any(_LEGEND.search(fold(d.heading.full)) and not d.label.is_rating for d in block)
        explains = any(d.label.is_rating and d.content in ("text", "letters") for d in block)
        counts = any(_counts_levels(d) for d in block) and any(d.content != "numbers" for d in block)
        acts = any(set(d.label.meanings) & {"prevention_action", "cause", "evidence"} for d in block)
        rated = any(d.holds_levels and d.label.is_rating and not _counts_levels(d) for d in block)
        if (
            not acts
            and not rated
            and (titled or (counts and (explains or any(d.label.is_rating for d in block))))
        ):
            for draft in block:
                if draft.is_open:
                    draft.settle("ignore", "stands apart like the legend of a scale, and was left out")


def _counts_levels(draft: ColumnCandidate) -> bool:
    values = [number(value) for value in draft.values[:10]]
    steps = {b - a for a, b in pairwise(values) if a is not None and b is not None}
    return len(values) >= 3 and None not in values[:3] and steps in ({1}, {-1})


def _settle_results(drafts: list[ColumnCandidate]) -> None:
    """The ranks and scores of an exported ranking."""
    headers = {fold(draft.heading.text) for draft in drafts}
    for draft in drafts:
        if not draft.is_open:
            continue
        method, _, last = fold(draft.heading.text).rpartition(" ")
        if draft.label.meanings == ("computed",):
            draft.settle("computed")
        elif method and last in ("rank", "score") and not draft.label.is_rating:
            if last == "score" and draft.label.meanings == ("rpn",) and f"{method} rank" not in headers:
                continue
            paired = {f"{method} rank", f"{method} score"} <= headers
            if paired or _METHOD_WORDS.intersection(method.split()):
                draft.settle("computed")


def _settle_texts(drafts: list[ColumnCandidate], log: NoticeLog) -> None:
    taken: dict[str, ColumnCandidate] = {}
    for draft in drafts:
        if (meaning := draft.column.meaning) in _SINGLE and taken.setdefault(meaning, draft) is not draft:
            both = f"{taken[meaning].column.letter} and {draft.column.letter}"
            log.block("column", f'Columns {both} are both set to "{MEANINGS[meaning]}". Choose one.')

    def take(draft: ColumnCandidate, meaning: str, doubt: str = "") -> None:
        if draft.is_open and meaning not in taken:
            taken[meaning] = draft
            draft.settle(meaning, doubt)

    named = [d for d in drafts if d.is_open and d.label.meanings[:1] == ("name",) and not d.label.unknown]
    if len(named) > 1 and named[0].values and all(map(_CODE.fullmatch, named[0].values)):
        take(named[0], "code")
    ordered = sorted(drafts, key=lambda d: ("focus" not in d.label.concepts, fold(d.heading.text) != "id"))
    neighbours = {right: left for left, right in pairwise(drafts)}
    for choice in (0, 1):
        for draft in ordered:
            meanings = _dated(draft, neighbours.get(draft))
            if choice < len(meanings) and meanings[choice] in _SINGLE and not draft.label.unknown:
                take(
                    draft,
                    meanings[choice],
                    f'was read as "{MEANINGS[meanings[choice]]}"' * draft.label.misspelt,
                )
    for draft in ordered:
        for meaning in draft.label.meanings:
            if meaning in _LOOSE and draft.content != "numbers":
                sure = "focus" in draft.label.concepts or not draft.label.unknown
                take(draft, meaning, "" if sure else f'was read as "{MEANINGS[meaning]}"')
        is_broader = "item" in taken and draft.index < taken["item"].index
        if is_broader and draft.label.meanings[:1] == ("item",) and not draft.label.unknown:
            take(draft, "system")
    if "name" not in taken and (stand_in := _stand_in_for_name(drafts)):
        doubtful = stand_in.label.meanings != ("failure",) or stand_in.label.unknown
        stand_in.settle(
            "name", "was taken as the failure mode, since no column is headed so" if doubtful else ""
        )
    if not any(
        d.column.meaning.endswith(("_action", "_after")) or "evidence" in d.column.meaning for d in drafts
    ):
        for draft in drafts:  # an owner, a date or a status of something else than an action
            if draft.column.meaning in ACTION_MEANINGS and not draft.chosen:
                draft.settle("extra", "is kept as text, since the sheet has no column of actions")


def _dated(draft: ColumnCandidate, left: ColumnCandidate | None) -> tuple[str, ...]:
    """A bare "Date" belongs to the column before it."""
    if draft.label.meanings == ("due", "completed_on") and "due" not in draft.label.concepts:
        if left and "evidence" in left.label.meanings:
            return ("completed_on",)
        if not left or not set(left.label.meanings) & set(ACTION_MEANINGS):
            return ()
    return draft.label.meanings


def _stand_in_for_name(drafts: list[ColumnCandidate]) -> ColumnCandidate | None:
    texts = [d for d in drafts if not d.chosen and d.content != "numbers" and d.values]
    for wanted in ("name", "failure", "risk"):
        if found := next((d for d in texts if wanted in d.label.meanings and d.content == "text"), None):
            return found
    described = [
        d for d in texts if d.is_open and d.heading.text and not d.label.concepts and not d.label.unknown
    ]
    by_meaning = [d for m in ("item", "cause", "effect", "function") for d in texts if d.column.meaning == m]
    unknown = [d for d in texts if d.is_open and d.content == "text" and "remark" not in d.label.meanings]
    codes = [d for d in drafts if d.column.meaning == "code" and not d.chosen]
    return next(iter(described + by_meaning + unknown + codes), None)


def _settle_checked(drafts: list[ColumnCandidate]) -> None:
    """The file's own RPN and Action Priority, before and after action."""
    rated = [d for d in drafts if d.column.meaning in RATING_MEANINGS or d.column.meaning in AFTER_MEANINGS]
    for draft in drafts:
        meaning = next(iter(draft.label.meanings), "")
        if not draft.is_open or (meaning not in ("rpn", "priority", "risk") and not draft.label.letter):
            continue
        left = rated[: bisect(rated, draft.index, key=lambda d: d.index)][-2 * MAX_FACTORS :]
        after = bool(left) and left[-1].column.meaning in AFTER_MEANINGS
        own = [d for d in left if (d.column.meaning in AFTER_MEANINGS) == after]
        if meaning in ("rpn", "priority") and not draft.label.unknown:
            draft.settle("computed")
            if after or not (
                draft.label.after or any(read_label(group).after for group in draft.heading.groups)
            ):
                draft.column.checks = meaning + "_after" * after
        elif meaning == "rpn" and draft.content != "text":
            draft.settle("computed")
        elif own and own[-1].index == draft.index - 1 and _is_product(draft, own):
            draft.settle("computed")
            draft.column.checks = "rpn" + "_after" * after


def _is_product(draft: ColumnCandidate, ratings: list[ColumnCandidate]) -> bool:
    """Whether a column headed "C", "R" or "Risk" is an RPN. It may as well be S × O, or a class."""
    matches = []
    for cells in zip(draft.first_rows, *(d.first_rows for d in ratings), strict=True):
        values = [value for value in map(number, cells) if value is not None]
        if len(values) == len(cells):
            matches.append(abs(math.prod(values[1:]) - values[0]) < 0.51)
    return draft.content == "empty" or sum(matches) * 2 > len(matches)


def _settle_companions(drafts: list[ColumnCandidate], names: dict[str, str]) -> None:
    """Confidences and reasons, each of which belongs to a rating."""
    ratings = [d for d in drafts if d.column.meaning in RATING_MEANINGS]
    by_experts = any(d.column.meaning == "expert" or d.column.expert for d in drafts)
    candidates: dict[tuple[str, str], list[ColumnCandidate]] = defaultdict(
        list
    )  # by factor and qualifier, "" for any
    for draft in ratings:
        for key in set(product(("", draft.column.factor), ("", fold(draft.qualifier)))):
            candidates[key].append(draft)
    for meaning in ("confidence", "reason"):
        group = [
            d for d in drafts if d.column.meaning == meaning or (d.is_open and meaning in d.label.meanings)
        ]
        served: set[ColumnCandidate] = set()
        for draft in group:
            if not by_experts or not ratings:
                draft.settle("extra", f"is kept as text: only an expert's rating has a {meaning}")
                continue
            text = fold(draft.heading.full)
            factor = draft.label.factor or read_label(draft.group).factor
            factor = next((k for k, name in names.items() if text.startswith(f"{fold(name)} ")), factor)
            if (
                len(group) == 1
                and not factor
                and draft.index > ratings[-1].index
                and not ratings[-1].column.expert
            ):
                draft.settle(meaning)  # one for the whole row
                continue
            fitting = candidates[factor, fold(qualifier_of(draft.heading.text))] or candidates[factor, ""]
            nearest = max(0, bisect(fitting, draft.index, key=lambda d: d.index) - 1)
            rating = fitting[nearest] if fitting else None
            if rating is None or rating in served:
                draft.settle(
                    "extra", f"is kept as text: it is not clear which rating this {meaning} belongs to"
                )
            else:
                served.add(rating)
                draft.settle(meaning)
                draft.column.factor, draft.column.expert = rating.column.factor, rating.column.expert


def _tell_apart(drafts: list[ColumnCandidate]) -> None:
    """Make the headers distinct, since they are the keys of the text that is kept."""
    # A column marked as text may share its name with a known column, which keeps its text under another.
    for marked, group in groupby(sorted(drafts, key=_is_marked_text), _is_marked_text):
        others = [d for d in drafts if marked and d.column.meaning == "extra" and not _is_marked_text(d)]
        _make_distinct(list(group), {draft.column.header for draft in others})


def _is_marked_text(draft: ColumnCandidate) -> bool:
    return draft.heading.text.endswith(AS_TEXT)


def _make_distinct(drafts: list[ColumnCandidate], used: set[str]) -> None:
    counts = Counter(draft.column.header for draft in drafts)
    for draft in drafts:
        header = draft.column.header
        if draft.group and draft.heading.text and (counts[header] > 1 or draft.column.expert):
            header = f"{draft.group}: {header}"
        header = header or f"Column {draft.column.letter}"
        while header in used:
            header = f"{header} ({draft.column.letter})"
        used.add(header)
        draft.column.header = header


def _unknown(draft: ColumnCandidate) -> str:
    if not draft.heading.full:
        return "has no header. Its cells are kept as text"
    if not draft.label.unknown and (meaning := next((m for m in draft.label.meanings if m in _SINGLE), "")):
        return f'is kept as text, since it is not the sheet\'s "{MEANINGS[meaning]}" column'
    doubt = "is not a known column, and is kept as text"
    if near := near_header(draft.heading.text):
        if fold(near) == fold(draft.heading.text):
            return "is kept as text, since its cells or another column do not fit its header"
        return f'{doubt}. If it means "{near}", rename it or choose that meaning'
    if draft.content == "numbers" and all(0 <= (number(value) or 0) <= 10 for value in draft.values):
        return (
            f'{doubt}. If it is a rating, choose its factor, or add its scale to the header, as in "(1-10)"'
        )
    return doubt
