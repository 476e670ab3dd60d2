"""Takes an import back, unless later work builds on it."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from teams.common.bulk import batches
from teams.common.errors import ConflictError
from teams.fmea.models import SEVERITY, save_modes
from teams.importing.journal import (
    ACTION_FIELDS,
    MODE_FIELDS,
    State,
    digest,
    factor_states,
    member_digest,
    mode_states,
)
from teams.importing.structure_journal import created, restore_structure, structure_obstacles
from teams.models import Action, AgreedValue, Event, FailureMode, Member, Project, Rating, Round, RoundItem
from teams.projects.changes import Change, changing
from teams.projects.history import UNDONE
from teams.rating.agreed_values import AgreedValueInput, agree
from teams.rating.questions import update_open_round
from teams.worksheets.notices import listed

Journal = dict[str, Any]
RESTORED = gettext_noop("Put back")
_BATCH = 900


def obstacle(project: Project, journal: Journal, applied_at: datetime) -> str:
    """Why an import cannot be undone, or "" if it can."""
    return next(_obstacles(project, journal, applied_at), "")


def undo_import(*, actor: Member, journal: Journal, applied_at: datetime, source: str) -> None:
    project = actor.project
    with changing(actor, inputs=True, worksheet=True) as change:
        project.refresh_from_db()
        # An answer holds its author's row, so none can land between the check and the removal.
        list(project.members.select_for_update(no_key=True).values_list("pk"))
        if reason := obstacle(project, journal, applied_at):
            raise ConflictError(_("This import cannot be undone. %(reason)s") % {"reason": reason})
        structure = journal.get("structure")
        if journal["round"]:
            round = project.rounds.get(pk=journal["round"])
            _remove_round(round, journal.get("replaced"), with_severities=not structure)
        _restore_modes(change, journal["before"])
        for batch in batches(journal["added"], _BATCH):
            # The history keeps its lines.
            Event.objects.filter(mode__in=batch).update(mode=None)
            project.modes.filter(pk__in=batch).delete()
        if structure:
            restore_structure(structure)
        project.members.filter(pk__in=list(journal["seats"])).delete()
        if journal["factors"]:
            _restore_factors(project, journal["factors"]["before"], journal["factors"]["after"])
        header = {
            name: old for name, (old, new) in journal["header"].items() if getattr(project, name) == new
        }
        if project.modes.filter(failure__isnull=False).exists():
            header.pop("is_linked", None)
        Project.objects.filter(pk=project.pk).update(**header)
        if structure:
            update_open_round(project)
        counts = {"added": len(journal["added"]), "changed": len(journal["before"])}
        change.record(gettext_noop("Undid an import"), source, after=UNDONE % counts)


def _obstacles(project: Project, journal: Journal, applied_at: datetime) -> Iterator[str]:
    states = mode_states(project, list(map(int, journal["digests"])))
    if len(states) < len(journal["digests"]):
        yield _("Some of its failure modes are no longer there.")
    if edited := [s["code"] or s["name"] for pk, s in states.items() if digest(s) != journal["digests"][pk]]:
        yield _("These failure modes have been changed since: %(ids)s.") % {"ids": listed(edited)}

    added = set(journal["added"])
    if structure := journal.get("structure"):
        yield from structure_obstacles(structure)
        added |= created(structure, "modes")
    elif any(str(pk) in states for pk in project.modes.exclude(failure=None).values_list("pk", flat=True)):
        yield _("Its rows have been linked since. Unlink the worksheet first.")

    others = project.rounds.exclude(pk=journal["round"])
    for round in others.filter(Q(revealed_at=None) | Q(revealed_at__gte=applied_at)):
        is_later = round.opened_at >= applied_at
        rows = round.items if is_later else round.ratings
        builds_on = is_later and (journal["round"] or journal["factors"])
        if builds_on or not added.isdisjoint(rows.values_list("mode", flat=True).distinct()):
            yield _("%(round)s builds on it.") % {"round": round}

    own = (Action, AgreedValue, Event, Rating, Round, RoundItem)
    for relation in FailureMode._meta.related_objects:
        if relation.related_model not in own:
            linked = project.modes.filter(**{f"{relation.name}__isnull": False}).values_list("pk", "code")
            if used := [code for pk, code in linked.distinct() if pk in added]:
                yield _("Other work refers to these failure modes: %(ids)s.") % {"ids": listed(used)}

    for member in project.members.filter(pk__in=list(journal["seats"])):
        owns_more = any(str(pk) not in states for pk in member.actions.values_list("mode", flat=True))
        is_invited = project.invitations.usable().filter(member=member).exists()
        if owns_more or is_invited or member_digest(member) != journal["seats"][str(member.pk)]:
            message = _("The expert %(name)s has since been invited, edited or given an action.")
            yield message % {"name": member.name}

    if journal["factors"]:
        if factor_states(project) != journal["factors"]["after"]:
            yield _("It set up the factors, which have been edited since.")
        agreed = AgreedValue.objects.filter(factor__project=project).values_list("mode", flat=True)
        after = Action.objects.filter(mode__project=project).exclude(after={}).values_list("mode", flat=True)
        if any(str(pk) not in states and pk not in added for pk in (*agreed, *after)):
            yield _("It set up the factors, and other failure modes have been rated on them since.")


def _remove_round(round: Round, replaced: list[int] | None, *, with_severities: bool) -> None:
    """Remove the newest round, and let the ratings that it had replaced count again.

    A linked row's earlier severities may not have counted, so the structure's journal puts those back.
    """
    for batch in batches(replaced or []):
        Rating.objects.filter(pk__in=batch).update(counts=True)
    if replaced is None:
        cell = {"member": OuterRef("member"), "mode": OuterRef("mode"), "factor": OuterRef("factor")}
        revealed = Rating.objects.revealed(round.project)
        earlier = revealed.filter(round__stage=Round.Stage.CURRENT).exclude(round=round)
        earlier = earlier if with_severities else earlier.exclude(factor__key=SEVERITY)
        newer = earlier.filter(round__number__gt=OuterRef("round__number"), **cell)
        earlier.filter(Exists(round.ratings.filter(**cell)), ~Exists(newer)).update(counts=True)
    round.delete()


def _restore_modes(change: Change, before: dict[str, State]) -> None:
    project = change.actor.project
    now = mode_states(project, list(map(int, before)))
    modes = project.modes.in_bulk(list(map(int, before)))
    agreed_values, surplus = [], []
    for pk, old in before.items():
        mode = modes[int(pk)]
        was, has = (
            {name: s.get(name, "") for name in MODE_FIELDS if name != "extra"} for s in (old, now[pk])
        )
        for texts, current in ((was, has), (dict(old["extra"]), dict(mode.extra))):
            for name in (name for name in current if current[name] != texts.get(name)):
                change.record(RESTORED, name, mode=mode, before=current[name], after=texts.get(name))
        for name in MODE_FIELDS:
            setattr(mode, name, old.get(name, ""))
        for key in sorted(old["agreed"].keys() | now[pk]["agreed"].keys()):
            if old["agreed"].get(key) != now[pk]["agreed"].get(key):
                agreed_values.append(AgreedValueInput(mode.pk, key, *old["agreed"].get(key, (None, ""))))
        for action_id, action in now[pk]["actions"].items():
            if action_id not in old["actions"]:
                surplus.append(action["id"])
                change.record(gettext_noop("Removed an action"), mode=mode, before=action["text"])
            elif action != (earlier := old["actions"][action_id]):
                Action.objects.filter(pk=action_id).update(**{name: earlier[name] for name in ACTION_FIELDS})
                change.record(RESTORED, action["text"], mode=mode)
    save_modes(list(modes.values()), MODE_FIELDS)
    for batch in batches(surplus):
        Action.objects.filter(pk__in=batch).delete()
    if agreed_values:
        agree(actor=change.actor, agreed_values=agreed_values)


def _restore_factors(project: Project, before: list[State], after: list[State]) -> None:
    project.factors.exclude(key__in=[factor["key"] for factor in before]).delete()
    for factor in before:
        if factor not in after:
            project.factors.update_or_create(key=factor["key"], defaults=factor)
