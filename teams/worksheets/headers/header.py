"""Finds the header of a sheet, which may start on any row and take several."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby, islice

from teams.worksheets.formats.cells import Grid, Merge
from teams.worksheets.headers.labels import read_label
from teams.worksheets.headers.products import is_product
from teams.worksheets.headers.vocabulary import LETTER_SETS
from teams.worksheets.levels import is_level
from teams.worksheets.words import fold, number, stated_range, without_range

_ROWS_SEARCHED = 100
_CELLS_SCORED = 80
_CELLS_TRIED = 10
_MAX_HEIGHT = 12  # "Occurrence", a letter a row
# Scores. Each factor adds 2, and each other known column 1.
_NAMED = 3  # for a column of failure modes
_ENOUGH = 3
_CONVINCING = 7  # as for a failure mode and two factors
_HALF_A_NAME = re.compile(r"\bmod[eo]s?\b|模式|モード|حالت")
_GROUP_WORDS = re.compile(
    r"\b(analysis|analyse|current|initial|before|assessment|evaluation|ratings?|cotation)\b"
)


@dataclass(frozen=True, slots=True)
class Heading:
    """One column's header: its own text, and that of the headers which span it and its neighbours."""

    text: str = ""
    groups: tuple[str, ...] = ()

    @property
    def full(self) -> str:
        return " ".join((*self.groups, self.text)).strip()


@dataclass(frozen=True)
class Header:
    top: int
    bottom: int
    headings: list[Heading]  # one for each column of the sheet
    score: int
    shifted: bool = False  # the rows start with a cell that the header has no place for


def header_score(cells: Iterable[str]) -> int:
    """How much a row of texts reads like the header of an FMEA."""
    texts = list(islice(filter(None, cells), _CELLS_SCORED))
    if sum(number(text) is not None for text in texts) * 4 > len(texts):
        return 0
    if not any(read_label(text).concepts or len(text) == 1 for text in texts[:_CELLS_TRIED]):
        return 0
    labels = [label for label in map(read_label, texts) if len(label.unknown) <= 3]
    meanings = {label.meanings[0] for label in labels if label.meanings and not label.unknown}
    named = any("name" in label.meanings for label in labels)
    factors = {label.factor for label in labels if label.is_rating}
    letters = {label.letter for label in labels} | {factor.lower() for factor in factors}
    by_letter = max(len(letters.intersection(letter_set)) for letter_set in LETTER_SETS)
    # Bare letters, such as G, F and D, count only as a set: two beside other headers, or three alone.
    rated = max(len(factors), by_letter if by_letter > (1 if named or meanings else 2) else 0)
    if not named and rated < 2 and not meanings >= {"effect", "cause"}:
        return 0
    if named and not rated and not meanings:
        return 0  # a title, such as "Failure modes of the front wheel"
    if len(texts) == 1 and meanings != {"name"}:
        return 0
    return _NAMED * named + 2 * rated + len(meanings - {"name"})


def find_header(grid: Grid, last_row: int | None = None) -> Header | None:
    """The best header, or the one that ends on a given zero-based row."""
    if last_row is not None:
        finder = _Finder(grid, last_row)
        return finder.header(finder.top_from(last_row, last_row), last_row)
    rows = list(islice(grid.rows, _ROWS_SEARCHED))
    anchor, best = 0, 0
    for row in rows:
        if best >= _CONVINCING and row > anchor + 3:
            break  # a better row further down is another table
        if (score := header_score(grid.rows[row])) > best:
            anchor, best = row, score
    header = None
    if best >= _ENOUGH:
        finder = _Finder(grid, anchor)
        bottom = finder.bottom_from(anchor)
        header = finder.header(finder.top_from(anchor, bottom), bottom)
    if header and any(
        "name" in read_label(heading.full).meanings for heading in header.headings[:_CELLS_SCORED]
    ):
        return header
    split = _split_header(grid, rows[:30])
    return split if split and (not header or split.score > header.score) else header


