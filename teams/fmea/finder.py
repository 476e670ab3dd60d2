"""Finds the elements, functions and effects that texts name, and makes those that are missing."""

import re
from itertools import count

from django.db import models
from django.db.models import Max

from teams.common.limits import MAX_DEPTH
from teams.fmea.net import Net, text_key
from teams.models import Effect, Element, Failure, FailureEffect, FailureMode, Function

# An element and a function, either of which a row may lack.
Place = tuple[Element | None, Function | None]
CHARACTERISTIC_FIELDS = ("characteristic_number", "characteristic", "specification", "special_class")


def one_line(text: str) -> str:
    """A row shows its effects one to a line, so no effect has a line break."""
    return " ".join(text.split())


class Finder:
    """What it makes is unsaved until `save`, so a preview uses it too."""

    def __init__(self, net: Net) -> None:
        self.net, self.project = net, net.project
        self.new_elements: list[Element] = []
        self.new_functions: list[Function] = []
        self.new_failures: list[Failure] = []
        self.new_effects: list[Effect] = []
        self.new_links: list[tuple[Failure, Effect]] = []
        self._elements: dict[tuple[str, str], Element] = {}  # by its parent's text and its own
        self._anywhere: dict[str, Element] = {}
        for element in net.elements.values():
            if not element.archived_at:
                parent = net.elements[element.parent_id] if element.parent_id else ""
                self._elements.setdefault((text_key(str(parent)), text_key(str(element))), element)
                self._anywhere.setdefault(text_key(str(element)), element)
        self._functions = {
            (id(self.element_by_id(each.element_id)), text_key(each.text), text_key(each.requirement)): each
            for each in reversed(net.functions.values())
            if not each.archived_at
        }

    def element_by_id(self, pk: int | None) -> Element | None:
        return self.net.elements[pk] if pk else None

    def place_of(self, failure: Failure) -> Place:
        function = self.net.functions[failure.function_id] if failure.function_id else None
        return self.element_by_id(failure.element_id), function

    def place(self, row: FailureMode, *, like: Function | None = None) -> Place:
        """Where a row's texts put it. A function that has to be made gets the characteristic of `like`."""
        system, item, text, requirement = (
            getattr(row, n) for n in ("system", "item", "function", "requirement")
        )
        element = self._element(system, item) if item else self._element("", system) if system else None
        if not text and not requirement:
            return element, None
        key = (id(element), text_key(text), text_key(requirement))
        if key not in self._functions:
            kept = {name: getattr(like, name) for name in CHARACTERISTIC_FIELDS} if like else {}
            self._functions[key] = Function(
                project=self.project, element=element, text=text, requirement=requirement, **kept
            )
            self.new_functions.append(self._functions[key])
        return element, self._functions[key]

    def new_failure(self, place: Place, name: str, effects: list[Effect]) -> Failure:
        self.new_failures.append(
            failure := Failure(project=self.project, element=place[0], function=place[1], name=name)
        )
        self.new_links += [(failure, effect) for effect in effects]
        return failure

    def new_effect(self, text: str) -> Effect:
        self.new_effects.append(Effect(project=self.project, is_effect=True, position=0, name=one_line(text)))
        return self.new_effects[-1]

    def save(self) -> None:
        last = self.project.elements.aggregate(last=Max("position"))["last"] if self.new_elements else 0
        for position, element in enumerate(self.new_elements, start=(last or 0) + 1):
            element.position = position
        codes = (re.fullmatch(r"FE(\d{1,9})", effect.code) for effect in self.net.effects.values())
        numbers = count(max((int(code[1]) for code in codes if code), default=0) + 1)
        for effect in self.new_effects:
            effect.code = f"FE{next(numbers)}"
        # Each list refers only to those before it.
        groups: list[list[models.Model]] = [
            [each for each in self.new_elements if not each.parent],
            [each for each in self.new_elements if each.parent],
            [*self.new_functions],
            [*self.new_failures],
            [*self.new_effects],
        ]
        for group in filter(None, groups):
            type(group[0])._base_manager.bulk_create(group, batch_size=1000)
        links = (FailureEffect(failure=failure, effect=effect) for failure, effect in self.new_links)
        FailureEffect.objects.bulk_create(links, batch_size=1000)

    def _element(self, parent_text: str, text: str) -> Element:
        key = (text_key(parent_text), text_key(text))
        if key not in self._elements:
            parent = self._parent(parent_text) if parent_text else None
            self._elements[key] = Element(project=self.project, parent=parent, name=text)
            self.new_elements.append(self._elements[key])
        return self._elements[key]

    def _parent(self, text: str) -> Element:
        """A root of that name, or else a stored element anywhere that has room below it."""
        known = self._elements.get(("", text_key(text))) or self._anywhere.get(text_key(text))
        if known and (not known.pk or len(list(self.net.path(known.pk))) < MAX_DEPTH):
            return known
        return self._element("", text)
