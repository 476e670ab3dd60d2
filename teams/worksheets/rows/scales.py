"""One factor's scale: how many levels it has, and the level that each cell stands for."""

import re
from collections import Counter
from dataclasses import dataclass

from teams.common.limits import MAX_LEVELS
from teams.worksheets.headers.column_candidates import ColumnCandidate
from teams.worksheets.levels import (
    GENERAL_LEVELS,
    is_placeholder,
    is_scale_word,
    term_key,
    term_levels,
    written_level,
)
from teams.worksheets.meanings import RATING_MEANINGS, factor_label
from teams.worksheets.model import FactorScale
from teams.worksheets.notices import NoticeLog, cell_name, listed, quoted
from teams.worksheets.options import ReadOptions
from teams.worksheets.text import gettext as _
from teams.worksheets.text import gettext_noop
from teams.worksheets.words import fold, number, plain, stated_range, without_range

_DEFAULT_LEVELS = 10
_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}\b.*|\d{1,2}[- ][A-Za-z]{3}")
_RATE = re.compile(r"[\d.,]+ ?(?:%|‰|ppm)|1 ?(?:in|/) ?\d[\d., ]+", re.IGNORECASE)
_IS_RATE = gettext_noop("%(rating)s is a rate or a probability, not a level.")
_BACKWARDS = re.compile(r"\b1 (is )?(the )?(worst|most severe|catastrophic)\b|\b(5|10) (is )?(the )?best\b")
_OFF = gettext_noop("%(rating)s is off the scale of %(lowest)s to %(highest)s.")
_TERM_OFF = gettext_noop("%(rating)s stands for %(level)g, off the scale of 1 to %(levels)s.")
_MOSTLY = {
    _OFF: gettext_noop(
        "%(rating)s is off the scale of %(lowest)s to %(highest)s, as most of its ratings are."
    ),
    _TERM_OFF: gettext_noop(
        "%(rating)s stands for %(level)g, off the scale of 1 to %(levels)s, as most of its ratings are."
    ),
}


@dataclass(frozen=True, slots=True)
class Reading:
    level: float | None = None
    written: float | None = None  # the file's own number, which its RPN was worked out from
    kind: str = "number"  # or "term", "general"; else "zero", "off", "rate", "word", "placeholder", "other"
    problem: str = ""  # a marked sentence about %(rating)s, for `Scale.problem`
    said: tuple[float, float] = (0, 0)  # its %(level)g and %(meant)g


