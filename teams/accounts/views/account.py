"""A user's own account: who they are, their password and their API tokens."""

from typing import Any

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods, require_POST

from teams.accounts.api_tokens import create_token
from teams.accounts.forms import AccountForm, PasswordChangeForm, ProfileForm, TokenForm
from teams.accounts.services import void_links
from teams.common.responses import posted, site_address, submit
from teams.models import User
from teams.projects.access import signed_in


@sensitive_post_parameters()
@require_http_methods(["GET", "HEAD", "POST"])
def account(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    # The forms get their own copy, so that rejected text does not show in the page's menu.
    edited = User.objects.get(pk=user.pk)
    profile_form = None
    password_form: AccountForm | PasswordChangeForm
    if user.has_usable_password():
        profile_form = ProfileForm(posted(request, "profile"), instance=edited)
        password_form = PasswordChangeForm(posted(request, "set-password"), user=edited)
    else:
        password_form = AccountForm(posted(request, "set-password"), instance=edited)
    for form, message in (
        (password_form, _("Your password is set. You can now sign in on any device.")),
        (profile_form, _("Saved.")),
    ):
        if form and form.is_valid():
            update_session_auth_hash(request, form.save())
            void_links(user)
            messages.success(request, message)
            return redirect("projects" if user.is_guest else "account")
    context = {"profile_form": profile_form, "password_form": password_form}
    return render(request, "accounts/account.html", context | ({} if user.is_guest else _tokens(request)))


@require_POST
def revoke_token(request: HttpRequest, token_id: int) -> HttpResponse:
    get_object_or_404(signed_in(request).api_tokens, pk=token_id).delete()
    messages.success(request, _("The token no longer works."))
    return redirect("account")


def _tokens(request: HttpRequest) -> dict[str, Any]:
    """A new secret goes straight into this reply: a redirect would have to store it somewhere."""
    user, form = signed_in(request), TokenForm(posted(request, "token"))
    context: dict[str, Any] = {"tokens": user.api_tokens.all(), "site": site_address(request)}

    def create(data: dict[str, Any]) -> None:
        context["secret"] = create_token(user=user, name=data["purpose"], read_only=data["read_only"])

    return {"token_form": TokenForm() if submit(form, create) else form} | context
