"""The worksheet in its three layouts.

Headers and statuses stay in English whatever the language, because the reader must know them again.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from analysis.exports import words
from analysis.exports.document import Document
from analysis.exports.lines import Line, Step
from analysis.exports.sheets import Block, Cell, Column, Kind, Sheet
from analysis.results.snapshot import FactorEntry
from teams.worksheets.headers.header_markers import factor_header, text_header
from teams.worksheets.headers.labels import read_label
from teams.worksheets.records import NO_ACTION_HEADER, ROW_FIELDS

_NARROW = 5.5


@dataclass(frozen=True)
class Field:
    """A column, and how a line or else a step fills it."""

    column: Column
    of_line: Callable[[Line], Cell] | None = None
    of_step: Callable[[Step], Cell] | None = None
    repeats: bool = False  # on the rows of a mode's further actions


class Fields:
    """The columns that the layouts are put together from."""

    def __init__(self, document: Document, lines: list[Line]) -> None:
        self.document, self.ranking, self.lines = document, document.ranking, lines
        self.factors = {factor.key: factor for factor in self.ranking.snapshot.factors}
        self.has_priority = "action_priority" in self.ranking.methods
        self.unplaced = dict.fromkeys(name for name in ROW_FIELDS if name != "code")
        self.extras = list(dict.fromkeys(header for mode in document.modes for header in mode.extra))

    def code(self) -> list[Field]:
        longest = max((len(line.mode.code) for line in self.lines), default=0)
        return [Field(Column("ID", min(max(longest + 2, 7), 18)), lambda line: line.mode.code, repeats=True)]

    def text(self, name: str, header: str = "", *, optional: bool = False) -> list[Field]:
        usual, width = ROW_FIELDS[name].label, ROW_FIELDS[name].width
        self.unplaced.pop(name, None)
        if not any(getattr(line.mode, name) for line in self.lines):
            if optional:
                return []
            width = 15
        column = Column(header or usual, width, "name" if name == "name" else "text")
        return [Field(column, lambda line: line.text(name))]

    def level(self, *keys: str) -> list[Field]:
        def field(factor: FactorEntry) -> Field:
            return Field(self._level_column(factor, after=False), lambda line: line.levels.get(factor.key))

        return [field(self.factors[key]) for key in keys if key in self.factors]

    def further_levels(self) -> list[Field]:
        return self.level(*(key for key in self.factors if key not in ("S", "O", "D")))

    def measures(self) -> list[Field]:
        fields = [
            Field(
                Column("RPN", 7.5, "centre", upright=True), lambda line: line.risk.rpn if line.risk else None
            ),
            Field(
                Column("Action Priority", _NARROW, "priority", upright=True),
                lambda line: line.risk.priority if line.risk else None,
            ),
        ]
        return fields[: 1 + self.has_priority]

    def of_ranking(self, header: str, kind: Kind, value: Callable[[Any], Cell], **look: Any) -> Field:
        column = replace(Column(header, _NARROW, kind, upright=True), **look)
        return Field(column, lambda line: value(line.ranked) if line.ranked else None)

    def rank(self) -> list[Field]:
        return [self.of_ranking("Rank", "rank", lambda row: row.rank, width=7.5, upright=False)]

    def methods(self) -> tuple[list[Field], list[Field]]:
        """Every ordering method's rank, and its score."""

        def pair(at: int, name: str) -> tuple[Field, Field]:
            return (
                self.of_ranking(f"{name} rank", "place", lambda row: row.placings[at].rank, width=7.5),
                self.of_ranking(f"{name} score", "score", lambda row: row.placings[at].score, width=9),
            )

        pairs = [pair(at, m.name) for at, m in enumerate(self.ranking.methods.values()) if not m.is_class]
        consensus = self.of_ranking("Consensus rank", "place", lambda row: row.consensus_rank, width=7.5)
        return [consensus, *(rank for rank, _score in pairs)], [score for _rank, score in pairs]

    def stability(self) -> list[Field]:
        if not self.ranking.stability:
            return []
        # "1-3" would open as a date.
        return [
            self.of_ranking(
                "Rank range", "centre", lambda row: f"{row.rank_low} to {row.rank_high}", width=11
            ),
            self.of_ranking("Top share", "share", lambda row: row.top_share, width=7),
        ]

    def warnings(self) -> list[Field]:
        return [Field(Column("Warnings", 44), lambda line: "\n".join(line.warnings))]

    def plan(self, action: str = "Prevention action", owner: str = "Owner") -> list[Field]:
        width = 28 if any(line.steps for line in self.lines) else 16
        return [
            Field(Column(action, width), of_step=lambda step: step.texts.get("prevention")),
            Field(Column("Detection action", width), of_step=lambda step: step.texts.get("detection")),
            Field(Column(owner, 16), of_step=lambda step: step.action.owner),
            Field(Column("Target date", 11.5, "centre"), of_step=lambda step: step.action.due),
            Field(Column("Status", 15), of_step=lambda step: words.STATUSES[step.action.status]),
        ]

    def outcome(self) -> list[Field]:
        def level(factor: FactorEntry) -> Field:
            return Field(self._level_column(factor, after=True), of_step=lambda s: s.levels.get(factor.key))

        measures = [
            Field(
                Column("RPN after action", 7.5, "centre", upright=True),
                of_step=lambda step: step.risk.rpn if step.risk else None,
            ),
            Field(
                Column("Action Priority after action", _NARROW, "priority", upright=True),
                of_step=lambda step: step.risk.priority if step.risk else None,
            ),
        ]
        return [
            Field(Column("Action taken", 22), of_step=lambda step: step.action.evidence),
            Field(Column("Completion date", 12.5, "centre"), of_step=lambda step: step.action.completed_on),
            *map(level, self.factors.values()),
            *measures[: 1 + self.has_priority],
        ]

    def kept(self, belongs: Callable[[set[str]], bool] = lambda concepts: True) -> list[Field]:
        """The imported columns of no known meaning that fit here. Each is given out once."""

        def field(header: str) -> Field:
            return Field(Column(text_header(header), 20), lambda line: line.mode.extra.get(header))

        taken = dict.fromkeys(header for header in self.extras if belongs(set(read_label(header).concepts)))
        self.extras = [header for header in self.extras if header not in taken]
        return [field(header) for header in taken]

    def remarks(self) -> list[Field]:
        """All that the layout has given no place. Call it last, and no text is left out."""
        reason = Field(Column(NO_ACTION_HEADER, 24), lambda line: line.mode.no_action_reason)
        rest = [field for name in list(self.unplaced) for field in self.text(name, optional=True)]
        return rest + [reason] * any(line.mode.no_action_reason for line in self.lines) + self.kept()

    def _level_column(self, factor: FactorEntry, *, after: bool) -> Column:
        header = factor_header(factor.key, self.document.factor_name(factor.key), factor.levels, after=after)
        return Column(header, _NARROW, "centre", upright=True)


