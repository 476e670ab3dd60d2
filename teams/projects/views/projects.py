"""The list of projects, and a project's header and history."""

from typing import Any

from django.contrib import messages
from django.db.models import Count, Exists, OuterRef, Q, QuerySet
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from teams.common.prepared import Prepared, Slot
from teams.common.responses import page_of, posted, submit
from teams.erasing.forms import EraseProjectForm
from teams.erasing.projects import erase_project
from teams.models import Member, Project, Round
from teams.projects.access import Right, project_founder, project_view, signed_in
from teams.projects.forms import NewProjectForm, ProjectForm
from teams.projects.members import is_last_facilitator, leave_project
from teams.projects.services import archive_project, create_project, update_project
from teams.rating.blindness import hidden_while_rating


@require_safe
def project_list(request: HttpRequest) -> HttpResponse:
    rows = Q(project__modes__archived_at=None, project__modes__is_effect=False)
    members = (
        Member.objects.active()
        .filter(user=signed_in(request))
        .select_related("project")
        .annotate(
            # Linked rows share their failure mode, and a flat row is one of its own.
            mode_count=Count("project__modes__failure", filter=rows, distinct=True)
            + Count("project__modes", filter=rows & Q(project__modes__failure=None)),
            cause_count=Count("project__modes", filter=rows & Q(project__modes__cause__gt="")),
            has_open_round=Exists(Round.objects.filter(project=OuterRef("project"), revealed_at=None)),
        )
        .order_by("-project__created_at")
    )
    context = {
        "members": [member for member in members if not member.project.archived_at],
        "archived": [member for member in members if member.project.archived_at],
    }
    return render(request, "projects/project_list.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def new_project(request: HttpRequest) -> HttpResponse:
    user = project_founder(request.user)
    form = NewProjectForm(posted(request))
    members = []

    def create(data: dict[str, Any]) -> None:
        factors = dict.fromkeys("SOD" if data["detection"] else "SO", data["levels"])
        header = {name: data[name] for name in ("name", "kind", "anonymous")}
        members.append(create_project(user=user, factors=factors, is_linked=True, **header))

    if submit(form, create):
        return redirect("worksheet", members[0].project_id)
    return render(request, "projects/project_new.html", {"form": form})


@project_view(get=Right.MANAGE, post=Right.MANAGE)
def project_settings(request: HttpRequest, member: Member) -> HttpResponse:
    # The form gets its own copy, so that rejected text does not show in the page's heading.
    form = ProjectForm(posted(request), instance=Project.objects.get(pk=member.project_id))
    if submit(form, lambda data: update_project(actor=member, **data)):
        messages.success(request, _("Saved."))
        return redirect("project-settings", member.project_id)
    return render(request, "projects/project_settings.html", {"form": form})


@project_view(post=Right.MANAGE)
def archive(request: HttpRequest, member: Member) -> HttpResponse:
    archive_project(actor=member, archived="restore" not in request.POST)
    return redirect("project-settings", member.project_id)


@project_view(get=Right.MANAGE, post=Right.MANAGE)
def erase(request: HttpRequest, member: Member) -> HttpResponse:
    form = EraseProjectForm(posted(request))
    if submit(form, lambda data: erase_project(actor=member, **data)):
        messages.success(request, _("The project is erased."))
        return redirect("projects")
    return render(request, "projects/project_erase.html", {"form": form})


@project_view(get=Right.READ, post=Right.READ)
def leave(request: HttpRequest, member: Member) -> HttpResponse:
    if request.method == "POST":
        leave_project(actor=member)
        messages.success(request, _("You have left the project."))
        return redirect("projects")
    return render(request, "projects/project_leave.html", {"is_needed": is_last_facilitator(member)})


@project_view(get=Right.READ)
def pulse(request: HttpRequest, member: Member) -> HttpResponse:
    """What live pages ask every second or so, to learn whether anything has moved."""
    return JsonResponse(pulse_of(member.project))


@Prepared
def _open_round() -> QuerySet[Round, Any]:
    return (
        Round.objects.filter(project_id=Slot("project"), revealed_at=None)
        .order_by()
        .values_list("pk", "lead")
    )


def pulse_of(project: Project) -> dict[str, int | None]:
    round_id, lead_id = next(iter(_open_round(project=project.pk)), (None, None))
    return {
        "revision": project.change_number,
        "worksheet": project.worksheet_change_number,
        "round": round_id,
        "lead": lead_id,
    }


@project_view(get=Right.READ)
@hidden_while_rating
def history(request: HttpRequest, member: Member) -> HttpResponse:
    events = member.project.events.select_related("actor", "mode")
    return render(request, "projects/history.html", {"page": page_of(request, events, 100)})
