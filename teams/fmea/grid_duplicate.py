"""Duplicates a branch of a linked worksheet: a failure mode, a function or a step, with what hangs on it."""

from collections.abc import Sequence
from functools import cache

from django.utils.translation import gettext as _

from teams.fmea.finder import CHARACTERISTIC_FIELDS
from teams.fmea.modes import add_modes
from teams.fmea.net import Net
from teams.fmea.structure import add_part
from teams.models import Element, Failure, FailureMode, Function, Member
from teams.projects.changes import changing
from teams.worksheets.records import ROW_FIELDS

BRANCHES = ("item", "function", "name")


def duplicate_branch(*, actor: Member, rows: Sequence[FailureMode], branch: str) -> list[FailureMode]:
    """`branch` is the column whose text is marked as a copy. The copies share the effects."""
    with changing(actor, inputs=True, worksheet=True):
        net = Net(actor.project)

        def named(text: str, column: str) -> str:
            return _("%(name)s (copy)") % {"name": text} if text and column == branch else text

        @cache
        def element(pk: int | None) -> Element | None:
            old = net.elements[pk] if pk else None
            if not old or branch != "item":
                return old
            kept = {name: getattr(old, name) for name in ("parent", "symbol", "category")}
            return add_part(actor=actor, model=Element, name=named(old.name, "item"), **kept)

        @cache
        def function(pk: int | None) -> Function | None:
            old = net.functions[pk] if pk else None
            if not old or branch == "name":
                return old
            kept = {name: getattr(old, name) for name in ("requirement", *CHARACTERISTIC_FIELDS)}
            text = named(old.text, "function")
            return add_part(actor=actor, model=Function, element=element(old.element_id), text=text, **kept)

        @cache
        def failure(pk: int) -> Failure:
            old = net.failures[pk]
            # The copy is outside the failure net, so to keep its severity it names the net's effects.
            effects = [net.effects[each] for each in [*net.own_effects.get(pk, ()), *net.effects_of(pk)]]
            place = {"element": element(old.element_id), "function": function(old.function_id)}
            return add_part(
                actor=actor, model=Failure, name=named(old.name, "name"), effects=effects, **place
            )

        ordered = sorted(rows, key=lambda row: row.position)
        # A work element belongs to its step.
        fields = (*ROW_FIELDS, "extra", *(() if branch == "item" else ("work_element_id",)))
        copies = [
            {name: getattr(row, name) for name in fields}
            | {"code": "", "failure_id": row.failure_id and failure(row.failure_id).pk}
            for row in ordered
        ]
        return add_modes(actor=actor, rows=copies, after=ordered[-1])