def ranked(document: Document, lines: list[Line]) -> Sheet:
    """All the methods side by side, riskiest first. With no actions in it, a mode takes just one row."""
    have = Fields(document, lines)
    ranks, scores = have.methods()
    fields = [
        *have.rank(),
        *have.code(),
        *have.text("name"),
        *have.text("item", optional=True),
        *have.text("cause", optional=True),
        *have.level(*have.factors),
        *have.measures(),
        *have.stability(),
        *ranks,
        *have.warnings(),
    ]
    # On paper the comparison fills the page.
    unprinted = [*have.remarks(), *scores]
    fields += [replace(field, column=replace(field.column, printed=False)) for field in unprinted]
    return _sheet("Ranking", document, fields, lines, frozen_columns=3)


def aiag4(document: Document, lines: list[Line]) -> Sheet:
    """The columns of the AIAG form, 4th edition, in the worksheet's own order."""
    have = Fields(document, lines)
    parts = {
        "Failure analysis": [
            *have.code(),
            *have.text("system", optional=True),
            *have.text("item", "Process step" if document.kind == "process" else "Item"),
            *have.text("function"),
            *have.text("requirement"),
            *have.text("name", "Potential failure mode"),
            *have.text("effect", "Potential effects of failure"),
            *have.level("S"),
            *have.text("classification"),
            *have.text("cause", "Potential causes of failure"),
        ],
        "Current process" if document.kind == "process" else "Current design": [
            *have.text("prevention_control", "Prevention controls"),
            *have.level("O"),
            *have.text("detection_control", "Detection controls"),
            *have.level("D"),
            *have.further_levels(),
            *have.measures(),
        ],
        "Follow-up": have.plan("Recommended action", "Responsibility"),
        "Action results": have.outcome(),
        "Further information": have.rank() + have.warnings() + have.remarks(),
    }
    return _form(document, parts, lines)


