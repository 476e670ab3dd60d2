"""Adding and editing actions, and each user's own list of them."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import F
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from teams.actions import services
from teams.actions.forms import ActionForm
from teams.common.responses import back, page_of, posted, submit
from teams.fmea.cells import Edit, edit_cells
from teams.models import Action, Member
from teams.projects.access import Right, project_view, signed_in


@require_safe
def my_actions(request: HttpRequest) -> HttpResponse:
    mine = services.owned_by(signed_in(request))
    waiting = mine.exclude(status__in=Action.CLOSED).select_related("mode__project")
    page = page_of(request, waiting.order_by(F("due_on").asc(nulls_last=True), "pk"))
    return render(request, "actions/my_actions.html", {"page": page})


@project_view(get=Right.MANAGE, post=Right.MANAGE)
def new_action(request: HttpRequest, member: Member, mode_id: int) -> HttpResponse:
    mode = get_object_or_404(member.project.modes.active(), pk=mode_id)
    form = ActionForm(posted(request), member=member)
    if submit(form, lambda data: services.add_action(actor=member, mode=mode, **form.values())):
        return redirect("actions", member.project_id)
    return render(request, "actions/action_edit.html", {"mode": mode, "form": form})


@project_view(get=Right.READ, post=Right.READ)
def edit_action(request: HttpRequest, member: Member, action_id: int) -> HttpResponse:
    action = get_object_or_404(services.project_actions(member.project), pk=action_id)
    if not member.is_facilitator and (action.owner_id != member.pk or "archive" in request.POST):
        raise PermissionDenied(_("Only its owner or a facilitator can edit an action."))
    if "archive" in request.POST:
        services.archive_action(actor=member, action=action)
        return redirect("actions", member.project_id)
    form = ActionForm(posted(request), member=member, instance=action)
    if submit(form, lambda data: services.update_action(actor=member, action=action, **form.values())):
        return redirect("actions", member.project_id)
    return render(request, "actions/action_edit.html", {"mode": action.mode, "action": action, "form": form})


@project_view(post=Right.MANAGE)
def no_action(request: HttpRequest, member: Member, mode_id: int) -> HttpResponse:
    mode = get_object_or_404(member.project.modes, pk=mode_id)
    edit_cells(actor=member, edits=[Edit(mode.pk, "no_action_reason", request.POST.get("reason", ""))])
    messages.success(request, _("Saved."))
    return back(request)
