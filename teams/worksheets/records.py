"""A worksheet row, an action and a rating, wherever they are not rows of the database.

`ModeRow` is also the one table of a row's text fields. The model, the reader, the grid, the API, the exports,
revisions and project files all take theirs from ROW_FIELDS. A field's name is public and stored, so it stays.
"""

from dataclasses import dataclass, field, fields, replace
from datetime import date
from typing import Any

from teams.worksheets.text import gettext_noop

# How an export heads a row's reason for no action.
NO_ACTION_HEADER = "Remarks on no action"


@dataclass(frozen=True)
class RowField:
    label: str
    # From 0 for the broadest. A blank cell inherits from above only while nothing broader has changed.
    depth: int = 99
    width: int = 22  # of its column in a workbook
    for_raters: bool = True
    meaning: str = ""  # what the import's preview calls it, if not its label


def _text(label: str, **facts: Any) -> Any:
    return field(default="", metadata={RowField: RowField(label, **facts)})


@dataclass(slots=True)
class RatingRow:
    expert: str  # empty where the project is anonymous
    factor: str
    level: float | None  # None is an abstention
    confidence: str = ""
    reason: str = ""
    round: int = 0  # its number, where that is known


@dataclass(slots=True)
class ActionRow:
    kind: str = "prevention"
    text: str = ""
    owner: str = ""
    due: date | None = None
    status: str = "open"
    evidence: str = ""
    completed_on: date | None = None
    after: dict[str, float] = field(default_factory=dict)

    @property
    def stands(self) -> bool:
        return self.status != "not_implemented"

    @property
    def is_open(self) -> bool:
        return self.stands and self.status != "completed"

    def is_overdue(self, today: date) -> bool:
        return self.is_open and bool(self.due and self.due < today)


@dataclass(slots=True)
class ModeRow:
    """Programs may give the fields by position, so a new one goes last."""

    row: int  # in the file that it was read from, or 0
    code: str = _text(gettext_noop("ID"))
    system: str = _text(gettext_noop("System"), depth=0, width=16)
    item: str = _text(gettext_noop("Item"), depth=1, width=18, meaning=gettext_noop("Item or process step"))
    function: str = _text(gettext_noop("Function"), depth=2)
    requirement: str = _text(gettext_noop("Requirement"), depth=3, width=20)
    name: str = _text(gettext_noop("Failure mode"), depth=4, width=32)
    effect: str = _text(gettext_noop("Effect"), depth=5, width=26)
    cause: str = _text(gettext_noop("Cause"), depth=7, width=26)
    prevention_control: str = _text(gettext_noop("Prevention control"), depth=8)
    detection_control: str = _text(gettext_noop("Detection control"), depth=9)
    classification: str = _text(gettext_noop("Classification"), depth=6, width=15, for_raters=False)
    extra: dict[str, str] = field(default_factory=dict)
    agreed: dict[str, float] = field(default_factory=dict)
    ratings: list[RatingRow] = field(default_factory=list)
    actions: list[ActionRow] = field(default_factory=list)
    id: int = 0  # in its project or its ranking
    no_action_reason: str = ""
    rationales: dict[str, str] = field(default_factory=dict)  # of agreed levels, by factor key

    def texts(self) -> dict[str, str]:
        return {name: getattr(self, name) for name in ROW_FIELDS}

    def ratings_by_factor(self) -> dict[str, list[RatingRow]]:
        grouped: dict[str, list[RatingRow]] = {}
        for rating in self.ratings:
            grouped.setdefault(rating.factor, []).append(rating)
        return grouped

    def with_no_action_reason(self) -> "ModeRow":
        """The reader leaves an export's column of reasons among the further ones. This takes it out."""
        extra = dict(self.extra)
        return replace(self, no_action_reason=extra.pop(NO_ACTION_HEADER, ""), extra=extra)


ROW_FIELDS: dict[str, RowField] = {
    each.name: each.metadata[RowField] for each in fields(ModeRow) if each.metadata
}
# What describes a row, broadest first.
DESCRIPTIONS = tuple(
    sorted((name for name in ROW_FIELDS if name != "code"), key=lambda name: ROW_FIELDS[name].depth)
)


def in_neutral_order(ratings: list[RatingRow]) -> list[RatingRow]:
    """Lowest first, and in no order that gives an author away."""
    return sorted(
        ratings, key=lambda each: (each.level is None, each.level, each.expert, each.confidence, each.reason)
    )
