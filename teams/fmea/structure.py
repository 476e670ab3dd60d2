"""Adding, renaming, moving and archiving what rows share: elements, functions, failure modes and effects."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from django.db.models import F, Max, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from teams.common.errors import ConflictError, RefusedError
from teams.common.limits import MAX_DEPTH, MAX_MODES
from teams.common.validation import check_limit, clean_text
from teams.fmea.finder import Finder, one_line
from teams.fmea.linking import inherited_severities
from teams.fmea.models import save_modes
from teams.fmea.net import Net
from teams.fmea.relinking import show_chains
from teams.fmea.severity import copy_severities, own_severities
from teams.models import Effect, Element, Failure, FailureEffect, FailureMode, Function, Member, Project
from teams.projects.changes import Change, changing
from teams.rating.questions import update_open_round
from teams.worksheets.notices import listed, quoted

Part = TypeVar("Part", Element, Function, Failure, Effect)

ADDED = {
    Element: gettext_noop("Added an element"),
    Function: gettext_noop("Added a function"),
    Failure: gettext_noop("Added a failure mode"),
    Effect: gettext_noop("Added an effect"),
}
EDITED = {
    Element: gettext_noop("Edited an element"),
    Function: gettext_noop("Edited a function"),
    Failure: gettext_noop("Edited a failure mode"),
    Effect: gettext_noop("Edited an effect"),
}
# The rows' texts that show each part's.
_SHOWN_IN = {
    Element: ("system", "item"),
    Function: ("function", "requirement"),
    Failure: ("name", "cause"),
    Effect: ("effect",),
}


def parts_of(project: Project, model: type[Part]) -> QuerySet[Part]:
    return model._default_manager.filter(project=project)


def add_part(*, actor: Member, model: type[Part], **values: Any) -> Part:
    """A failure mode takes `effects`. An element goes last among its siblings."""
    project = actor.project
    with changing(actor, worksheet=True) as change:
        check_limit(
            parts_of(project, model).filter(archived_at=None).count() + 1,
            3 * MAX_MODES,
            gettext_noop("parts of one kind"),
        )
        effects = values.pop("effects", ())
        values = _clean(project, model(project=project), values)
        if model is Effect:
            finder = Finder(Net(project))
            part: Any = finder.new_effect(values["name"])
            part.viewpoint = values.get("viewpoint", "")
            finder.save()
        else:
            if model is Element:
                values["position"] = (project.elements.aggregate(last=Max("position"))["last"] or 0) + 1
            part = model._default_manager.create(project=project, **values)
        if isinstance(part, Failure):
            _set_effects(change, part, effects)
        _check_depth(project, part)
        change.record(ADDED[model], mode=part if model is Effect else None, after=_label(part))
        return part


def update_part(*, actor: Member, part: Part, was: Mapping[str, str] | None = None, **values: Any) -> None:
    """This reaches every row that shares it. With `was`, it applies only if fields still hold those texts.

    An element takes `after`: the sibling to follow, or None to come first. A failure mode takes `effects`.
    """
    project, model = actor.project, type(part)
    with changing(actor, inputs=True, worksheet=True) as change:
        part.refresh_from_db()
        if part.archived_at:
            raise ConflictError(_("%(name)s is archived. Restore it first.") % {"name": quoted(_label(part))})
        if stale := {
            name: getattr(part, name) for name, text in (was or {}).items() if getattr(part, name) != text
        }:
            message = _("Someone else changed this while you were editing. Nothing was overwritten.")
            raise ConflictError(
                message, details=[{"column": name, "current": text} for name, text in stale.items()]
            )
        is_placed, after, effects = "after" in values, values.pop("after", None), values.pop("effects", None)
        values = _clean(project, part, values)
        effect_id = part.pk if model is Effect else None
        changed = change.update(EDITED[model], part, values, mode=effect_id, note=_label(part))
        _check_depth(project, part)
        if isinstance(part, Failure) and effects is not None:
            _set_effects(change, part, effects)
        if isinstance(part, Function) and "element" in changed:
            part.failures.update(element=part.element)
        if isinstance(part, Element) and is_placed:
            _place_after(change, part, after)
        is_renamed = not {"name", "number", "text", "requirement"}.isdisjoint(changed)
        show_chains(project, exactly=_SHOWN_IN[model] if is_renamed else ())
        if is_placed or not {"parent", "element", "function"}.isdisjoint(changed):
            order_rows_by_tree(project)


def archive_part(*, actor: Member, part: Part, archived: bool = True) -> None:
    """What is still in use is refused. Restoring also restores what it hangs on."""
    with changing(actor, inputs=isinstance(part, Effect), worksheet=True) as change:
        part.refresh_from_db()
        if bool(part.archived_at) == archived:
            return
        if archived and (users := _users_of(part)):
            message = _("%(name)s is still used by %(users)s. Move or archive those first.")
            raise ConflictError(message % {"name": quoted(_label(part)), "users": listed(users)})
        if archived:
            type(part)._default_manager.filter(pk=part.pk).update(archived_at=timezone.now())
        else:
            Net(actor.project).restore([part])
        part.refresh_from_db()
        verb = (
            gettext_noop("Archived a part of the structure")
            if archived
            else gettext_noop("Restored a part of the structure")
        )
        change.record(verb, _label(part))


def place_rows(*, actor: Member, rows: Sequence[FailureMode], **links: Failure | Element | None) -> None:
    """Set the rows' `failure`, their `work_element`, or the `lower_failure` that their cause is."""
    project = actor.project
    with changing(actor, inputs=True, worksheet=True) as change:
        _refuse_foreign(project, links)
        touched = {link.pk for link in links.values() if isinstance(link, Failure)}
        for row in rows:
            row.refresh_from_db(fields=["failure", "lower_failure"])
            touched |= {pk for pk in (row.failure_id, row.lower_failure_id) if pk}
            if links.get("lower_failure") and not links.get("failure", row.failure_id):
                raise RefusedError(
                    _("%(row)s is flat. Link it first.") % {"row": row.code}, field="lower_failure"
                )
            if "failure" in links and not links["failure"]:
                make_flat(project, [row])
            # The lower mode's name replaces the cause, whose own text the history must keep.
            lower = links.get("lower_failure")
            texts = {"cause": lower.name} if lower else {}
            change.update(gettext_noop("Edited"), row, {**links, **texts}, mode=row.pk)
        Net(project).refuse_circles()
        show_chains(project, touched)
        update_open_round(project)


