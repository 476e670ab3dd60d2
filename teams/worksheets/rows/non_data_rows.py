"""Tells the rows that are not failure modes: sections, guidance, footers, legends and leftovers."""

import re

from teams.worksheets.headers.labels import read_label
from teams.worksheets.headers.table import Row, Table
from teams.worksheets.model import Column
from teams.worksheets.notices import quoted
from teams.worksheets.records import DESCRIPTIONS
from teams.worksheets.rows.guidance import is_guidance, numbers_the_columns
from teams.worksheets.rows.scales import Scale
from teams.worksheets.text import gettext as _
from teams.worksheets.words import fold, number, phrases, stated_range

BROAD = DESCRIPTIONS[: DESCRIPTIONS.index("name")]
_TOTALS = phrases(
    """total, totals, sum, subtotal, grand total, average, mean, max, maximum, total rpn, average rpn, summe,
    gesamt, mittelwert, moyenne, promedio, 合计, 合計, 总计, 平均, جمع, مجموع, میانگین"""
)
_FOOTER = re.compile(
    r"(page|seite|pagina|صفحه) \d"
    r"|(prepared|approved|reviewed|checked|compiled|exported|generated) (by|on|from|at)\b"
    r"|(end of (report|table|file|sheet|data|list)|confidential$|copyright)"
)
_NOTE = re.compile(r"(?i)(notes?|sources?|remarks?|signature|date|revision|total)\s*:|[*©]\s|#\s")
_LABEL = re.compile(r"[^:：]{1,24}[:：]|.*_{4}")
_LEGEND = re.compile(
    r"(legend|legende|key|notes)$|(severity|occurrence|detection|rating) (scales?|criteria|key)\b"
)


class NonDataRows:
    def __init__(self, table: Table, scales: dict[str, Scale]) -> None:
        self.table, self.scales = table, scales
        self.repeats = {tuple(c) for index, c in table.grid.rows.items() if index <= table.header.bottom}
        self.content = [column for column in table.columns if column.meaning not in ("computed", "ignore")]
        self.numeric = {column.index for column in (*table.ratings, *table.afters)}
        self.seen_mode = self.in_legend = False
        self.last = table.header.bottom

    def kind(self, row: Row) -> str:
        """One of "data", "section" (whose text the rows below may inherit) and "" (to pass over)."""
        after_gap, self.last = row.index > self.last + 1, row.index
        filled = [column for column in self.content if row.own[column.index]]
        if self._is_leftover(row, filled) or self._repeats_top(row):
            return ""
        kind = self._kind(row, filled, after_gap)
        if kind == "data":
            self.seen_mode, self.in_legend = True, False
        else:
            text = " | ".join(row.own[column.index][:120] for column in filled[:12])
            message = _(
                "Row %(row)s is not a failure mode and was passed over: %(text)s.",
                row=row.index + 1,
                text=quoted(text, 120),
            )
            self.table.log.warn("row", message, row.cell(filled[0]))
        return kind

    def _is_leftover(self, row: Row, filled: list[Column]) -> bool:
        """Whether a row holds no more than a running number and the zeros of formulas."""
        for column in filled:
            text = row.own[column.index]
            if not (
                number(text) is not None
                if column.meaning == "code"
                else text == "0" and column.index in self.numeric
            ):
                return False
        return True

    def _repeats_top(self, row: Row) -> bool:
        """Whether it is the title or the header again, at the top of a printed page."""
        return tuple(self.table.body[row.index]) in self.repeats

    def _kind(self, row: Row, filled: list[Column], after_gap: bool) -> str:
        meanings = {column.meaning for column in filled}
        ratings = [(c, row.own[c.index]) for c in self.table.ratings if row.own[c.index]]
        texts = [row.own[c.index] for c in filled if c.index not in self.numeric]
        levels = sum(self.scales[c.factor].read(text).level is not None for c, text in ratings)
        if self._guides(row, filled, ratings):
            return ""
        if (
            not levels
            and not self.seen_mode
            and ratings
            and all(self._is_guidance(text) for _, text in ratings)
        ):
            return ""
        if not levels and not any(fold(text) for text in texts) and not row.origins and not self.seen_mode:
            return ""  # units or dashes under the header
        if not levels and len(ratings) > 1 and all(read_label(text).is_rating for _, text in ratings):
            return ""  # the header again, in other words
        if {"code", "name"} <= meanings and (levels or not self.in_legend):
            return "data"
        first = fold(texts[0]) if texts else ""
        if len(texts) == 1 and first in _TOTALS:
            return ""
        if levels and (not self.in_legend or levels == len(self.table.ratings)):
            return "data"
        if self.in_legend or (after_gap and self.seen_mode and _LEGEND.match(first)):
            self.in_legend = True
            return ""
        if (
            texts
            and not row.origins
            and self._is_footer(texts[0], bool(ratings), after_gap and len(texts) == 1)
        ):
            return ""
        if ratings and "name" in meanings:
            return "data"
        if meanings <= {"code", *BROAD}:
            return "data" if row.origins and not row.is_banner and self._is_within_mode(row) else "section"
        if row.is_banner and len(filled) == 1:
            return ""
        if meanings.isdisjoint({"name", "effect", "cause"}) and not ratings and not row.origins:
            stray = after_gap or not self.seen_mode or (len(filled) == 1 and filled[0] is self.content[0])
            return "" if stray and "expert" not in meanings else "data"
        return "data"

    def _guides(self, row: Row, filled: list[Column], ratings: list[tuple[Column, str]]) -> bool:
        is_first = not self.seen_mode
        if is_first and numbers_the_columns([text for text in row.own if text]):
            return True
        at_top = len(ratings) > 1 and all(number(text) == self.scales[c.factor].levels for c, text in ratings)
        if not is_first and not at_top:
            return False
        texts = [(column, row.own[column.index]) for column in filled if column.meaning in DESCRIPTIONS]
        if is_guidance(texts, at_scale_ends=at_top and is_first):
            return True
        if (
            is_first
            and at_top
            and len(ratings) > 2
            and len(self.table.body) > 1
            and "code" not in self.table.by_meaning
        ):
            message = _(
                "The first row has the highest level of every scale. If it is a template's guidance or "
                "example, delete it."
            )
            self.table.log.warn("guidance", message, row.cell(ratings[0][0]))
        return False

    def _is_footer(self, text: str, has_ratings: bool, stands_alone: bool) -> bool:
        if _FOOTER.match(fold(text)):
            return True
        is_label = stands_alone and self.seen_mode and _LABEL.match(text)
        return not has_ratings and bool(is_label or _NOTE.match(text))

    def _is_within_mode(self, row: Row) -> bool:
        return self.table.by_meaning["name"].index in row.origins

    @staticmethod
    def _is_guidance(text: str) -> bool:
        return len(text) > 24 or (len(text) > 5 and "?" in text) or bool(stated_range(text))
