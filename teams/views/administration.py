"""The installation's accounts. Being an administrator opens no project."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from teams.access import signed_in
from teams.errors import RefusedError
from teams.forms.accounts import PersonForm, RightsForm
from teams.models import User
from teams.services.accounts import reset_path, set_rights
from teams.views.doors import site_address
from teams.views.replies import page_of, posted, submit


@require_http_methods(["GET", "HEAD", "POST"])
def users(request: HttpRequest) -> HttpResponse:
    _require_administrator(request)
    form = PersonForm(posted(request))
    if form.is_valid():
        person = User.objects.create_user(**form.cleaned_data)
        return _user_page(request, person, with_link=True)
    search = request.GET.get("search", "").replace("\x00", "").strip()
    found = User.objects.filter(
        Q(name__icontains=search) | Q(username__icontains=search) | Q(email__icontains=search)
    ).annotate(project_count=Count("memberships", filter=Q(memberships__removed_at=None)))
    page = page_of(request, found.order_by("is_guest", "name", "pk"))
    return render(request, "accounts/users.html", {"form": form, "search": search, "page": page})


@require_http_methods(["GET", "HEAD", "POST"])
def edit_user(request: HttpRequest, user_id: int) -> HttpResponse:
    _require_administrator(request)
    return _user_page(request, get_object_or_404(User, pk=user_id), with_link="link" in request.POST)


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
    return render(request, "accounts/user_edit.html", {"person": person, "form": form, "address": address})


def _require_administrator(request: HttpRequest) -> None:
    if not signed_in(request).is_superuser:
        raise PermissionDenied(_("Only an administrator can manage accounts."))