def make_flat(project: Project, rows: Sequence[FailureMode]) -> None:
    """The rows keep the severity that they have, as their own."""
    copy_severities(inherited_severities(Net(project), rows, own_severities(project)))
    project.modes.filter(pk__in=[row.pk for row in rows]).update(lower_failure=None)


def rows_reached(part: Part) -> QuerySet[FailureMode]:
    """The active rows whose texts show it."""
    rows = part.project.modes.active()
    if isinstance(part, Element):
        return rows.filter(Q(failure__element=part) | Q(failure__element__parent=part))
    if isinstance(part, Function):
        return rows.filter(failure__function=part)
    if isinstance(part, Failure):
        return rows.filter(Q(failure=part) | Q(lower_failure=part))
    return rows.filter(failure__effect_links__effect=part)


def order_rows_by_tree(project: Project) -> None:
    """Elements in the tree's order, then functions and modes as they first appear. Flat rows go last."""
    net, rows = Net(project), list(project.modes.all())
    first: dict[Any, int] = {}

    def place(row: FailureMode) -> Any:
        if not row.failure_id:
            return (1,)
        failure = net.failures[row.failure_id]
        path = [(each.position, each.pk) for each in net.path(failure.element_id)][::-1]
        function = (failure.element_id, failure.function_id)
        return 0, path, first.setdefault(function, len(first)), first.setdefault(failure.pk, len(first))

    moved = []
    for position, row in enumerate(sorted(rows, key=place), start=1):
        if row.position != position:
            row.position = position
            moved.append(row)
    save_modes(moved, ["position"])


def _label(part: Any) -> str:
    return part.name if isinstance(part, Effect) else str(part)


