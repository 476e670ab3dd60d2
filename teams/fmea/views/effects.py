"""The effects: their severities and reach, those to merge, and the rows that depart from them."""

from typing import Any

from django.contrib import messages
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from teams.common.errors import ConflictError, RefusedError
from teams.common.responses import chosen, page_of, whole_number
from teams.fmea.effect_review import EffectReview
from teams.fmea.element_words import element_words
from teams.fmea.merging import MOST_PAIRS, merge_effects, similar_effects
from teams.fmea.part_choice import matching
from teams.fmea.severity import follow_effects
from teams.fmea.structure import archive_part, parts_of
from teams.models import AgreedValue, Effect, FailureEffect, Member, Project
from teams.projects.access import Right, project_view
from teams.projects.changes import changing
from teams.rating.blindness import hidden_while_rating


@project_view(get=Right.READ, post=Right.MANAGE)
@hidden_while_rating
def effects(request: HttpRequest, member: Member) -> HttpResponse:
    project = member.project
    if request.method == "POST":
        try:
            messages.success(request, _act(request, member))
        except RefusedError as refusal:
            messages.error(request, refusal.message)
        return redirect(request.get_full_path())
    review, show = EffectReview(project), request.GET.get("show", "")
    pairs, departures = similar_effects(project), review.departures()
    context: dict[str, Any] = {
        "show": show if show in ("similar", "departures", "unused", "archived") else "",
        "own": review.own,
        "reach": {pk: len(rows) for pk, rows in review.rows_by_effect.items()},
        "pair_count": len(pairs),
        "has_more_pairs": len(pairs) >= MOST_PAIRS,
        "departure_count": len(departures),
        "words": element_words(project),
        "can_edit": member.is_facilitator and not project.archived_at,
    }
    if show == "similar":
        page = page_of(request, pairs, 10)
        context["open_round"] = project.rounds.filter(revealed_at=None).first()
        lines: list[Any] = [
            {
                "pair": pair,
                "outcomes": [review.merge_outcome(*two) for two in (both, both[::-1])],
                "warning": review.merge_warning(*both),
            }
            for pair in page
            for both in [(pair.older, pair.newer)]
        ]
    elif show == "departures":
        page = page_of(request, departures)
        rows = project.modes.in_bulk([pk for pk, _severity in page])
        lines = [(rows[pk], each.level, review.net.effects[each.worst_effect]) for pk, each in page]
    else:
        listed = _listed(project, show, request.GET.get("find", ""))
        page = page_of(request, sorted(listed, key=lambda effect: -review.own.get(effect.pk, 0)))
        agreed = AgreedValue.objects.filter(mode__in=[effect.pk for effect in page])
        context["agreed"] = set(agreed.values_list("mode", flat=True))
        lines = [(effect, review.rows_by_effect.get(effect.pk, [None])[0]) for effect in page]
    return render(request, "fmea/effects.html", context | {"page": page, "lines": lines})


def _listed(project: Project, show: str, search: str) -> QuerySet[Any]:
    links = FailureEffect.objects.filter(effect=OuterRef("pk"), failure__archived_at=None)
    listed = parts_of(project, Effect).filter(archived_at__isnull=show != "archived")
    listed = matching(listed, search, "name", "code").annotate(is_used=Exists(links))
    return listed.filter(is_used=False) if show == "unused" else listed


def _act(request: HttpRequest, member: Member) -> str:
    """Returns what to tell the user."""
    data, project = request.POST, member.project
    stored = parts_of(project, Effect)
    if "merge" in data:
        older, newer = chosen(stored, data.get("older")), chosen(stored, data.get("newer"))
        if data.get("keep") not in (str(older.pk), str(newer.pk)):
            raise RefusedError(_("Choose which effect to keep."))
        keep, other = (older, newer) if data["keep"] == str(older.pk) else (newer, older)
        with changing(member):
            if data.get("warning") != EffectReview(project).merge_warning(older, newer):
                raise ConflictError(
                    _("These effects have changed meanwhile. Check the figures, and merge again.")
                )
            merge_effects(actor=member, keep=keep, others=[other])
        return _("Merged %(other)s into %(kept)s.") % {"other": other.code, "kept": keep.code}
    if "follow" in data:
        rows = list(
            project.modes.active().filter(pk__in=filter(None, map(whole_number, data.getlist("row"))))
        )
        if not rows:
            raise RefusedError(_("Choose a row first."))
        with changing(member, inputs=True, worksheet=True) as change:
            follow_effects(change, rows)
        return _("The chosen rows now take their effect's severity.")
    if "restore" in data:
        archive_part(actor=member, part=(effect := chosen(stored, data["restore"])), archived=False)
        return _("Restored %(name)s.") % {"name": effect.code}
    if "archive" not in data:
        raise RefusedError(_("Choose an effect first."))
    archive_part(actor=member, part=(effect := chosen(stored, data["archive"])))
    return _("Archived %(name)s.") % {"name": effect.code}
