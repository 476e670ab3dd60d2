"""The failure net around one row's failure mode, as two trees of boxes: its effects and its causes."""

from collections import defaultdict, deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise

from teams.fmea.net import Net
from teams.fmea.severity import severity_of
from teams.models import FailureMode


@dataclass
class Box:
    kind: str  # "effect", "mode" or "cause"
    text: str = ""
    code: str = ""
    place: str = ""  # its element, or an effect's viewpoint
    level: float | None = None
    row: int | None = None  # the row at which its own net opens
    failure: int | None = None  # the failure mode through which the net goes on
    is_marked: bool = False  # on the way of the row's severity
    is_source: bool = False
    is_departure: bool = False
    is_repeat: bool = False  # what lies beyond it is drawn at another box
    left_out: int = 0
    branches: list["Box"] = field(default_factory=list)


class FailureNet:
    """Each side has about `most` boxes and `deepest` levels. A box counts the branches that it leaves out."""

    def __init__(
        self, net: Net, row: FailureMode, own: Mapping[int, float], *, most: int, deepest: int
    ) -> None:
        assert row.failure_id
        self.net, self.row, self.own, self.most, self.deepest = net, row, own, most, deepest
        self.severity = severity_of(row.pk, net.effects_of(row.failure_id), own)
        self._causes: dict[int, list[tuple[int, int | None]]] = defaultdict(list)
        self._row_above: dict[tuple[int, int | None], int] = {}
        linked = net.project.modes.active().filter(failure__isnull=False)
        for pk, failure, lower in linked.values_list("pk", "failure", "lower_failure"):
            self._causes[failure].append((pk, lower))
            self._row_above.setdefault((failure, lower), pk)
        way = self._way_up(row.failure_id)
        self._next_up = dict(pairwise(way))
        self._top = way[-1] if way else None
        self.through = [net.failures[pk] for pk in way[1:]]
        self.worst = net.effects[self.severity.worst_effect] if self.severity.worst_effect else None
        self.mode, self.below = self._mode(row.failure_id), self._mode(row.failure_id)
        self._grow(self.mode, self._effects_of)
        self._name_causes(self._grow(self.below, self._causes_of))

    def _way_up(self, start: int) -> list[int]:
        """The shortest chain of failure modes from this one to one that names the worst effect."""
        came_from: dict[int, int | None] = {start: None}
        waiting = deque([start])
        while waiting:
            each: int | None = waiting.popleft()
            assert each
            if self.severity.worst_effect in self.net.own_effects.get(each, ()):
                way = []
                while each:
                    way.append(each)
                    each = came_from[each]
                return way[::-1]
            uppers = [pk for pk in self.net.upper_failures.get(each, ()) if pk not in came_from]
            came_from |= dict.fromkeys(uppers, each)
            waiting += uppers
        return []

    def _grow(self, root: Box, branches_of: Callable[[int], list[Box]]) -> list[Box]:
        """Nearest first. A failure mode is opened once, or a net of diamonds would double at each level."""
        drawn: list[Box] = []
        waiting, opened = deque([(root, 0)]), set()
        while waiting:
            box, depth = waiting.popleft()
            if not box.failure:
                continue
            branches = branches_of(box.failure)
            if box.failure in opened:
                box.is_repeat = bool(branches)
                continue
            opened.add(box.failure)
            if depth < self.deepest:
                room = self.most - len(drawn)
                box.branches = [each for at, each in enumerate(branches) if at < room or each.is_marked]
            box.left_out = len(branches) - len(box.branches)
            drawn += box.branches
            # The severity's way goes first, so that it is never the repeat.
            for each in box.branches:
                (waiting.appendleft if each.is_marked else waiting.append)((each, depth + 1))
        return drawn

    def _mode(self, pk: int) -> Box:
        failure = self.net.failures[pk]
        level = max((self.own[each] for each in self.net.effects_of(pk) if each in self.own), default=None)
        place = str(self.net.elements[failure.element_id]) if failure.element_id else ""
        return Box("mode", failure.name, place=place, level=level, failure=pk)

    def _effects_of(self, failure: int) -> list[Box]:
        boxes, follows = [], not self.severity.is_departure
        for pk in self.net.own_effects.get(failure, ()):
            effect = self.net.effects[pk]
            box = Box("effect", effect.name, effect.code, effect.get_viewpoint_display(), self.own.get(pk))
            box.is_marked = box.is_source = follows and failure == self._top and effect == self.worst
            boxes.append(box)
        for pk in self.net.upper_failures.get(failure, ()):
            box = self._mode(pk)
            box.row = self._row_above.get((pk, failure))
            box.is_marked = follows and self._next_up.get(failure) == pk
            boxes.append(box)
        return boxes

    def _causes_of(self, failure: int) -> list[Box]:
        boxes, effects = [], self.net.effects_of(failure)
        for pk, lower in self._causes[failure]:
            severity = severity_of(pk, effects, self.own)
            box = Box("cause", level=severity.level, row=pk, failure=lower, is_marked=pk == self.row.pk)
            box.is_departure = severity.source == pk
            boxes.append(box)
        return boxes

    def _name_causes(self, boxes: list[Box]) -> None:
        rows = self.net.project.modes.in_bulk([box.row for box in boxes])
        for box in boxes:
            row = rows[box.row]
            element = row.work_element_id or (box.failure and self.net.failures[box.failure].element_id)
            box.text, box.code = row.cause, row.code
            box.place = str(self.net.elements[element]) if element else ""
