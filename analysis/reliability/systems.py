"""Saving systems, and turning a stored one into the engine's."""

from collections.abc import Mapping
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from analysis.engine.reliability.blocks import PARALLEL, SERIES, Block, read_structure
from analysis.engine.reliability.system import FuzzySystem
from analysis.reliability.models import Component, System
from analysis.reliability.services import MAX_NAME, MAX_SYSTEMS, components_by_key, project_systems, refusing
from teams.common.errors import ConflictError, RefusedError
from teams.common.validation import check_limit, clean_text
from teams.models import Member
from teams.projects.changes import changing

Components = Mapping[int, Component]


def checked_structure(structure: Any, components: Components) -> Block:
    with refusing("structure"):
        root = read_structure(structure, {key: component.name for key, component in components.items()})
    _check_block_names(root)
    return root


def fuzzy_system(structure: Any, components: Components) -> FuzzySystem:
    root = checked_structure(structure, components)
    return FuzzySystem(root, {key: components[key].life for key in root.components()})


def systems_using(component: Component) -> list[System]:
    def uses(part: dict[str, Any]) -> bool:
        return part.get("component") == component.key or any(map(uses, part.get("parts", ())))

    return [system for system in project_systems(component.project) if uses(system.structure)]


def add_system(*, actor: Member, name: str, structure: Any) -> System:
    with changing(actor) as change:
        check_limit(project_systems(actor.project).count() + 1, MAX_SYSTEMS, "systems")
        name, components = _clean_name(name), components_by_key(actor.project)
        root = checked_structure(structure, components)
        change.record(gettext_noop("Added a system"), name, after=in_words(root, components))
        return actor.project.systems.create(name=name, structure=root.as_json())


def update_system(
    *,
    actor: Member,
    system: System,
    name: str | None = None,
    structure: Any = None,
    version: int | None = None,
) -> None:
    """`version` is the one that the editor started from. Without it, the last save wins."""
    with changing(actor) as change:
        system.refresh_from_db()
        if system.archived_at:
            raise ConflictError(_("This system has been archived. Restore it to change it."))
        if version is not None and version != system.version:
            raise ConflictError(
                _("Someone else saved this system while you were editing it. Saving again replaces theirs."),
                field="version",
                details={"version": system.version},
            )
        if name is not None and (name := _clean_name(name)) != system.name:
            change.record(gettext_noop("Renamed a system"), before=system.name, after=name)
            system.name = name
        components = components_by_key(actor.project)
        old = checked_structure(system.structure, components)
        new = old if structure is None else checked_structure(structure, components)
        if new.as_json() != old.as_json():
            before, after = in_words(old, components), in_words(new, components)
            change.record(gettext_noop("Edited a system"), system.name, before=before, after=after)
            system.structure = new.as_json()
        if change.events:
            system.version += 1
            system.save()


def archive_system(*, actor: Member, system: System) -> None:
    with changing(actor) as change:
        system.archived_at = timezone.now()
        system.save(update_fields=["archived_at"])
        change.record(gettext_noop("Archived a system"), system.name)


def restore_system(*, actor: Member, system: System) -> None:
    with changing(actor) as change:
        everything = {component.key: component for component in actor.project.components.all()}
        for key in checked_structure(system.structure, everything).components():
            if everything[key].archived_at:
                message = _("Restore the component “%(name)s” first: this system uses it.")
                raise ConflictError(message % {"name": everything[key].name})
        system.archived_at = None
        system.save(update_fields=["archived_at"])
        check_limit(project_systems(actor.project).count(), MAX_SYSTEMS, "systems")
        change.record(gettext_noop("Restored a system"), system.name)


def kind_in_words(block: Block) -> str:
    k_of_n = _("%(k)d out of %(n)d") % {"k": block.k, "n": len(block.parts)}
    return {SERIES: _("series"), PARALLEL: _("parallel")}.get(block.kind, k_of_n)


def in_words(block: Block, components: Components) -> str:
    """Such as "series (Motor; Pumps: parallel (Pump A; Pump B))"."""
    parts = (
        in_words(part, components) if isinstance(part, Block) else components[part].name
        for part in block.parts
    )
    return f"{f'{block.name}: ' if block.name else ''}{kind_in_words(block)} ({'; '.join(parts)})"


def _clean_name(name: str) -> str:
    if name := clean_text(name, place=_("The name"), field="name", limit=MAX_NAME):
        return name
    raise RefusedError(_("Give the system a name."), field="name")


def _check_block_names(block: Block) -> None:
    clean_text(block.name, place=_("A block's name"), field="structure", limit=MAX_NAME)
    for part in block.parts:
        if isinstance(part, Block):
            _check_block_names(part)
