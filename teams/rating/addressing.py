"""How the API names a cell. One is stored under a row's id or an effect's, but `mode` is always a row."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, TypeVar

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from teams.common.errors import RefusedError
from teams.fmea.models import SEVERITY
from teams.fmea.net import Net
from teams.models import Project, Round
from teams.rating.questions import rows_showing

Cells = TypeVar("Cells", bound=QuerySet[Any, Any])


def effect_given_as_mode(pk: int) -> RefusedError:
    message = _("%(id)d is an effect. Send it as “effect”, with one of its rows as “mode”.")
    return RefusedError(message % {"id": pk}, field="mode")


class Addresses:
    """Translates both ways, and reads nothing until it is asked.

    An effect is shown with `row` if that is given, and otherwise if possible with one of the round's rows.
    """

    def __init__(self, project: Project, round: Round | None = None, *, row: int | None = None) -> None:
        self.project, self.round, self.row = project, round, row
        self.net = Net(project)

    def public(self, pk: int) -> dict[str, int | None]:
        """`mode` is None only for an effect that no row has any more."""
        if pk not in self.net.effects:
            return {"mode": pk, "effect": None}
        return {"mode": self.row or self._showing.get(pk), "effect": pk}

    def stored(self, mode: int, effect: int | None = None, factors: Iterable[str] = ()) -> int:
        if mode in self.net.effects:
            raise effect_given_as_mode(mode)
        if effect is None:
            return mode
        if effect not in self.effects_of(mode):
            message = _("Failure mode %(mode)s has no effect %(effect)d.")
            raise RefusedError(message % {"mode": self.code_of(mode), "effect": effect}, field="effect")
        if set(factors) - {SEVERITY}:
            raise RefusedError(_("An effect has only a severity."), field="factor")
        return effect

    def select(self, cells: Cells, *, effect: int | None = None, archived: bool = False) -> Cells:
        """The cells that can be shown: all, or those of `row` and its effects, or those of one effect."""
        if effect:
            cells = cells.filter(mode=effect, mode__is_effect=True)
        if self.row:
            return cells.filter(mode__in=[self.stored(self.row), *self.effects_of(self.row)])
        if not self.net.effects:
            return cells
        shown = self._showing if archived else self.net.rows_by_effect()
        return cells.exclude(mode__in=self.net.effects.keys() - shown.keys())

    def effects_of(self, row: int) -> list[int]:
        return self.net.effects_of(self._linked_rows[row][0]) if row in self._linked_rows else []

    def code_of(self, row: int) -> str:
        return self._linked_rows[row][1] if row in self._linked_rows else str(row)

    @cached_property
    def _linked_rows(self) -> dict[int, tuple[int, str]]:
        """Each one's failure mode and code, archived ones included."""
        rows = self.project.modes.filter(failure__isnull=False).values_list("pk", "failure", "code")
        return {pk: (failure, code) for pk, failure, code in rows}

    @cached_property
    def _showing(self) -> dict[int, int]:
        in_round = self.round.items.values_list("mode", flat=True) if self.round else ()
        even_archived = {effect: pk for pk in reversed(self._linked_rows) for effect in self.effects_of(pk)}
        return even_archived | rows_showing(self.net, in_round)