def _split_header(grid: Grid, rows: list[int]) -> Header | None:
    """A header whose words are spread down the rows: "Failure" above "Mode"."""
    texts = (text for row in rows for text in grid.rows[row][:_CELLS_SCORED] if 0 < len(text) < 30)
    if not any(_HALF_A_NAME.search(fold(text)) for text in texts):
        return None
    best, span = _ENOUGH, None
    for top in rows:
        for bottom in range(top + 1, top + 5):
            if bottom not in grid.rows or any(number(text) is not None for text in grid.rows[bottom]):
                break
            columns = range(min(grid.width, _CELLS_SCORED))
            joined = [_joined([grid.text(row, c) for row in range(top, bottom + 1)]) for c in columns]
            score = header_score(joined)
            if score > best or (span and score == best and bottom == span[1]):
                best, span = score, (top, bottom)
    if not span:
        return None
    finder = _Finder(grid, span[1])
    return finder.header(span[0], finder.bottom_from(span[1]))


def _lacks_first_heading(headings: list[Heading], rows: list[list[str]]) -> bool:
    """Whether the rows start with an index that has no header, as R and pandas can write them."""
    if not rows or headings[-1].full or not headings[0].full or len(headings) > _CELLS_SCORED:
        return False
    firsts = {cells[0] for cells in rows if cells[0]}
    if len(firsts) < len(rows) or sum(len(cells) == len(headings) for cells in rows) * 2 <= len(rows):
        return False
    labels = [read_label(heading.text) for heading in headings[:-1]]
    ratings = {label.factor: at for at, label in reversed(list(enumerate(labels))) if label.is_rating}
    rpns = [at for at, label in enumerate(labels) if label.meanings == ("rpn",)][:1]

    def fit(shift: int) -> tuple[bool, int]:
        def column(at: int) -> list[str]:
            return [cells[at + shift] if at + shift < len(cells) else "" for cells in rows]

        factors = [column(at) for at in ratings.values()]
        numeric = sum(sum(map(is_level, cells)) * 2 > len(cells) for cells in factors)
        proven = any(is_product(column(at), factors) for at in rpns)
        return proven, numeric if numeric == len(factors) else 0

    return len(ratings) > 1 and fit(1) > fit(0) and (fit(1)[0] or all(map(str.isdecimal, firsts)))


def _is_letter(text: str) -> bool:
    return len(text) == 1 and text.isalpha()


def _is_only_range(text: str) -> bool:
    return bool(stated_range(text)) and fold(without_range(text)) in ("", "scale", "rating", "de")


def _joined(parts: list[str]) -> str:
    runs = groupby(filter(None, parts), key=_is_letter)
    return " ".join(("" if letters else " ").join(run) for letters, run in runs)


