"""Lays out an MSRFMEA file as a worksheet: a row for each link from a failure mode to a cause."""

import re
from collections import defaultdict
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from xml.etree.ElementTree import Element

from teams.common.limits import MAX_ACTIONS, MAX_MODES
from teams.worksheets.effects import with_severity
from teams.worksheets.formats.cells import Grid
from teams.worksheets.formats.msrfmea_objects import Objects, joined
from teams.worksheets.notices import Notice, WorksheetError, listed, over_limit, quoted
from teams.worksheets.text import gettext as _
from teams.worksheets.text import gettext_noop

_HEADERS = (
    *("System", "Item", "Function", "Requirement", "Failure mode", "Effect", "Severity", "Cause"),
    *("Prevention control", "Occurrence", "Detection control", "Detection"),
    *("Prevention action", "Detection action", "Owner", "Due date", "Status"),
    *("Severity after action", "Occurrence after action", "Detection after action"),
    *(
        "Function of the effect (as text)",
        "Element of the cause (as text)",
        "Function of the cause (as text)",
    ),
    *("Characteristic of the cause (as text)", "Notes (as text)"),
)
_ALWAYS = ("Failure mode", "Effect", "Severity", "Cause", "Occurrence", "Detection")
_TASKS = {
    "FM-OCCURRENCE-TASKS": ("Prevention", "Occurrence"),
    "FM-DETECTION-TASKS": ("Detection", "Detection"),
}
_STATUSES = {"untouched": "Open", "inProgress": "Implementation pending"}  # the others are plain words

Line = dict[str, str]


def load_msrfmea(root: Element) -> Grid:
    objects = Objects(root)
    net = _Net(objects)
    lines = list(net.lines())
    if not lines:
        raise WorksheetError(_("The MSRFMEA file holds no failures."))
    grid, top = Grid("MSRFMEA"), 0
    if name := ", ".join(filter(None, map(objects.name, root.iterfind("FM-STRUCTURES/FM-STRUCTURE")))):
        grid.add_row(0, ["Title:", name])
        top = 2
    filled = {header for line in lines for header, text in line.items() if text}
    headers = [header for header in _HEADERS if header in filled or header in _ALWAYS]
    grid.add_row(top, headers)
    for index, line in enumerate(lines, top + 1):
        grid.add_row(index, [line.get(header, "") for header in headers])
    grid.notices += [Notice(grid.name, "", message, "row") for message in (*net.doubts(), *objects.losses())]
    return grid


