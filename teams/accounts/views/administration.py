"""The installation's accounts. Being an administrator opens no project."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from teams.accounts.forms import PersonForm, RightsForm
from teams.accounts.services import reset_path, set_rights
from teams.common.errors import RefusedError
from teams.common.responses import page_of, posted, site_address, submit
from teams.erasing.forms import ErasePersonForm
from teams.erasing.people import erase_person, namesakes
from teams.models import User
from teams.projects.access import signed_in
from teams.projects.forms import HandOverForm
from teams.projects.handover import facilitated_only_by, hand_over, without_facilitator


@require_http_methods(["GET", "HEAD", "POST"])
def users(request: HttpRequest) -> HttpResponse:
    _require_administrator(request)
    form = PersonForm(posted(request))
    if form.is_valid():
        person = User.objects.create_user(**form.cleaned_data)
        return _user_page(request, person, with_link=True)
    # No name or address is this long, and a database refuses a huge pattern.
    search = request.GET.get("search", "").replace("\x00", "").strip()[:1000]
    found = User.objects.filter(
        Q(name__icontains=search) | Q(username__icontains=search) | Q(email__icontains=search)
    ).annotate(project_count=Count("memberships", filter=Q(memberships__removed_at=None)))
    page = page_of(request, found.order_by("is_guest", "name", "pk"))
    context = {"form": form, "search": search, "page": page, "without_facilitator": without_facilitator()}
    return render(request, "accounts/users.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def edit_user(request: HttpRequest, user_id: int) -> HttpResponse:
    _require_administrator(request)
    return _user_page(request, get_object_or_404(User, pk=user_id), with_link="link" in request.POST)


@require_http_methods(["GET", "HEAD", "POST"])
def erase_user(request: HttpRequest, user_id: int) -> HttpResponse:
    _require_administrator(request)
    person = get_object_or_404(User, pk=user_id)
    form = ErasePersonForm(posted(request), person=person, namesakes=namesakes(person))
    if submit(form, lambda data: erase_person(actor=signed_in(request), user=person, **data)):
        messages.success(request, _("The person is erased."))
        return redirect("users")
    context = {
        "person": person,
        "form": form,
        "project_count": person.memberships.count(),
        "facilitated_alone": facilitated_only_by(person),
    }
    return render(request, "accounts/user_erase.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def hand_over_project(request: HttpRequest, orphan_id: int) -> HttpResponse:
    _require_administrator(request)
    if not (orphan := without_facilitator().filter(pk=orphan_id).first()):
        messages.info(request, _("Only a project without a facilitator can be handed over."))
        return redirect("users")
    form = HandOverForm(posted(request), project=orphan)
    if submit(form, lambda data: hand_over(actor=signed_in(request), project=orphan, **data)):
        words = {"name": form.cleaned_data["user"], "project": orphan}
        messages.success(request, _("%(name)s is now the facilitator of %(project)s.") % words)
        return redirect("users")
    return render(request, "accounts/hand_over.html", {"orphan": orphan, "form": form})


def _user_page(request: HttpRequest, person: User, *, with_link: bool) -> HttpResponse:
    form = RightsForm(
        posted(request, "save"), initial={name: getattr(person, name) for name in RightsForm.base_fields}
    )
    if submit(form, lambda data: set_rights(user=person, **data)):
        messages.success(request, _("Saved."))
        is_still_in = person != request.user or person.is_superuser
        return redirect("users" if is_still_in else "projects")
    address = ""
    if with_link:
        try:
            address = site_address(request) + reset_path(user=person)
        except RefusedError as refusal:
            messages.error(request, refusal.message)
    context = {
        "person": person,
        "form": form,
        "address": address,
        "facilitated_alone": facilitated_only_by(person),
    }
    return render(request, "accounts/user_edit.html", context)


def _require_administrator(request: HttpRequest) -> None:
    if not signed_in(request).is_superuser:
        raise PermissionDenied(_("Only an administrator can manage accounts."))