class _Finder:
    """Grows a header up and down from its best row, the anchor, and reads each column's heading."""

    def __init__(self, grid: Grid, near: int) -> None:
        self.grid = grid
        self.merge_at: dict[tuple[int, int], Merge] = {
            (row, column): merge
            for merge in grid.filled_merges()
            for row in range(max(merge.top, near - _MAX_HEIGHT), min(merge.bottom, near + _MAX_HEIGHT) + 1)
            for column in range(merge.left, merge.right + 1)
        }

    def own(self, row: int) -> dict[int, str]:
        return {column: text for column, text in enumerate(self.grid.rows.get(row, ())) if text}

    def bottom_from(self, anchor: int) -> int:
        bottom = anchor
        while bottom - anchor < _MAX_HEIGHT - 1 and self._continues_below(anchor, bottom + 1):
            bottom += 1
        return bottom

    def top_from(self, anchor: int, bottom: int) -> int:
        top = anchor
        while top > 0 and bottom - top < _MAX_HEIGHT - 1 and self._continues_above(top - 1, bottom):
            top -= 1
        return top

    def _continues_below(self, anchor: int, row: int) -> bool:
        cells = self.own(row)
        above = {
            column: text
            for upper in range(row - 1, anchor - 1, -1)
            for column, text in self.own(upper).items()
        }
        labels = {column: read_label(text) for column, text in above.items()}
        described = [
            c for c, label in labels.items() if {"name", "failure", "item", "cause"} & set(label.meanings)
        ]
        # A header merged downwards takes the row with it. Otherwise, text under "Failure mode" or "Cause"
        # starts the data, unless it only goes on with that header.
        if any((merge := self.merge_at.get((row, c))) and merge.top <= anchor for c in described or above):
            return True
        if not cells:
            return False
        if self._names_experts(above, cells) and not any(c in cells for c in described):
            return True
        if any(number(text) is not None for text in cells.values()):
            return False
        if any(c in cells and not self._restates(above[c], cells[c]) for c in described):
            return False
        fitting = sum(
            _is_letter(text)
            or _is_only_range(text)
            or ((label := read_label(text)).known and not label.unknown)
            for text in cells.values()
        )
        lone_word = len(cells) == 1 and not any(_is_letter(t) or _is_only_range(t) for t in cells.values())
        return fitting * 2 > len(cells) and not lone_word

    @staticmethod
    def _restates(upper: str, lower: str) -> bool:
        """Whether the lower text is the rest of a header, or the same in another language."""
        label = read_label(lower)
        if label.unknown or not label.concepts or any(character.isdigit() for character in lower):
            return False
        return label.meanings[:1] in (read_label(upper).meanings[:1], ("failure",))

    @staticmethod
    def _names_experts(above: dict[int, str], cells: dict[int, str]) -> bool:
        """Whether the row fills the columns that a rating's header spans, with names or 1, 2, 3."""
        for column, text in above.items():
            if column + 1 not in above and read_label(text).is_rating:
                pair = [cells.get(column, ""), cells.get(column + 1, "")]
                if pair == ["1", "2"] or all(text and not is_level(text) for text in pair):
                    return True
        return False

    def _continues_above(self, row: int, bottom: int) -> bool:
        cells, below = self.own(row), self.own(row + 1)
        if any(
            (merge := self.merge_at.get((row + 1, c))) and merge.top <= row for c in range(self.grid.width)
        ):
            return True
        # Colons and numbers belong to the title block.
        if not cells or any(
            ":" in text or "：" in text or number(text) is not None for text in cells.values()
        ):
            return False
        leaves = self.own(bottom) or below
        first = min(leaves, default=0)
        # A title starts at the left edge, so only text further in can head a group of columns.
        inner = {column: text for column, text in cells.items() if column > first and len(text) <= 80}
        if not inner:
            return False
        if all(_is_letter(text) for text in cells.values()):
            return True
        for column, text in inner.items():
            label = read_label(text)
            groups = label.after or {"risk", "control", "rpn"} & set(label.concepts) or stated_range(text)
            if (label.is_rating or groups or _GROUP_WORDS.search(fold(text))) and len(label.unknown) <= 2:
                return column in leaves or column in below or len(inner) > 1 or label.is_rating
        # Names over repeated sets of ratings: "Design" above S, O, D and "Quality" above the next S, O, D.
        over = [fold(below[c]) for c in inner if c in below and read_label(below[c]).is_rating]
        return len(over) > len(set(over))

    def header(self, top: int, bottom: int) -> Header:
        width = self.grid.width
        own: list[list[str]] = [[] for _ in range(width)]
        groups: list[list[str]] = [[] for _ in range(width)]
        # Upwards, since a text that spans several columns is a group only if they have texts of their own.
        for row in range(bottom, top - 1, -1):
            cells = self.own(row)
            for column, text in cells.items():
                span = self._span(row, column, cells, own)
                if len(span) > 1 and any(own[c] for c in span):
                    for spanned in span:
                        groups[spanned].insert(0, text)
                else:
                    for spanned in span:
                        own[spanned].insert(0, text)
        headings = [
            Heading(" ".join(_joined(parts).split()), tuple(" ".join(group.split()) for group in spanning))
            for parts, spanning in zip(own, groups, strict=True)
        ]
        score = header_score(heading.text or heading.full for heading in headings)
        rows = list(islice((cells for row, cells in self.grid.rows.items() if row > bottom), _ROWS_SEARCHED))
        if _lacks_first_heading(headings, rows):
            return Header(top, bottom, [Heading(), *headings[:-1]], score, shifted=True)
        return Header(top, bottom, headings, score)

    def _span(self, row: int, column: int, cells: dict[int, str], lower: list[list[str]]) -> range:
        """The columns under a header: its merged range or, with no merges, the blanks to its right."""
        if merge := self.merge_at.get((row, column)):
            return range(column, merge.right + 1)
        end = column + 1
        # A letter above a letter is a word written downwards, unless experts A and B stand under it.
        stacked = _is_letter(cells[column]) and lower[column] and _is_letter(lower[column][0])
        lettered_experts = lower[column : column + 2] == [["A"], ["B"]]
        if lower[column] and (lettered_experts or not stacked):
            while end < len(lower) and lower[end] and end not in cells and (row, end) not in self.merge_at:
                end += 1
        return range(column, end)
