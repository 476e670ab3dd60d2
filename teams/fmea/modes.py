"""The worksheet's rows: adding, ordering and archiving failure modes."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from typing import Any

from django.db.models import F, Max
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from teams.common.errors import ConflictError, RefusedError
from teams.common.limits import MAX_MODES
from teams.common.validation import check_limit, clean_text
from teams.fmea.linking import LinkPlan
from teams.fmea.net import Net
from teams.fmea.relinking import show_chains
from teams.models import Failure, FailureMode, Member, Project, Suggestion
from teams.projects.changes import changing
from teams.rating.questions import update_open_round
from teams.worksheets.notices import listed
from teams.worksheets.records import ROW_FIELDS

SUGGESTED_FIELDS = ("item", "name", "effect", "cause")


def field_label(name: str) -> str:
    return str(FailureMode._meta.get_field(name).verbose_name)  # type: ignore[union-attr]


def find_modes(project: Project, ids: Iterable[int], *, with_effects: bool = False) -> dict[int, FailureMode]:
    """The project's own modes with these ids. Any other id is refused, alike whether it exists or not."""
    wanted = set(ids)
    stored = FailureMode.with_effects.filter(project=project) if with_effects else project.modes.all()
    found = stored.in_bulk([pk for pk in wanted if 0 < pk < 2**63])
    if missing := wanted - found.keys():
        raise RefusedError(_("This project has no failure mode %(id)s.") % {"id": min(missing)}, field="mode")
    return found


def add_modes(
    *, actor: Member, rows: Sequence[Mapping[str, Any]], after: FailureMode | None = None, link: bool = True
) -> list[FailureMode]:
    """Add rows of field values at the end, or after a mode. A row without an ID gets the next free one.

    A row with a `failure` becomes a cause of that. In a linked project any other is linked by its texts,
    unless `link` is false: a caller that has severities for them stores those first, and links them itself.
    """
    project = actor.project
    with changing(actor, inputs=True, worksheet=True) as change:
        check_limit(project.modes.active().count() + len(rows), MAX_MODES, "failure modes")
        if after:
            after.refresh_from_db(fields=["position"])
            start = after.position + 1
            project.modes.filter(position__gte=start).update(position=F("position") + len(rows))
        else:
            start = (project.modes.aggregate(last=Max("position"))["last"] or 0) + 1
        modes = [
            FailureMode(project=project, position=start + index, **_clean_row(row, index + 1))
            for index, row in enumerate(rows)
        ]
        _number(project, modes)
        net = Net(project)
        for mode in (mode for mode in modes if mode.failure_id):
            if mode.failure_id not in net.failures or net.failures[mode.failure_id].archived_at:
                raise RefusedError(_("This project has no such failure mode."), field="failure")
            net.show_chain(mode)
        FailureMode.objects.bulk_create(modes, batch_size=1000)
        if link and project.is_linked:
            LinkPlan(project, modes, adopt=True).apply()
        update_open_round(project)
        for mode in modes:
            change.record(gettext_noop("Added"), mode=mode, after=mode.name)
        return modes


def duplicate_modes(*, actor: Member, modes: Sequence[FailureMode]) -> list[FailureMode]:
    """Copy rows' text, without their IDs or ratings, below the last of them."""
    ordered = sorted(modes, key=lambda mode: mode.position)
    fields = (*ROW_FIELDS, "extra", "failure_id", "work_element_id")
    rows = [{name: getattr(mode, name) for name in fields} | {"code": ""} for mode in ordered]
    return add_modes(actor=actor, rows=rows, after=ordered[-1])


def move_modes(*, actor: Member, modes: Sequence[FailureMode], after: FailureMode | None) -> None:
    """Put rows, in the order given, after a mode or at the top."""
    rows = actor.project.modes
    with changing(actor, worksheet=True) as change:
        start = rows.get(pk=after.pk).position + 1 if after else 1
        rows.filter(position__gte=start).update(position=F("position") + len(modes))
        for index, mode in enumerate(modes):
            mode.position = start + index
            change.record(gettext_noop("Moved"), mode=mode)
        FailureMode.objects.bulk_update(modes, ["position"], batch_size=500)


