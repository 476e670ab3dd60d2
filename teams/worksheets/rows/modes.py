"""Turns the rows of a table into failure modes with their ratings."""

from collections.abc import Callable

from teams.common.limits import MAX_EXPERTS, MAX_MODES, MAX_RATINGS, MAX_UNPACKED_BYTES
from teams.worksheets.formats.cells import too_much_text
from teams.worksheets.headers.rating_columns import TOO_MANY_EXPERTS
from teams.worksheets.headers.table import Row, Table
from teams.worksheets.levels import confidence_code, is_abstention, term_key
from teams.worksheets.model import Column
from teams.worksheets.notices import quoted
from teams.worksheets.records import DESCRIPTIONS, ModeRow, RatingRow
from teams.worksheets.rows.actions import ActionReader
from teams.worksheets.rows.effect_lists import with_effect_lists
from teams.worksheets.rows.fill_down import FillDown
from teams.worksheets.rows.findings import Checker, PriorityOf
from teams.worksheets.rows.non_data_rows import BROAD, NonDataRows
from teams.worksheets.rows.scales import Scale
from teams.worksheets.text import gettext as _
from teams.worksheets.text import gettext_noop
from teams.worksheets.words import comparable


class RowReader:
    def __init__(self, table: Table, scales: dict[str, Scale], priority_of: PriorityOf | None) -> None:
        self.table, self.scales, self.log = table, scales, table.log
        self.modes: list[ModeRow] = []
        self.experts: dict[str, str] = {}  # as compared -> as first written
        self._refuse_too_many_ratings()
        self._non_data_rows, self._fill_down = NonDataRows(table, scales), FillDown(table)
        self._actions, self._checker = ActionReader(table, scales), Checker(table, scales, priority_of)
        self._described = {m: table.by_meaning[m] for m in DESCRIPTIONS if m in table.by_meaning}
        self._extras = [column for column in table.columns if column.meaning == "extra"]
        self._code, self._expert = table.by_meaning.get("code"), table.by_meaning.get("expert")
        details = {(c.meaning, c.factor, c.expert): c for c in table.columns}

        def detail(meaning: str, rating: Column) -> Column | None:
            return details.get((meaning, rating.factor, rating.expert)) or details.get((meaning, "", ""))

        self._ratings = [
            (c, c.expert and self._named(c.expert), detail("confidence", c), detail("reason", c))
            for c in table.ratings
        ]
        self._details = [c for c in table.columns if c.meaning in ("confidence", "reason")]
        self._by_key: dict[object, ModeRow] = {}
        self._rated: dict[int, dict[tuple[str, str], int]] = {}  # mode's row -> (expert, factor) -> row
        self._current: ModeRow | None = None
        self._characters = self._count = 0

    def read(self, on_progress: Callable[[float], None]) -> None:
        rows = ((self._non_data_rows.kind(row), row) for row in self.table.rows())
        for done, (kind, row) in enumerate(with_effect_lists(rows, self.table, self.scales)):
            if not done % 500:
                on_progress(done / len(self.table.body))
            if kind == "section":
                self._fill_down.start_section(row)
            elif kind:
                self._read_row(row)
        self._fill_down.report()

    def _refuse_too_many_ratings(self) -> None:
        table = self.table
        counts = (sum(map(bool, table.texts(column))) for column in table.ratings)
        if len(table.body) * len(table.ratings) > MAX_RATINGS and sum(counts) > MAX_RATINGS:
            raise self._too_many_ratings()

    def _too_many_ratings(self) -> Exception:
        return self.log.refusal(
            gettext_noop("The sheet has more than the limit of %(limit)s ratings."), MAX_RATINGS
        )

    def _named(self, expert: str) -> str:
        name = self.experts.setdefault(term_key(expert), " ".join(expert.split()))
        if len(self.experts) > MAX_EXPERTS:
            raise self.log.refusal(TOO_MANY_EXPERTS, MAX_EXPERTS)
        return name

    def _read_row(self, row: Row) -> None:
        expert = self._expert and row.cells[self._expert.index]
        if self._current and not expert and self._only_adds_to(self._current, row):
            mode, is_new = self._current, False
            for meaning, column in self._described.items():
                if text := row.own[column.index]:
                    setattr(mode, meaning, self.table.appended(getattr(mode, meaning), text, row, column))
        else:
            self._fill_down.fill(row)
            mode, is_new = self._mode_of(row)
            self._current = mode
            self._add_ratings(mode, row, self._named(expert) if expert else "")
            self._checker.check(row)
        for column in self._extras:
            if row.cells[column.index]:
                self.table.keep(mode, row, column)
        self._actions.add(mode, row, is_new=is_new)
        # Merged and inherited text is stored once for each mode, so it counts each time.
        self._characters += sum(map(len, row.cells if is_new else row.own))
        if self._characters > MAX_UNPACKED_BYTES:
            raise too_much_text(self.log.sheet)

    def _only_adds_to(self, mode: ModeRow, row: Row) -> bool:
        """Whether a row just goes on with the mode above: one more effect, control, action or remark."""
        if any(row.own[column.index] for column in self.table.ratings):
            return False
        if self._code and row.own[self._code.index] not in ("", mode.code):
            return False
        own = {meaning for meaning, column in self._described.items() if row.own[column.index]}
        if self._described["name"].index not in row.origins and any(
            row.own[self._described[meaning].index] != getattr(mode, meaning)
            for meaning in own.intersection(BROAD)
        ):
            return False
        return own.isdisjoint({"name", "cause"})

    def _mode_of(self, row: Row) -> tuple[ModeRow, bool]:
        code = row.cells[self._code.index] if self._code else ""
        texts = {meaning: row.cells[column.index] for meaning, column in self._described.items()}
        described = tuple(map(comparable, texts.values())) if self._expert else ()
        key = comparable(code) or described
        known = self._by_key.get(key)
        if known and self._expert:
            self._reconcile(known, row, texts)
            return known, False
        if known and code and self._code and row.own[self._code.index]:
            message = _(
                "The ID %(id)s is also on row %(row)s. The two rows stay separate failure modes.",
                id=quoted(code),
                row=known.row,
            )
            self.log.warn("duplicate", message, row.cell(self._code))
        if len(self.modes) == MAX_MODES:
            raise self.log.refusal(
                gettext_noop("The sheet has more than the limit of %(limit)s failure modes."), MAX_MODES
            )
        mode = ModeRow(row.index + 1, code)
        for meaning, text in texts.items():
            setattr(mode, meaning, text)
        if not mode.name:
            mode.name = mode.cause or mode.effect or mode.item or code or f"Row {mode.row}"
            message = _("The failure mode is blank. It was named %(name)s.", name=quoted(mode.name))
            self.log.warn("row", message, row.cell(self._described["name"]))
        self.modes.append(mode)
        self._by_key.setdefault(key, mode)
        self._by_key[described] = mode
        return mode, True

    def _reconcile(self, mode: ModeRow, row: Row, texts: dict[str, str]) -> None:
        for meaning, text in texts.items():
            first = getattr(mode, meaning)
            if text and not first:
                setattr(mode, meaning, text)
            elif text and text != first and comparable(text) != comparable(first):
                column = self._described[meaning]
                message = _(
                    "%(text)s differs from %(first)s on row %(row)s, which has the same ID. The first "
                    "is used, and this is kept as text.",
                    text=quoted(text),
                    first=quoted(first),
                    row=mode.row,
                )
                self.log.warn("duplicate", message, row.cell(column))
                self.table.keep(mode, row, column)

    def _add_ratings(self, mode: ModeRow, row: Row, row_expert: str) -> None:
        rated = self._rated.setdefault(mode.row, {}) if self._expert else {}
        used: set[int] = set()
        for column, column_expert, confidence, reason in self._ratings:
            if not (text := row.cells[column.index]):
                continue
            expert = column_expert or row_expert
            if (first := rated.setdefault((expert, column.factor), row.index)) != row.index:
                self._rated_twice(mode, row, column, expert, first)
                continue
            level = None
            if not (expert and self.scales[column.factor].read(text).level is None and is_abstention(text)):
                origin = row.origins.get(column.index, row.index)
                level = (
                    self.scales[column.factor].rate(text, origin, column.index, by_expert=bool(expert)).level
                )
                if level is None:
                    self.table.keep(mode, row, column, f"{row_expert}: {text}" if row_expert else text)
                    continue
            if expert:
                rating = RatingRow(expert, column.factor, level)
                if confidence and row.cells[confidence.index]:
                    rating.confidence = self._confidence(mode, row, confidence, confidence.index not in used)
                    used.add(confidence.index)
                if reason:
                    rating.reason = row.cells[reason.index]
                    used.add(reason.index)
                mode.ratings.append(rating)
                self._count += 1
            elif level is not None:
                mode.agreed[column.factor] = level
        if self._count > MAX_RATINGS:
            raise self._too_many_ratings()
        if self._expert and not row_expert and any(row.own[column.index] for column in self.table.ratings):
            message = _("This row names no expert, so its ratings were read as the team's agreed values.")
            self.log.warn("expert", message, row.cell(self._expert))
        self._keep_orphans(mode, row, used)

    def _rated_twice(self, mode: ModeRow, row: Row, column: Column, expert: str, first: int) -> None:
        if row.own[column.index]:
            if expert:
                said = gettext_noop("%(expert)s already rated %(factor)s of %(mode)s on row %(row)s.")
            else:
                said = gettext_noop("The team already rated %(factor)s of %(mode)s on row %(row)s.")
            factor, name = self.scales[column.factor].label, quoted(mode.code or mode.name)
            message = _(said, expert=quoted(expert), factor=factor, mode=name, row=first + 1)
            message += " " + _("The first rating is used, and this is kept as text.")
            self.log.warn("duplicate", message, row.cell(column))
            self.table.keep(mode, row, column, f"{expert}: {row.own[column.index]}" if expert else "")

    def _confidence(self, mode: ModeRow, row: Row, column: Column, is_first_use: bool) -> str:
        text = row.cells[column.index]
        if (code := confidence_code(text)) is None and is_first_use:
            message = _(
                "%(text)s is not a confidence (VL, L, ML, M, MH, H or VH). It is kept as text.",
                text=quoted(text),
            )
            self.log.warn("confidence", message, row.cell(column))
            self.table.keep(mode, row, column)
        return code or ""

    def _keep_orphans(self, mode: ModeRow, row: Row, used: set[int]) -> None:
        for column in self._details:
            if row.cells[column.index] and column.index not in used:
                if column.meaning == "reason":
                    message = _("This reason goes with no expert's rating. It is kept as text.")
                else:
                    message = _("This confidence goes with no expert's rating. It is kept as text.")
                self.log.warn("confidence", message, row.cell(column))
                self.table.keep(mode, row, column)
