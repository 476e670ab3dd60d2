"""A column while its meaning is being settled: its header as read, and what its cells look like."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import islice

from teams.worksheets.headers.header import Header, Heading
from teams.worksheets.headers.labels import Label, read_label
from teams.worksheets.levels import is_level, is_placeholder, is_scale_word
from teams.worksheets.model import Column
from teams.worksheets.notices import column_letter
from teams.worksheets.text import gettext_noop
from teams.worksheets.words import number

_SAMPLE = 120


@dataclass(eq=False)
class ColumnCandidate:
    column: Column  # its meaning is "" until settled
    heading: Heading
    label: Label
    values: list[str]  # its first filled cells
    first_rows: list[str]  # its first cells, blank or not
    content: str  # "empty", "numbers", "terms" that give a level, "letters" that do not, or "text"
    chosen: bool = False  # by the user, or by a marker in its header
    stated_factor: tuple[str, str] | None = None  # the name and key that such a marker gives
    in_rpn: bool = False  # the file's own RPN is its product with other columns
    placed: bool = False  # its label's first meaning comes from where it stands, against its words
    qualifier: str = ""  # what tells it from the other columns of its factor
    doubt_values: dict[str, object] = field(default_factory=dict)

    @property
    def index(self) -> int:
        return self.column.index

    @property
    def is_open(self) -> bool:
        return not self.column.meaning

    @property
    def holds_levels(self) -> bool:
        return self.content in ("numbers", "terms")

    @property
    def says_after(self) -> bool:
        return self.label.after or any(read_label(group).after for group in self.heading.groups)

    @property
    def group(self) -> str:
        return self.heading.groups[-1] if self.heading.groups else ""

    def settle(self, meaning: str, doubt: str = "", /, **values: object) -> None:
        """`doubt` is a marked sentence about %(column)s. It is filled in once the headers are final."""
        self.column.meaning, self.column.doubt = meaning, doubt
        self.doubt_values |= values


def column_candidates(
    header: Header, body: list[list[str]], is_term: Callable[[str], bool]
) -> list[ColumnCandidate]:
    """A candidate for each column that has a header or a cell."""
    candidates = []
    for index, heading in enumerate(header.headings):
        values = list(islice((row[index] for row in body if index < len(row) and row[index]), _SAMPLE))
        # The right-hand part of a merged header over merged cells is no column of its own.
        if not values and (not heading.text or (index and heading == header.headings[index - 1])):
            continue
        content = _content(values, is_term)
        column = Column(index, column_letter(index), heading.text or heading.full, "")
        first_rows = [row[index] if index < len(row) else "" for row in body[:_SAMPLE]]
        label = _label(heading, content)
        candidates.append(ColumnCandidate(column, heading, label, values, first_rows, content))
    if header.shifted:
        doubt = gettext_noop(
            "Every row has one cell more than the header, and the ratings fit only if column %(column)s has "
            "no header. The headers were shifted one column to the right."
        )
        candidates[0].settle("extra", doubt)
    return candidates


def _label(heading: Heading, content: str) -> Label:
    own = read_label(heading.text)
    # "Detection" is a control under "Current controls", and an action under "Recommended actions".
    depends = not own.known or set(own.concepts) <= {"prevention", "detection", "method", "failure"}
    if heading.groups and depends and content != "numbers" and not own.letter and not own.unknown:
        combined = read_label(f"{heading.groups[-1]} {heading.text}")
        if combined.meanings and not combined.unknown:
            return combined
    return own


def _content(values: list[str], is_term: Callable[[str], bool]) -> str:
    values = [value for value in values if not is_placeholder(value)]
    if not values:
        return "empty"
    if sum(number(value) is not None for value in values) * 3 >= len(values):
        return "numbers"
    if sum(is_term(value) or is_level(value) for value in values) * 2 >= len(values):
        return "terms"
    return "letters" if sum(map(is_scale_word, values)) * 2 >= len(values) else "text"