def archive_modes(*, actor: Member, modes: Sequence[FailureMode], archived: bool = True) -> None:
    project = actor.project
    with changing(actor, inputs=True, worksheet=True) as change:
        modes = [mode for mode in modes if bool(mode.archived_at) != archived]
        if not archived:
            check_limit(project.modes.active().count() + len(modes), MAX_MODES, "failure modes")
        moment = timezone.now() if archived else None
        stored = project.modes.filter(pk__in=[mode.pk for mode in modes])
        passing = list(stored.exclude(lower_failure=None)) if archived else []
        reached = Net(project).effects_by_row() if passing else {}
        stored.update(archived_at=moment)
        if passing:
            _refuse_to_cut_the_net(project, passing, reached)
        for mode in modes:
            mode.archived_at = moment
            change.record(gettext_noop("Archived") if archived else gettext_noop("Restored"), mode=mode)
        # Read anew, since the rows may have been placed elsewhere after the caller read them.
        links = list(stored.values_list("failure", "lower_failure", "work_element"))
        failures = {pk for failure, lower, _element in links for pk in (failure, lower) if pk}
        if not archived and any(map(any, links)):
            net = Net(project)
            net.refuse_circles()
            elements = [net.elements[pk] for *_failures, pk in links if pk]
            net.restore([*(net.failures[pk] for pk in failures), *elements])
        if any(lower for _failure, lower, _element in links):
            show_chains(project, failures)
        update_open_round(project)


def _refuse_to_cut_the_net(project: Project, rows: list[FailureMode], reached: dict[int, list[int]]) -> None:
    """`rows` have just been archived. `reached` has each row's effects from before that."""
    net = Net(project)
    if cut := [pk for pk, failure in net.rows.items() if net.effects_of(failure) != reached.get(pk, [])]:
        message = _(
            "The severity flows through %(rows)s down to %(lower)s, which would lose it. "
            "Archive those too, or first detach the lower failure mode under Details."
        )
        lower = project.modes.filter(pk__in=cut[:100]).values_list("code", flat=True)
        raise ConflictError(
            message % {"rows": listed([row.code for row in rows]), "lower": listed(list(lower))}
        )


def add_cause(
    *, actor: Member, failure: Failure, after: FailureMode | None = None, **texts: Any
) -> FailureMode:
    """A further row of a failure mode: after one of its rows, or else after the last row of its place."""
    rows = actor.project.modes.active()
    places: list[dict[str, Any]] = [
        {"failure": failure},
        {"failure__function": failure.function_id or 0},
        {"failure__element": failure.element_id or 0},
    ]
    after = after or next(filter(None, (rows.filter(**place).last() for place in places)), None)
    return add_modes(actor=actor, rows=[texts | {"failure_id": failure.pk}], after=after)[0]


def suggest_mode(*, actor: Member, **texts: str) -> Suggestion:
    values = {
        name: clean_text(texts.get(name, ""), place=field_label(name), field=name)
        for name in SUGGESTED_FIELDS
    }
    if not values["name"]:
        raise RefusedError(_("Say what could fail."), field="name")
    with changing(actor):
        return actor.project.suggestions.create(member=actor, **values)


def decide_suggestion(*, actor: Member, suggestion: Suggestion, accept: bool) -> None:
    status = Suggestion.Status.ACCEPTED if accept else Suggestion.Status.DECLINED
    with changing(actor) as change:
        waiting = actor.project.suggestions.filter(pk=suggestion.pk, status=Suggestion.Status.WAITING)
        if not waiting.update(status=status):
            raise ConflictError(_("This suggestion has already been decided."))
        change.record(gettext_noop("Decided on a suggestion"), suggestion.name, after=status)
        if accept:
            add_modes(actor=actor, rows=[{name: getattr(suggestion, name) for name in SUGGESTED_FIELDS}])


def _clean_row(row: Mapping[str, Any], number: int) -> dict[str, Any]:
    def place(label: str) -> str:
        return _("Row %(row)d, %(column)s") % {"row": number, "column": label}

    values: dict[str, Any] = {
        name: clean_text(row[name], place=place(field_label(name)), field=name)
        for name in (*ROW_FIELDS, "no_action_reason")
        if row.get(name)
    }
    values |= {name: row.get(name) for name in ("failure_id", "work_element_id")}
    extra = dict(row.get("extra", ()))
    values["extra"] = [[header, clean_text(text, place=place(header))] for header, text in extra.items()]
    return values


def _number(project: Project, modes: list[FailureMode]) -> None:
    if blank := [mode for mode in modes if not mode.code]:
        codes = [*project.modes.values_list("code", flat=True), *(mode.code for mode in modes)]
        used = [int(match[1]) for code in codes if (match := re.fullmatch(r"FM(\d{1,9})", code))]
        for mode, number in zip(blank, count(max(used, default=0) + 1), strict=False):
            mode.code = f"FM{number}"
