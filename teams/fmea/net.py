"""A project's structure in memory, read in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Any

from django.utils.translation import gettext as _

from teams.common.bulk import batches
from teams.common.errors import RefusedError
from teams.models import Effect, Element, Failure, FailureEffect, FailureMode, Function, Project
from teams.worksheets.notices import quoted

# The texts of a linked row that come from its failure mode and what stands above it.
CHAIN_FIELDS = ("system", "item", "function", "requirement", "name", "effect")


def text_key(text: str) -> str:
    """Equal for texts that differ only in case and spacing."""
    return " ".join(text.split()).casefold()


class Net:
    """Each part is read when it is first needed, archived things included. Make a new one after a change."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self._reached: dict[int, list[int]] = {}

    @cached_property
    def elements(self) -> dict[int, Element]:
        return {element.pk: element for element in self.project.elements.all()}

    @cached_property
    def functions(self) -> dict[int, Function]:
        return {function.pk: function for function in self.project.functions.all()}

    @cached_property
    def failures(self) -> dict[int, Failure]:
        return {failure.pk: failure for failure in self.project.failures.all()}

    @cached_property
    def effects(self) -> dict[int, Effect]:
        return {effect.pk: effect for effect in Effect.objects.filter(project=self.project)}

    @cached_property
    def own_effects(self) -> dict[int, list[int]]:
        """The ids of the effects that each failure mode names itself."""
        links = FailureEffect.objects.filter(failure__project=self.project)
        return _grouped(links.values_list("failure", "effect"))

    @cached_property
    def upper_failures(self) -> dict[int, list[int]]:
        """For each failure mode, those that it is a cause of."""
        rows = self.project.modes.active().filter(lower_failure__isnull=False, failure__isnull=False)
        return _grouped(rows.values_list("lower_failure", "failure"))

    @cached_property
    def rows(self) -> dict[int, int]:
        """The failure mode of each linked row that is not archived, in the worksheet's order."""
        return dict(self.project.modes.active().filter(failure__isnull=False).values_list("pk", "failure"))

    def refuse_circles(self) -> None:
        """Call it after any change that could have made one, inside its transaction."""
        try:
            TopologicalSorter(self.upper_failures).prepare()
        except CycleError as error:
            circle = " → ".join(quoted(self.failures[pk].name) for pk in reversed(error.args[1]))
            message = _("A failure mode would be its own cause: %(circle)s.")
            raise RefusedError(message % {"circle": circle}, field="lower_failure") from None

    def restore(self, parts: Iterable[Any]) -> None:
        """Take parts out of the archive, with all that they hang on."""
        wanted: dict[Any, set[int]] = defaultdict(set)
        for part in parts:
            wanted[type(part)].add(part.pk)
            if isinstance(part, Failure):
                wanted[Effect].update(self.own_effects.get(part.pk, ()))
                wanted[Function].add(part.function_id or 0)
            element_id = part.pk if isinstance(part, Element) else getattr(part, "element_id", None)
            wanted[Element].update(element.pk for element in self.path(element_id))
        for model, ids in wanted.items():
            for batch in batches(ids):
                model.objects.filter(pk__in=batch).update(archived_at=None)

    def effects_of(self, failure_id: int | None) -> list[int]:
        """The effects whose severity reaches a failure mode, oldest first."""
        if failure_id is None:
            return []
        # Upper modes first, by a stack of our own: a net may be deeper than Python's.
        waiting, opened = [failure_id], set()
        while failure_id not in self._reached:
            uppers = self.upper_failures.get(each := waiting[-1], ())
            if each not in opened:
                opened.add(each)
                waiting += [pk for pk in uppers if pk not in self._reached and pk not in opened]
                continue
            inherited = (effect for pk in uppers for effect in self._reached.get(pk, ()))
            self._reached[waiting.pop()] = sorted({*self.own_effects.get(each, ()), *inherited})
        return self._reached[failure_id]

    def effects_by_row(self) -> dict[int, list[int]]:
        """For each active row that an effect reaches, in the worksheet's order."""
        reached = ((pk, self.effects_of(failure)) for pk, failure in self.rows.items())
        return {pk: effects for pk, effects in reached if effects}

    def rows_by_effect(self) -> dict[int, list[int]]:
        """For each effect that reaches an active row."""
        return _grouped((effect, pk) for pk, effects in self.effects_by_row().items() for effect in effects)

    def path(self, element_id: int | None) -> Iterator[Element]:
        """An element, its parent, and so on to the root."""
        while element_id:
            yield (element := self.elements[element_id])
            element_id = element.parent_id

    def texts_of(self, failure: Failure) -> dict[str, str]:
        """The CHAIN_FIELDS of its rows. A failure mode that it causes stands among its effects."""
        item, system, *_higher = [*map(str, self.path(failure.element_id)), "", ""]
        function = self.functions[failure.function_id] if failure.function_id else Function()
        effects = [self.effects[pk].name for pk in self.own_effects.get(failure.pk, ())]
        effects += [self.failures[pk].name for pk in self.upper_failures.get(failure.pk, ())]
        texts = (system, item, function.text, function.requirement, failure.name, "\n".join(effects))
        return dict(zip(CHAIN_FIELDS, texts, strict=True))

    def show_chain(self, row: FailureMode, *, exactly: Iterable[str] = ()) -> list[str]:
        """Bring a linked row's texts up to date, unsaved. Case and spacing change only in `exactly`."""
        texts = self.texts_of(self.failures[row.failure_id]) if row.failure_id else {}
        if row.lower_failure_id:
            texts["cause"] = self.failures[row.lower_failure_id].name
        if "item" in texts and not row.item and text_key(row.system) == text_key(texts["item"]):
            # A row that names only a system hangs on that element.
            del texts["system"], texts["item"]
        changed = [
            name
            for name, text in texts.items()
            if text != getattr(row, name)
            and (name in exactly or text_key(text) != text_key(getattr(row, name)))
        ]
        for name in changed:
            setattr(row, name, texts[name])
        return changed


def _grouped(pairs: Iterable[tuple[int, int]]) -> dict[int, list[int]]:
    groups: dict[int, dict[int, None]] = defaultdict(dict)
    for key, value in pairs:
        groups[key][value] = None
    return {key: list(values) for key, values in groups.items()}
