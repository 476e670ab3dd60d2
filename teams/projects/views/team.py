"""Members, invitations and joining."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from teams.accounts.views.auth import dead_link
from teams.common import addresses
from teams.common.responses import back, posted, submit
from teams.models import Invitation, Member, User
from teams.projects import invitations, members
from teams.projects.access import Right, project_view
from teams.projects.forms import InviteForm, JoinForm, MemberForm
from teams.sessions import BACKEND


def join_address(request: HttpRequest, invitation: Invitation) -> str:
    if not (path := invitations.join_path(invitation)):
        return ""
    return addresses.current(request) + path


@project_view(get=Right.READ, post=Right.MANAGE)
def team(request: HttpRequest, member: Member) -> HttpResponse:
    project = member.project
    if "address" in request.POST:
        addresses.choose(request, request.POST["address"])
        return back(request)
    form = InviteForm(posted(request))
    if submit(form, lambda data: invitations.invite(actor=member, **data)):
        return redirect("team", project.pk)
    context: dict[str, Any] = {"members": project.members.select_related("user"), "form": form}
    if member.is_facilitator:
        usable = project.invitations.usable().select_related("member")
        context["links"] = [(invitation, join_address(request, invitation)) for invitation in usable]
        context["address_choices"] = addresses.choices(request)
        context["only_local"] = not settings.PUBLIC_URL and request.get_host().startswith(
            ("127.", "localhost")
        )
    return render(request, "projects/team.html", context)


@project_view(get=Right.MANAGE, post=Right.MANAGE)
def edit_member(request: HttpRequest, member: Member, member_id: int) -> HttpResponse:
    target = get_object_or_404(member.project.members, pk=member_id)
    form = MemberForm(
        posted(request, "save"), initial={"name": target.name, "role": target.role, "rates": target.rates}
    )
    if "remove" in request.POST:
        members.remove_member(actor=member, member=target)
        if target == member:
            return redirect("projects")
    elif "restore" in request.POST:
        members.restore_member(actor=member, member=target)
    elif "link" in request.POST:
        invitations.invite(actor=member, member=target)
        messages.success(
            request, _("Send the personal link to %(name)s alone. It works once.") % {"name": target}
        )
    elif not submit(form, lambda data: members.update_member(actor=member, member=target, **data)):
        return render(request, "projects/member_edit.html", {"target": target, "form": form})
    return redirect("team", member.project_id)


@project_view(post=Right.MANAGE)
def revoke_invitation(request: HttpRequest, member: Member, invitation_id: int) -> HttpResponse:
    invitations.revoke(
        actor=member, invitation=get_object_or_404(member.project.invitations, pk=invitation_id)
    )
    messages.success(request, _("The link no longer works. Those who joined with it stay."))
    return back(request)


@login_not_required
@require_http_methods(["GET", "HEAD", "POST"])
def join(request: HttpRequest, token: str) -> HttpResponse:
    invitation = invitations.find_invitation(token)
    if not invitation:
        return dead_link(request)
    user = request.user if isinstance(request.user, User) else None
    if user and (held := invitation.project.members.active().filter(user=user).first()):
        if invitation.member not in (None, held):
            messages.info(request, _("You are already in this project, so the personal link was not used."))
        return _welcome(held)
    form = JoinForm(posted(request), initial={"name": user.name if user else ""})
    if invitation.member:
        del form.fields["name"]
    members = []
    if submit(form, lambda data: members.append(invitations.join(invitation=invitation, user=user, **data))):
        if not user:
            login(request, members[0].user, backend=BACKEND)
        return _welcome(members[0])
    return render(request, "projects/join.html", {"invitation": invitation, "form": form})


def _welcome(member: Member) -> HttpResponse:
    return redirect("rate" if member.rates else "project", member.project_id)
