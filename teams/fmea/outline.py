"""The structure tree as lines, for a page to show a part of."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from teams.fmea.net import Net, text_key
from teams.models import Element, Function


@dataclass(frozen=True)
class Line:
    element: Element
    depth: int
    functions: list[Function]
    modes: int
    causes: int


class Outline:
    """Archived parts are left out."""

    def __init__(self, net: Net) -> None:
        self.children: dict[int | None, list[Element]] = defaultdict(list)
        self.functions: dict[int | None, list[Function]] = defaultdict(list)
        for element in net.elements.values():
            if not element.archived_at:
                self.children[element.parent_id].append(element)
        for function in net.functions.values():
            if not function.archived_at:
                self.functions[function.element_id].append(function)
        rows = net.project.modes.active().filter(failure__isnull=False)
        causes = list(rows.values_list("failure__element", "failure"))
        self._causes = Counter(element for element, _failure in causes)
        self._modes = Counter(element for element, _failure in set(causes))

    def lines(self, top: Element | None = None, words: list[str] | None = None) -> list[Line]:
        """The tree from `top` down. With `words`, only the elements that have them, and those above."""
        roots = [top] if top else self.children[None]
        return [line for root in roots for line in self._branch(root, 0, list(map(text_key, words or ())))]

    def _branch(self, element: Element, depth: int, words: list[str]) -> Iterator[Line]:
        pk = element.pk
        below = [line for child in self.children[pk] for line in self._branch(child, depth + 1, words)]
        if below or not words or self._has(element, words):
            yield Line(element, depth, self.functions[pk], self._modes[pk], self._causes[pk])
            yield from below

    def _has(self, element: Element, words: list[str]) -> bool:
        texts = (f"{f.text} {f.requirement} {f.characteristic}" for f in self.functions[element.pk])
        text = text_key(" ".join([str(element), *texts]))
        return all(word in text for word in words)
