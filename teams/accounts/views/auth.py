"""The ways in for someone who is signed out: a password, a one-time link, or registration."""

from typing import Any

from django.conf import settings
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LoginView
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods

from teams.accounts import services
from teams.accounts.forms import AccountForm, ForgottenForm, NewPasswordForm
from teams.accounts.throttling import DEAD_LINKS, REGISTRATIONS, RESET_REQUESTS, client_address
from teams.common.errors import ConflictError
from teams.common.responses import posted, site_address
from teams.models import User
from teams.sessions import BACKEND


class SignInView(LoginView):
    http_method_names = ["get", "head", "post"]
    template_name = "accounts/sign_in.html"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(**context, can_register=settings.OPEN_REGISTRATION)


def too_many_tries(request: HttpRequest, *_from_axes: Any) -> HttpResponse:
    seconds = int(settings.THROTTLE_WINDOW.total_seconds())
    response = render(request, "accounts/too_many_tries.html", {"minutes": seconds // 60}, status=429)
    response["Retry-After"] = seconds
    return response


def dead_link(request: HttpRequest) -> HttpResponse:
    """The answer to an invitation or sign-in link that does not work. Only such links are throttled."""
    if not DEAD_LINKS.allow(client_address(request), request.path):
        return too_many_tries(request)
    return render(request, "accounts/link_expired.html", status=404)


@login_not_required
@sensitive_post_parameters()
@require_http_methods(["GET", "POST"])
def sign_in_link(request: HttpRequest, token: str) -> HttpResponse:
    if not (link := services.find_sign_in_link(token)):
        return dead_link(request)
    form: AccountForm | NewPasswordForm | None = None
    if not link.user or link.user.is_guest:
        form = AccountForm(posted(request), instance=link.user or User(is_superuser=True))
    elif link.sets_password:
        form = NewPasswordForm(posted(request), user=link.user)
    if form and not form.is_valid():
        page = "accounts/new_password.html" if link.user else "accounts/first_administrator.html"
        return render(request, page, {"form": form, "owner": link.user})
    try:
        with transaction.atomic():
            services.use_link(link)
            user = form.save() if form else link.user
    except ConflictError:
        return dead_link(request)
    return _enter(request, user)


@login_not_required
@require_http_methods(["GET", "HEAD", "POST"])
def forgotten_password(request: HttpRequest) -> HttpResponse:
    form = ForgottenForm(posted(request)) if settings.RESET_BY_MAIL else None
    if is_sent := form is not None and form.is_valid():
        if not RESET_REQUESTS.allow(client_address(request)):
            return too_many_tries(request)
        services.mail_reset_links(email=form.cleaned_data["email"], site=site_address(request))
    return render(request, "accounts/forgotten_password.html", {"form": form, "is_sent": is_sent})


@login_not_required
@sensitive_post_parameters()
@require_http_methods(["GET", "HEAD", "POST"])
def register(request: HttpRequest) -> HttpResponse:
    if not settings.OPEN_REGISTRATION:
        raise Http404
    if request.user.is_authenticated:
        # A guest who registered anew would lose their memberships.
        return redirect("account")
    form = AccountForm(posted(request), instance=User())
    if not form.is_valid():
        return render(request, "accounts/register.html", {"form": form})
    if not REGISTRATIONS.allow(client_address(request)):
        return too_many_tries(request)
    return _enter(request, form.save())


def _enter(request: HttpRequest, user: User | None) -> HttpResponse:
    login(request, user, backend=BACKEND)
    page = request.GET.get("next", "")
    is_ours = page.startswith("/") and url_has_allowed_host_and_scheme(page, allowed_hosts=None)
    return redirect(page if is_ours else "projects")