def _clean(project: Project, part: Part, values: dict[str, Any]) -> dict[str, Any]:
    _refuse_foreign(project, values)
    for name, value in values.items():
        if isinstance(value, str):
            label = str(part._meta.get_field(name).verbose_name)  # type: ignore[union-attr]
            values[name] = clean_text(value, place=label, field=name)
    if isinstance(part, Effect) and "name" in values:
        values["name"] = one_line(values["name"])
    naming = ("text", "requirement") if isinstance(part, Function) else ("name",)
    if not isinstance(part, Failure) and not any(values.get(name, getattr(part, name)) for name in naming):
        raise RefusedError(_("Type a text."), field="name" if isinstance(part, Element) else "text")
    if isinstance(part, Failure) and values.keys() & {"element", "function"}:
        if "function" not in values and values["element"] != part.element:
            values["function"] = None
        if function := values.get("function"):
            if values.get("element") not in (None, function.element):
                raise RefusedError(_("That function belongs to another element."), field="function")
            values["element"] = function.element
    if (parent := values.get("parent")) and any(each == part for each in Net(project).path(parent.pk)):
        message = _("%(name)s cannot go under %(parent)s, which is a part of it.")
        raise RefusedError(
            message % {"name": quoted(str(part)), "parent": quoted(str(parent))}, field="parent"
        )
    return values


def _refuse_foreign(project: Project, values: Mapping[str, Any]) -> None:
    for name, value in values.items():
        if (
            type(value) in ADDED
            and not parts_of(project, type(value)).filter(pk=value.pk, archived_at=None).exists()
        ):
            raise RefusedError(
                _("%(name)s is archived. Restore it first.") % {"name": quoted(_label(value))}, field=name
            )


def _check_depth(project: Project, part: Any) -> None:
    if isinstance(part, Element):
        net = Net(project)
        deepest = max((list(net.path(pk)) for pk in net.elements), key=len)
        if len(deepest) > MAX_DEPTH:
            message = _("%(name)s would be on level %(level)d, and the structure has at most %(limit)d.")
            words = {"name": quoted(str(deepest[0])), "level": len(deepest), "limit": MAX_DEPTH}
            raise RefusedError(message % words, field="parent")


def _set_effects(change: Change, failure: Failure, effects: Sequence[Effect]) -> None:
    for effect in effects:
        _refuse_foreign(failure.project, {"effects": effect})
    old = [link.effect for link in failure.effect_links.select_related("effect")]
    new = list({effect.pk: effect for effect in effects}.values())
    if [each.pk for each in old] != [each.pk for each in new]:
        failure.effect_links.all().delete()
        FailureEffect.objects.bulk_create(FailureEffect(failure=failure, effect=effect) for effect in new)
        before, after = ("\n".join(each.name for each in side) for side in (old, new))
        change.record(EDITED[Failure], "effect", before=before, after=after, note=failure.name)
        update_open_round(failure.project)


def _place_after(change: Change, element: Element, after: Element | None) -> None:
    if after and (after.project_id != element.project_id or after.parent_id != element.parent_id):
        raise RefusedError(_("An element can only follow one with the same parent."), field="after")
    siblings = element.project.elements.filter(parent=element.parent_id)
    element.position = siblings.get(pk=after.pk).position + 1 if after else 0
    siblings.filter(position__gte=element.position).update(position=F("position") + 1)
    element.save(update_fields=["position"])
    change.record(gettext_noop("Moved an element"), str(element))


def _users_of(part: Part) -> list[str]:
    project: Project = part.project
    rows: QuerySet[FailureMode] = project.modes.active()
    failures: QuerySet[Failure] = project.failures.filter(archived_at=None)
    users: list[Any]
    below: Any
    if isinstance(part, Element):
        below = (part.children, part.functions, part.failures)
        users = [
            *(each for things in below for each in things.filter(archived_at=None)),
            *rows.filter(work_element=part.pk),
        ]
    elif isinstance(part, Function):
        users = list(failures.filter(function=part))
    elif isinstance(part, Failure):
        users = list(rows.filter(Q(failure=part) | Q(lower_failure=part)))
    else:
        users = list(failures.filter(effect_links__effect=part))
    return [quoted(str(each)) for each in users]
