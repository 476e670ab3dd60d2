"""The actions, beside the risk that they answer."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from analysis.meeting.tracking import Tracked, track
from analysis.runs.services import latest_runs_of
from teams.common.responses import page_of
from teams.models import Action, Member
from teams.projects.access import Right, project_view
from teams.rating.blindness import hidden_while_rating


@project_view(get=Right.READ)
@hidden_while_rating
def action_list(request: HttpRequest, member: Member) -> HttpResponse:
    run = latest_runs_of(member.project).latest
    tracked = track(member.project, run.load_ranking() if run else None)

    def having(test: Callable[[Action], bool]) -> list[Tracked]:
        return [entry for entry in tracked if any(map(test, entry.actions))]

    lists = {
        "all": (_("All"), tracked),
        "uncovered": (_("High, with no action"), [entry for entry in tracked if entry.is_uncovered]),
        "open": (_("Open"), having(lambda action: action.status not in Action.CLOSED)),
        "overdue": (_("Overdue"), having(lambda action: action.is_overdue)),
        "mine": (_("Mine"), having(lambda action: action.owner_id == member.pk)),
    }
    show = request.GET["show"] if request.GET.get("show") in lists else "all"
    context = {
        "filters": [(key, label, len(entries)) for key, (label, entries) in lists.items()],
        "show": show,
        "page": page_of(request, lists[show][1]),
        "uncovered_count": len(lists["uncovered"][1]),
        "has_actions": any(entry.actions for entry in tracked),
        "factor_keys": list(member.project.factors.values_list("key", flat=True)),
    }
    return render(request, "meeting/actions.html", context)