class _Net:
    def __init__(self, objects: Objects) -> None:
        self.objects = objects
        self.faults = list(objects.root.iter("FM-FAULT"))
        self.causes = {fault: objects.linked(fault, "FM-CAUSES/FM-FAULT-REF") for fault in self.faults}
        self.effects: dict[Element, list[Element]] = defaultdict(list)
        for fault, causes in self.causes.items():
            for cause in causes:
                self.effects[cause].append(fault)
        self.doubted: dict[str, dict[Element, None]] = defaultdict(dict)
        self.severities: dict[Element, int] = {}
        self.states: dict[Element, tuple[Line, list[Line]]] = {}
        self._flow_severities()

    def _flow_severities(self) -> None:
        try:
            order = list(TopologicalSorter({f: self.effects[f] for f in self.faults}).static_order())
        except CycleError as error:
            names = listed([quoted(self.objects.name(fault)) for fault in error.args[1]])
            raise WorksheetError(
                _("The failure net runs in a circle: %(failures)s.", failures=names)
            ) from None
        for fault in order:
            own = self._level(fault, "FM-SIGNIFICANCE/RISK-PRIORITY-FACTOR", fault)
            above = [self.severities[effect] for effect in self.effects[fault]]
            # Below the top of the net, and outside it, 1 is only a filler.
            is_top = not above and (bool(self.causes.get(fault)) or own > 1)
            self.severities[fault] = own if is_top else max(above, default=0)
            if above and own > max(1, *above):
                self._doubt(
                    fault,
                    gettext_noop(
                        "These failures have a severity above that of their top effects, which was used: "
                        "%(failures)s."
                    ),
                )
            if any(above) and not all(above):
                self._doubt(
                    fault,
                    gettext_noop(
                        "These failures have an effect with no severity, so theirs may be too low: "
                        "%(failures)s."
                    ),
                )

    def _doubt(self, fault: Element, message: str) -> None:
        self.doubted[message][fault] = None

    def doubts(self) -> Iterator[str]:
        for message, faults in self.doubted.items():
            yield _(message, failures=listed([quoted(self.objects.name(fault)) for fault in faults]))

    def _level(self, holder: Element, path: str, fault: Element) -> int:
        """The highest that is given, or 0."""
        texts = {self.objects.text(each) for each in holder.iterfind(path)} - {"", "-", "?", "0"}
        levels = {int(text) for text in texts if text.isdecimal() and len(text) < 4}
        if len(levels) < len(texts):
            self._doubt(fault, gettext_noop("These failures have a rating that is no level: %(failures)s."))
        if len(levels) > 1:
            self._doubt(
                fault,
                gettext_noop(
                    "These failures have groups of actions that are rated differently. The worst rating "
                    "was used: %(failures)s."
                ),
            )
        return max(levels, default=0)

    def _links(self) -> Iterator[tuple[Element, Element | None]]:
        for fault in self.faults:
            causes, effects = self.causes[fault], self.effects[fault]
            if causes and effects:
                yield from ((fault, cause) for cause in causes)
            elif not causes and not any(self.effects[effect] for effect in effects):
                yield fault, None  # a mode with no cause yet, or a failure outside the net
            elif not causes and not all(self.effects[effect] for effect in effects):
                self._doubt(
                    fault,
                    gettext_noop(
                        "These causes are also linked straight to a top effect, which gives no row: "
                        "%(failures)s."
                    ),
                )

    def lines(self) -> Iterator[Line]:
        described: dict[Element, Line] = {}
        action_count = 0
        for count, (mode, cause) in enumerate(self._links()):
            if count == MAX_MODES:
                raise over_limit(
                    gettext_noop("The sheet has more than the limit of %(limit)s failure modes."), MAX_MODES
                )
            if mode not in described:
                described[mode] = self._mode(mode)
            rated = mode if cause is None else cause
            if rated not in self.states:
                self.states[rated] = self._state(rated, is_cause=cause is not None)
            state, actions = self.states[rated]
            if (action_count := action_count + len(actions)) > MAX_ACTIONS:
                raise over_limit(
                    gettext_noop("The sheet has more than the limit of %(limit)s actions."), MAX_ACTIONS
                )
            line = described[mode] | state
            line["Notes (as text)"] = joined(each["Notes (as text)"] for each in (described[mode], state))
            self.objects.spend(line)
            for action in actions or [{}]:
                is_rerated = action.get("Occurrence after action") or action.get("Detection after action")
                yield (
                    line | action | {"Severity after action": described[mode]["Severity"] * bool(is_rerated)}
                )
                line = {}

    def _mode(self, mode: Element) -> Line:
        objects, effects = self.objects, self.effects[mode]
        element = objects.elements(mode)
        levels = [str(self.severities[effect] or "") for effect in effects]
        names = [objects.name(effect) for effect in effects]
        return {
            "System": objects.names(parent for each in element for parent in objects.holders(each)),
            "Item": objects.names(element),
            "Function": objects.names(objects.functions(mode)),
            "Requirement": objects.characteristics(mode),
            "Failure mode": objects.name(mode) or mode.get("ID", "?"),
            "Effect": joined(map(with_severity, names, levels) if len(names) > 1 else names),
            "Severity": str(self.severities[mode] or ""),
            "Function of the effect (as text)": objects.names(
                f for e in effects for f in objects.functions(e)
            ),
            "Notes (as text)": joined(map(objects.note, [mode, *effects])),
        }

    def _state(self, fault: Element, *, is_cause: bool) -> tuple[Line, list[Line]]:
        """The first set of tasks is today's controls. The later ones are actions."""
        objects = self.objects
        state, actions, notes = {}, [], [objects.note(fault)]
        if is_cause:
            state = {
                "Cause": objects.name(fault) or fault.get("ID", "?"),
                "Element of the cause (as text)": objects.names(objects.elements(fault)),
                "Function of the cause (as text)": objects.names(objects.functions(fault)),
                "Characteristic of the cause (as text)": objects.characteristics(fault),
            }
        for number, tasks in enumerate(fault.iterfind("FM-TASK-HISTORY/FM-TASK-SETS")):
            after, planned = {}, []
            for tag, (kind, factor) in _TASKS.items():
                level = str(self._level(tasks, f"FM-TASK-SET/{tag}/RISK-PRIORITY-FACTOR", fault) or "")
                linked = objects.linked(tasks, f"FM-TASK-SET/{tag}//FM-ACTION-REF")
                notes += map(objects.note, linked)
                if number:
                    after[f"{factor} after action"] = level
                    planned += [objects.spend(self._action(action, kind)) for action in linked]
                else:
                    state |= {f"{kind} control": objects.names(linked), factor: level}
            is_changed = any(level not in ("", state[key.split()[0]]) for key, level in after.items())
            actions += [action | after for action in planned or [{}] * is_changed]
        return state | {"Notes (as text)": joined(notes)}, actions

    def _action(self, action: Element, kind: str) -> Line:
        objects = self.objects
        status = objects.field(action, "FM-ACTION-STATE")
        due = objects.field(action, "FM-TASK-SCHEDULE/DATE-1")
        day = re.match(r"(\d{4})[.-](\d\d)[.-](\d\d)", due)
        return {
            f"{kind} action": objects.name(action),
            "Owner": objects.names(objects.linked(action, ".//TEAM-MEMBER-REF")).replace("\n", ", "),
            "Due date": "-".join(day.groups()) if day else due,
            "Status": _STATUSES.get(status) or re.sub(r"(?<=[a-z])(?=[A-Z])", " ", status),
        }