def aiag_vda(document: Document, lines: list[Line]) -> Sheet:
    """The steps of the AIAG & VDA form of 2019, in the worksheet's own order."""
    have = Fields(document, lines)
    higher, focus = (
        ("Process item", "Process step")
        if document.kind == "process"
        else ("Next higher level", "Focus element")
    )
    parts = {
        "Structure analysis (step 2)": [
            *have.code(),
            *have.text("system", higher),
            *have.text("item", focus),
            *have.kept(lambda concepts: "lower" in concepts and "function" not in concepts),
        ],
        "Function analysis (step 3)": [
            *have.kept(lambda concepts: {"higher", "function"} <= concepts),
            *have.text("function", f"Function of the {focus.lower()}"),
            *have.text("requirement"),
            *have.kept(lambda concepts: {"lower", "function"} <= concepts),
        ],
        "Failure analysis (step 4)": [
            *have.text("effect", "Failure effects (FE)"),
            *have.level("S"),
            *have.text("name", "Failure mode (FM)"),
            *have.text("cause", "Failure cause (FC)"),
        ],
        "Risk analysis (step 5)": [
            *have.text("prevention_control", "Current prevention control (PC)"),
            *have.level("O"),
            *have.text("detection_control", "Current detection control (DC)"),
            *have.level("D"),
            *have.further_levels(),
            *reversed(have.measures()),
            *have.text("classification", "Special characteristics"),
        ],
        "Optimization (step 6)": have.plan(owner="Responsible person") + have.outcome(),
        "Further information": have.rank() + have.warnings() + have.remarks(),
    }
    return _form(document, parts, lines)


def _form(document: Document, parts: dict[str, list[Field]], lines: list[Line]) -> Sheet:
    fields = [
        replace(field, column=replace(field.column, group=group, printed=field.column.header != "Warnings"))
        for group, part in parts.items()
        for field in part
    ]
    return _sheet("FMEA", document, fields, sorted(lines, key=lambda line: line.place), frozen_columns=1)


def _sheet(
    name: str, document: Document, fields: list[Field], lines: list[Line], frozen_columns: int
) -> Sheet:
    block = Block([field.column for field in fields], _rows(fields, lines), expected_rows=len(lines))
    facts = words.title_facts(document)
    top = document.ranking.top_k
    return Sheet(name, document.name, [block], facts, document.notes, frozen_columns, top, verbatim=True)


def _rows(fields: list[Field], lines: Iterable[Line]) -> Iterator[list[Cell]]:
    def cell(field: Field, line: Line, step: Step | None, is_first: bool) -> Cell:
        if field.of_line:
            return field.of_line(line) if is_first or field.repeats else None
        return field.of_step(step) if field.of_step and step else None

    has_steps = any(field.of_step for field in fields)
    for line in lines:
        steps: list[Step | None] = [*line.steps] if line.steps and has_steps else [None]
        for at, step in enumerate(steps):
            yield [cell(field, line, step, at == 0) for field in fields]
