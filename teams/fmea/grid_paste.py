"""Adds a pasted block to the worksheet.

Its blank repeats are read by the importer's rules, which `FillDown` applies to a file. In a linked
worksheet, a failure mode's effects and its causes are two lists that only happen to share lines.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop, ngettext

from teams.common.limits import MAX_MODES
from teams.common.validation import check_limit, clean_text
from teams.fmea.cells import Edit, edit_cells
from teams.fmea.factors import clean_level, find_factor
from teams.fmea.finder import Finder
from teams.fmea.grid_edits import add_rows, effects_text
from teams.fmea.models import SEVERITY
from teams.fmea.modes import add_modes, field_label
from teams.fmea.net import CHAIN_FIELDS, Net, text_key
from teams.fmea.severity import own_severities
from teams.fmea.structure import update_part
from teams.models import Effect, Failure, FailureMode, Member, Project
from teams.projects.changes import changing
from teams.rating.agreed_values import AgreedValueInput, agree
from teams.worksheets.notices import listed, quoted
from teams.worksheets.records import DESCRIPTIONS, ROW_FIELDS
from teams.worksheets.rows.fill_down import _DITTO, _RATED_WITH
from teams.worksheets.rows.non_data_rows import BROAD

Cells = dict[str, str]
# The grid has a column for each. A block from elsewhere has only the row's.
EFFECT_S, ROW_S = "severity", f"level:{SEVERITY}"
_MODE_FIELDS = (*BROAD, "name")
_NOT_OF_CAUSE = {*CHAIN_FIELDS, EFFECT_S, ROW_S}


@dataclass
class Pasted:
    rows: list[FailureMode | None] = field(default_factory=list)  # for each line, if it became a row
    departures: int = 0
    notices: list[str] = field(default_factory=list)
    # What stored failure modes gained, as shared edits. Archiving the rows would not take that back.
    shared: list[Edit] = field(default_factory=list)


def paste_rows(*, actor: Member, block: list[Cells], after: FailureMode | None) -> Pasted:
    project = actor.project
    with changing(actor, inputs=True, worksheet=True):
        lines = [_clean(line, number) for number, line in enumerate(block, start=1)]
        if project.is_linked:
            return _LinkedPaste(actor, lines, after).apply()
        rows = _with_free_ids(project, fill_repeats(lines))
        return Pasted([*add_rows(actor=actor, rows=rows, after=after, cause_of=None)[0]])


def _place(number: int, column: str) -> str:
    label = field_label(column) if column in ROW_FIELDS else column.partition(":")[2] or SEVERITY
    return _("Row %(row)d, %(column)s") % {"row": number, "column": label}


def _clean(line: Cells, number: int) -> Cells:
    texts = {key: clean_text(text, place=_place(number, key)) for key, text in line.items()}
    return {key: text for key, text in texts.items() if text or key == EFFECT_S}


def _with_free_ids(project: Project, rows: list[Cells]) -> list[Cells]:
    """A row whose ID is taken loses it, and so gets the next free one."""
    taken, free = set(project.modes.values_list("code", flat=True)), []
    for row in rows:
        free.append(row | {"code": ""} if row.get("code") in taken else row)
        taken.add(row.get("code", ""))
    return free


def _is_same(level: float | None, other: float | None) -> bool:
    """The grid shows a team value, and so copies it, to one decimal."""
    return level is not None and other is not None and abs(level - other) < 0.0501


@dataclass
class _Mode:
    """One failure mode of the block. Lines are known by their index."""

    first_line: int
    effects: dict[str, tuple[str, float | None]] = field(default_factory=dict)  # by key: text and severity
    causes: dict[int, Cells] = field(default_factory=dict)
    row_levels: dict[int, float] = field(default_factory=dict)  # severities that are no effect's
    failure: Failure | None = None
    found: list[Effect] = field(default_factory=list)


class _LinkedPaste:
    """It changes no stored effect: one that is pasted with another severity becomes a second effect."""

    def __init__(self, actor: Member, lines: list[Cells], after: FailureMode | None) -> None:
        self.actor, self.project, self.lines, self.after = actor, actor.project, lines, after
        self.filled = fill_repeats(lines)
        self.has_effect_column = any(EFFECT_S in line for line in lines)
        self.net, self.own = Net(self.project), own_severities(self.project)
        self.finder = Finder(self.net)
        self.factors = {factor.key: factor for factor in self.project.factors.all()}
        self.result = Pasted([None] * len(lines))
        self.first_rows = {failure: pk for pk, failure in reversed(self.net.rows.items())}
        # By id() of each effect, since a new one has no key yet.
        self.levels = {id(effect): self.own.get(pk) for pk, effect in self.net.effects.items()}
        self.known: dict[str, list[Effect]] = defaultdict(list)
        for effect in self.net.effects.values():
            if not effect.archived_at:
                self.known[text_key(effect.name)].append(effect)

    def apply(self) -> Pasted:
        modes, finder = self._read(), self.finder
        stored = self._stored_failures()
        for mode in modes:
            self._find_failure(mode, stored)
        count = sum(map(len, self.known.values()))
        check_limit(count, 3 * MAX_MODES, gettext_noop("parts of one kind"))
        finder.save()
        rated = ((effect.pk, self.levels[id(effect)]) for effect in finder.new_effects)
        if values := [AgreedValueInput(pk, SEVERITY, level) for pk, level in rated if level]:
            agree(actor=self.actor, agreed_values=values)
        for mode in modes:
            if mode.failure and mode.failure.pk in self.first_rows:
                self._join(mode.failure, mode.found)
            elif not mode.causes:
                mode.causes[mode.first_line] = {}
        self._add_causes(modes)
        return self.result

    def _read(self) -> list[_Mode]:
        modes: dict[Any, _Mode] = {}
        seen: dict[Any, set[str]] = {}
        key: Any = None
        for index, (own, filled) in enumerate(zip(self.lines, self.filled, strict=True)):
            has_level = bool(own.get(ROW_S) or own.get(EFFECT_S))
            is_cause = bool(own.keys() - _NOT_OF_CAUSE) or (has_level and "effect" not in own)
            texts = tuple(text_key(filled.get(name, "")) for name in _MODE_FIELDS)
            if "name" in filled:
                key = texts, None
            elif is_cause or not key or key[0] != texts:
                key = texts, index
            mode = modes.setdefault(key, _Mode(index))
            self._read_effects(mode, index)
            if not is_cause:
                continue
            # In the grid's own layout, a cause's blank cell is blank.
            source = own if self.has_effect_column else filled
            cells = {column: text for column, text in source.items() if column not in _NOT_OF_CAUSE}
            # A list may repeat a cause beside each of its mode's effects.
            beside = seen.setdefault((key, *sorted(cells.items())), set())
            effect = text_key(filled.get("effect", ""))
            if not beside or effect in beside:
                mode.causes[index] = cells
            beside.add(effect)
        return list(modes.values())

    def _level(self, index: int, column: str, line: Cells) -> float | None:
        if not line.get(column):
            return None
        factor = find_factor(self.factors, SEVERITY)
        return clean_level(line[column], factor, place=_place(index + 1, column))

    def _read_effects(self, mode: _Mode, index: int) -> None:
        own, filled = self.lines[index], self.filled[index]
        text = filled["effect"] if "effect" in own else ""
        column = EFFECT_S if self.has_effect_column else ROW_S
        level = self._level(index, column, own)
        texts = [each for each in text.splitlines() if each.strip()]
        # A severity that is given for several effects together belongs to none of them.
        if text_key(text) in self.known or (level and any(text_key(t) not in self.known for t in texts)):
            texts = [text]
        for each in texts:
            name, earlier = mode.effects.get(text_key(each), (each, None))
            given = level if len(texts) == 1 else None
            mode.effects[text_key(each)] = name, max(earlier or 0, given or 0) or None
            if earlier and given and given != earlier:
                message = _("One failure mode has %(effect)s with two severities. It got the higher.")
                self._tell(message % {"effect": quoted(name)})
        if self.has_effect_column:
            level = self._level(index, ROW_S, own) or (None if len(texts) == 1 else level)
        elif len(texts) == 1:
            level = None
        elif not level and not mode.effects:
            level = self._level(index, ROW_S, filled)
        if level:
            mode.row_levels[index] = level

    def _stored_failures(self) -> dict[Any, Failure]:
        """Those in the worksheet, by place and name. Of namesakes, the one that was pasted on."""
        ids = [*self.first_rows, self.after and self.after.failure_id]
        failures = (self.net.failures[pk] for pk in ids if pk in self.first_rows)
        return {(*map(id, self.finder.place_of(f)), text_key(f.name)): f for f in failures if f.name}

    def _find_failure(self, mode: _Mode, stored: dict[Any, Failure]) -> None:
        line = self.filled[mode.first_line]
        texts = {name: line[name] for name in _MODE_FIELDS if name in line}
        if not texts and not mode.effects:
            return
        place, name = self.finder.place(FailureMode(**texts)), texts.get("name", "")
        failure = stored.get((*map(id, place), text_key(name)))
        present = self.net.effects_of(failure.pk) if failure else []
        mode.found = [self._effect(text, level, present) for text, level in mode.effects.values()]
        mode.failure = failure or self.finder.new_failure(place, name, mode.found)

    def _effect(self, text: str, level: float | None, present: list[int]) -> Effect:
        namesakes = self.known[text_key(text)]
        if fitting := [each for each in namesakes if not level or _is_same(level, self.levels[id(each)])]:
            return max(fitting, key=lambda each: (each.pk in present, self.levels[id(each)] or 0))
        if namesakes:
            other = self.levels[id(namesakes[0])]
            message = (
                _("%(effect)s already has S %(other)g, so S %(level)g made a second effect of that name.")
                if other
                else _(
                    "%(effect)s exists and is not rated, so S %(level)g made a second effect of that name."
                )
            )
            self._tell(message % {"effect": quoted(text), "other": other and round(other, 1), "level": level})
        namesakes.append(effect := self.finder.new_effect(text))
        self.levels[id(effect)] = level
        return effect

    def _worst(self, effects: list[Effect]) -> float:
        return max((self.levels[id(effect)] or 0 for effect in effects), default=0)

    def _stored_effects(self, failure: Failure | None) -> list[Effect]:
        is_stored = failure and failure.pk in self.first_rows
        return (
            [self.net.effects[pk] for pk in self.net.effects_of(failure.pk)] if failure and is_stored else []
        )

    def _join(self, failure: Failure, effects: list[Effect]) -> None:
        present = self._stored_effects(failure)
        if not (gained := [effect for effect in effects if effect not in present]):
            return
        row = self.project.modes.get(pk=self.first_rows[failure.pk])
        was = effects_text(row)
        own = [self.net.effects[pk] for pk in self.net.own_effects.get(failure.pk, ())]
        update_part(actor=self.actor, part=failure, effects=[*own, *gained])
        self.result.shared.append(Edit(row.pk, "effects", effects_text(row), was))
        if self._worst(gained) > self._worst(present):
            message = _("%(mode)s got a worse effect, so the causes that it had rise to severity %(level)g.")
            self._tell(message % {"mode": quoted(failure.name), "level": round(self._worst(gained), 1)})
            if not self._worst(present):
                rows = (pk for pk, its in self.net.rows.items() if its == failure.pk)
                self.result.departures += sum(pk in self.own for pk in rows)

    def _add_causes(self, modes: list[_Mode]) -> None:
        causes, raised = {}, []
        for mode in modes:
            worst = self._worst([*self._stored_effects(mode.failure), *mode.found])
            for index, cells in mode.causes.items():
                line, level = self.filled[index], mode.row_levels.get(index)
                row = cells | {name: line[name] for name in _MODE_FIELDS if name in line}
                if level and not _is_same(level, worst):
                    # A higher one may belong to an effect that the block lacks, so it is not thrown away.
                    if level > worst:
                        row[ROW_S] = f"{level:g}"
                        self.result.departures += bool(worst)
                    else:
                        raised.append(index)
                causes[index] = row, mode.failure
        if not (indexes := sorted(causes)):
            return
        rows = _with_free_ids(self.project, [causes[index][0] for index in indexes])
        links = ({"failure_id": failure and failure.pk} for failure in (causes[each][1] for each in indexes))
        texts = [
            {name: row.get(name) for name in ROW_FIELDS} | link for row, link in zip(rows, links, strict=True)
        ]
        added = add_modes(actor=self.actor, rows=texts, after=self.after, link=False)
        edits = []
        for index, new, cells in zip(indexes, added, rows, strict=True):
            self.result.rows[index] = new
            edits += [
                Edit(new.pk, column, text) for column, text in cells.items() if column not in ROW_FIELDS
            ]
        edit_cells(actor=self.actor, edits=edits)
        if codes := [each.code for index in raised if (each := self.result.rows[index])]:
            message = ngettext(
                "%(rows)s had a lower severity in the block, and takes its worst effect's instead.",
                "%(rows)s had a lower severity in the block, and take their worst effect's instead.",
                len(codes),
            )
            self._tell(message % {"rows": listed(codes)})

    def _tell(self, notice: str) -> None:
        if notice not in self.result.notices:
            self.result.notices.append(notice)


def fill_repeats(block: list[Cells]) -> list[Cells]:
    own = [{column: text.strip() for column, text in row.items()} for row in block]
    if not any(row.get("name") for row in own):
        return own
    written_once, filled = _written_once(own), own[:1]
    for row in own[1:]:
        filled.append(_below(filled[-1], row, written_once))
    return filled


def _written_once(rows: list[Cells]) -> set[str]:
    if any(EFFECT_S in row or (row.get("cause") and not row.get("name")) for row in rows):
        return set(BROAD)
    if any(row.get("code") for row in rows):
        return set()
    return {
        name for name in BROAD if not any(a.get(name) and a[name] == b.get(name) for a, b in pairwise(rows))
    }


def _below(above: Cells, own: Cells, written_once: set[str]) -> Cells:
    row = dict(own)
    if not own.get("code"):
        row |= {column: above[column] for column, text in own.items() if text in _DITTO and above.get(column)}
    continues, changed = not own.get("name"), ""
    if continues and not any(own.get(name) for name in DESCRIPTIONS):
        return row
    for name in DESCRIPTIONS:
        if row.get(name) and row[name] != above.get(name) and name != "classification":
            changed = name
            break
        if not row.get(name) and above.get(name) and (continues or name in written_once):
            row[name] = above[name]
    is_rated = any(text for column, text in own.items() if column.startswith("level:"))
    if continues and (is_rated or changed == "cause"):
        for key, name in _RATED_WITH.items():
            is_same = not changed or DESCRIPTIONS.index(name) < DESCRIPTIONS.index(changed)
            if is_same and not row.get(column := f"level:{key}") and above.get(column):
                row[column] = above[column]
    return row
