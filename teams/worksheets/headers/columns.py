"""Gives each column one meaning, from its header, its cells, its neighbours and the user's choices."""

import re
from bisect import bisect
from collections import Counter, defaultdict
from itertools import groupby, pairwise, product

from teams.common.limits import MAX_FACTORS
from teams.worksheets.headers import vocabulary
from teams.worksheets.headers.column_candidates import ColumnCandidate
from teams.worksheets.headers.form_order import read_in_order
from teams.worksheets.headers.header_markers import AS_TEXT, AS_WRITTEN, FURTHER_FACTOR
from teams.worksheets.headers.labels import near_header, read_label
from teams.worksheets.headers.products import is_product
from teams.worksheets.headers.rating_columns import RatingColumns, qualifier_of
from teams.worksheets.headers.text_columns import SINGLE, settle_texts
from teams.worksheets.meanings import AFTER_MEANINGS, MEANINGS, RATING_MEANINGS
from teams.worksheets.notices import NoticeLog, quoted
from teams.worksheets.options import ReadOptions
from teams.worksheets.text import gettext as _
from teams.worksheets.text import gettext_noop
from teams.worksheets.words import fold, number, phrases

_METHOD_WORDS = phrases(vocabulary.METHOD_WORDS)
_LEGEND = re.compile(r"\b(legend|legende|key|scale|echelle|escala|criteria)\b")
_LIKE_LEGEND = gettext_noop("Column %(column)s stands apart like the legend of a scale, and was left out.")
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

    A pass takes from what the earlier ones left open. Controls are told from actions first, since ratings
    beyond an action are after it. Ratings go before texts, since "Detection" may be either, and before RPNs
    and confidences, which are placed by the ratings beside them.
    """
    for candidate in candidates:
        if candidate.index in options.columns:
            candidate.chosen = True
            candidate.settle(options.columns[candidate.index])
        _follow_marker(candidate)
    _leave_out_legends(candidates)
    _settle_results(candidates)
    read_in_order(candidates)
    ratings = RatingColumns(candidates, options.factors, log)
    ratings.settle()
    settle_texts(candidates, log)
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


def _settle_checked(candidates: list[ColumnCandidate]) -> None:
    """The file's own RPN and Action Priority, before and after action."""
    rated = [
        c for c in candidates if c.column.meaning in RATING_MEANINGS or c.column.meaning in AFTER_MEANINGS
    ]
    for candidate in candidates:
        meaning = next(iter(candidate.label.meanings), "")
        may_be_rpn = meaning in ("rpn", "priority", "risk") or bool(candidate.label.letter)
        if not candidate.is_open or not (may_be_rpn or (not meaning and candidate.content == "numbers")):
            continue
        left = rated[: bisect(rated, candidate.index, key=lambda c: c.index)][-2 * MAX_FACTORS :]
        after = bool(left) and left[-1].column.meaning in AFTER_MEANINGS
        own = [c for c in left if (c.column.meaning in AFTER_MEANINGS) == after]
        if meaning in ("rpn", "priority") and not candidate.label.unknown:
            candidate.settle("computed")
            if after or not candidate.says_after:
                candidate.column.checks = meaning + "_after" * after
        elif own and own[-1].index == candidate.index - 1 and _multiplies(candidate, own):
            candidate.settle("computed")
            candidate.column.checks = "rpn" + "_after" * after
        elif meaning == "rpn" and candidate.content != "text":
            candidate.settle("computed")


def _multiplies(candidate: ColumnCandidate, ratings: list[ColumnCandidate]) -> bool:
    """Whether a column headed "C", "Risk" or in unknown words is an RPN. It may as well be a class."""
    return candidate.content == "empty" or is_product(candidate.first_rows, [c.first_rows for c in ratings])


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
    meaning = next((m for m in label.meanings if m in SINGLE), "")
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
    elif (
        candidate.content == "numbers"
        and all(0 <= (number(v) or 0) <= 10 for v in candidate.values)
        and not _counts_levels(candidate)
    ):
        doubt = gettext_noop(
            "Column %(column)s is not a known column, and is kept as text. If it is a rating, choose its "
            'factor, or add its scale to the header, as in "(1-10)".'
        )
    else:
        doubt = gettext_noop("Column %(column)s is not a known column, and is kept as text.")
    candidate.settle("extra", doubt, meaning=meaning and _(MEANINGS[meaning]), near=near)