class Scale:
    def __init__(
        self,
        key: str,
        name: str,
        candidates: list[ColumnCandidate],
        in_title: tuple[int, int] | None,
        options: ReadOptions,
    ) -> None:
        self.key, self.name, self.label = key, name, factor_label(name)
        self.first = next((c for c in candidates if c.column.meaning in RATING_MEANINGS), candidates[0])
        self.reversed, self.zero_based = key in options.reversed, key in options.zero_based
        # A sentence right under the header is guidance, which may state the scale as the header does.
        under = next(iter(self.first.first_rows), "")
        self.guidance = under if len(fold(without_range(under))) > 3 and written_level(under) is None else ""
        self.range = _range_in(candidates, self.guidance) or in_title
        self.in_file = self.range and max(self.range) - min(self.range) + 1
        self.chosen = options.levels_of(key)
        terms = options.terms.get(key, ())
        self.stated = bool(self.chosen or self.in_file or len(terms) > 1)
        self.levels = self.chosen or self.in_file or (len(terms) if len(terms) > 1 else _DEFAULT_LEVELS)
        self.terms = term_levels(terms, options.level_maps.get(key, {}))
        self.highest = 0.0
        self._readings: dict[str, Reading] = {}
        self._kinds: Counter[str] = Counter()
        self._faults: list[tuple[int, int, str, bool]] = []

    def read(self, text: str) -> Reading:
        if (reading := self._readings.get(text)) is None:
            reading = self._readings[text] = self._read(text)
        return reading

    def rate(self, text: str, row: int, column: int, *, by_expert: bool) -> Reading:
        """Read a cell of a failure mode, and remember it for the report."""
        reading = self.read(text)
        self._kinds[reading.kind] += 1
        if reading.level is None:
            self._faults.append((row, column, text, by_expert))
        elif reading.level > self.highest:
            self.highest = reading.level
        return reading

    def problem(self, text: str, subject: str = "", *, mostly: bool = False) -> str:
        """A sentence that says why a text gives no level."""
        reading, lowest = self.read(text), 0 if self.zero_based else 1
        sentence, (level, meant) = _MOSTLY[reading.problem] if mostly else reading.problem, reading.said
        ends = {"lowest": lowest, "highest": self.levels - 1 + lowest, "levels": self.levels}
        return _(sentence, rating=subject or f"{self.label} {quoted(text)}", level=level, meant=meant, **ends)

    def _read(self, text: str) -> Reading:
        if (level := self.terms.get(term_key(text))) is not None:
            if level > self.levels:
                return Reading(None, None, "off", _TERM_OFF, (level, 0))
            return Reading(level, number(text), "term")
        if (written := written_level(text)) is not None:
            return self._read_number(written, text)
        if fold(text) in GENERAL_LEVELS:
            if self.levels == _DEFAULT_LEVELS:
                return Reading(float(GENERAL_LEVELS[fold(text)]), None, "general")
            problem = gettext_noop("%(rating)s is a term of the 10-level scale, and this one has %(levels)s.")
            return Reading(None, None, "word", problem)
        if is_placeholder(text):
            return Reading(None, None, "placeholder", gettext_noop("%(rating)s is not a rating."))
        if _RATE.fullmatch(plain(text[:40])):
            return Reading(None, None, "rate", _IS_RATE)
        if _DATE.fullmatch(plain(text[:40])):
            problem = gettext_noop("%(rating)s is a date, which a spreadsheet may have made of a range.")
            return Reading(None, None, "other", problem)
        wordy = len(text) <= 40 and text[0].isalpha()
        problem = gettext_noop("%(rating)s is not a level or a known term.")
        return Reading(None, None, "word" if wordy else "other", problem)

    def _read_number(self, written: float, text: str) -> Reading:
        level = round(written + 1, 12) if self.zero_based else written
        if not 1 <= level <= self.levels:
            if written == 0:
                problem = gettext_noop(
                    "%(rating)s is off the scale of %(lowest)s to %(highest)s (if the scale starts at 0, "
                    "choose that)."
                )
                return Reading(None, written, "zero", problem)
            if 0 < written < 1:
                return Reading(None, written, "rate", _IS_RATE)
            return Reading(None, written, "off", _OFF)
        level = round(self.levels + 1 - level, 12) if self.reversed else level
        _number, dash, term = text.partition(" - ")
        if dash and (meant := self.terms.get(term_key(term), level)) != level:
            problem = gettext_noop("%(rating)s gives level %(level)g with the term of level %(meant)g.")
            return Reading(None, written, "other", problem, (level, meant))
        return Reading(level, written)

    @property
    def zero_rows(self) -> set[int]:
        return {row for row, _, text, _ in self._faults if self.read(text).kind == "zero"}

    @property
    def cells_read(self) -> int:
        return self._kinds["number"] + self._kinds["term"] + self._kinds["general"]

    def report(self, log: NoticeLog, *, many_zeros: bool) -> FactorScale:
        """Say what was wrong, cell by cell or, where the scale itself is in doubt, once."""
        self._report_header(log)
        unmapped = ("word", "rate") if self._kinds["rate"] > self.cells_read else ("word",)
        words = sorted({text for _, _, text, _ in self._faults if self.read(text).kind in unmapped})
        if not self._block(words, log, many_zeros):
            for row, column, text, by_expert in self._faults:
                outcome = (
                    _("This rating is left out.") if by_expert else _("The failure mode is left unrated.")
                )
                log.warn("rating", f"{self.problem(text)} {outcome}", cell_name(row, column))
            if self.key == "D" and self._kinds["general"]:
                message = _(
                    'Detection is given in words. "High" was read as a high risk, that is, hard to '
                    "detect. If it means easy to detect, map the words to levels."
                )
                log.warn("scale", message)
        if words:  # the general terms among them belong to the same unknown scale
            words += sorted(text for text, reading in self._readings.items() if reading.kind == "general")
        return FactorScale(self.key, self.name, self.levels, self.stated, tuple(words[:MAX_LEVELS]))

    def _report_header(self, log: NoticeLog) -> None:
        column = self.first.column.letter
        if self.chosen and self.in_file and self.chosen != self.in_file:
            log.warn(
                "scale",
                _(
                    "The file gives %(factor)s %(stated)s levels, but it was read with %(chosen)s.",
                    factor=self.label,
                    stated=self.in_file,
                    chosen=self.chosen,
                ),
            )
        if self.reversed:
            return
        if says_backwards(f"{self.first.heading.full} {self.guidance}") and not self.first.chosen:
            log.block(
                "scale",
                _(
                    "The header of column %(column)s says that 1 is the worst %(factor)s, while here a "
                    "higher level is always riskier. Choose to reverse the scale.",
                    column=column,
                    factor=self.label,
                ),
            )
        elif self.range and self.range[0] > self.range[1]:
            log.warn(
                "scale",
                _(
                    "The scale of %(factor)s in column %(column)s is written from %(first)s down to "
                    "%(last)s. A higher level was read as riskier. If the lowest is the worst, choose to "
                    "reverse the scale.",
                    factor=self.label,
                    column=column,
                    first=self.range[0],
                    last=self.range[1],
                ),
            )

    def _block(self, words: list[str], log: NoticeLog, many_zeros: bool) -> bool:
        kinds, read = self._kinds, self.cells_read
        from_zero = self.range and min(self.range) == 0
        many_zeros = many_zeros and kinds["zero"] > 0 and not self.stated
        only_words = not kinds["number"] and not kinds["term"] and any(map(is_scale_word, words))
        if kinds["rate"] > read:
            cause = "rate"
            message = _(
                "%(factor)s is given as rates or probabilities, such as %(rate)s, and these must become "
                "levels. Write a level in each cell, or choose a level for each rate.",
                factor=self.label,
                rate=quoted(next(text for _, _, text, _ in self._faults if self.read(text).kind == cause)),
            )
        elif not self.zero_based and (from_zero or many_zeros) and "0" not in self.terms:
            cause = "zero"
            message = _(
                "The scale of %(factor)s starts at 0, and levels here start at 1. Choose that it "
                "starts at 0, which adds 1 to every rating. If a 0 only means not rated, give the "
                "number of levels.",
                factor=self.label,
            )
        elif kinds["word"] > read or only_words:
            cause = "word"
            shown = listed([quoted(word, 24) for word in words])
            message = _(
                "%(factor)s is rated in letters or words with no known level: %(words)s. Choose a "
                "level for each, or use numbers.",
                factor=self.label,
                words=shown,
            )
        elif kinds["off"] > max(read, 1):
            cause = "off"
            text = next(text for _, _, text, _ in self._faults if self.read(text).kind == cause)
            message = " ".join((self.problem(text, mostly=True), _("Give the number of levels.")))
        else:
            return False
        cells = [cell_name(r, c) for r, c, text, _ in self._faults[:5000] if self.read(text).kind == cause]
        if cause == "off" and cells[1:]:
            message += " " + _("See also %(cells)s.", cells=listed(cells[1:]))
        log.block("scale", message, cells[0] if cells else "")
        return True


def has_many_zeros(scales: list[Scale]) -> bool:
    """Whether zeros are too common to be slips. A row of nothing but zeros is merely not rated."""
    by_factor = [scale.zero_rows for scale in scales]
    unrated = set.intersection(*by_factor) if len(by_factor) > 1 else set()
    rows = set().union(*by_factor) - unrated
    return len(rows) >= max(2, max((scale.cells_read for scale in scales), default=0) / 10)


def says_backwards(text: str) -> bool:
    return bool(_BACKWARDS.search(fold(text)))


def _range_in(candidates: list[ColumnCandidate], guidance: str) -> tuple[int, int] | None:
    texts = [c.heading.text for c in candidates] + [
        group for c in candidates for group in reversed(c.heading.groups)
    ]
    ranges = (
        stated_range(text)
        for text in (*texts, guidance)
        if not re.search(r"(?i)\b(experts?|steps?|rpn)\b", text)
    )
    return next((ends for ends in ranges if ends and max(ends) - min(ends) < MAX_LEVELS), None)
