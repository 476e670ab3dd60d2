"""One-time sign-in, and a user's own account."""

from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import PasswordChangeForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from teams.access import signed_in
from teams.forms.accounts import AccountForm
from teams.models import User
from teams.services.accounts import find_sign_in_link
from teams.views.replies import posted


@login_not_required
def sign_in_link(request: HttpRequest, token: str) -> HttpResponse:
    link = find_sign_in_link(token)
    if not link or (not link.user and User.objects.filter(is_superuser=True).exists()):
        return render(request, "accounts/link_expired.html", status=404)
    user = link.user
    if not user:
        form = AccountForm(posted(request), instance=User(is_superuser=True))
        if not form.is_valid():
            return render(request, "accounts/first_administrator.html", {"form": form})
        user = form.save()
    link.delete()
    login(request, user, backend="django.contrib.auth.backends.ModelBackend")
    return redirect("projects")


def account(request: HttpRequest) -> HttpResponse:
    user = User.objects.get(pk=signed_in(request).pk)
    form: AccountForm | PasswordChangeForm
    if user.has_usable_password():
        form = PasswordChangeForm(user, posted(request))
    else:
        form = AccountForm(posted(request), instance=user, initial={"username": ""} if user.is_guest else {})
        user.is_guest = False
    if form.is_valid():
        update_session_auth_hash(request, form.save())
        messages.success(request, _("Your password is set. You can now sign in on any device."))
        return redirect("projects")
    return render(request, "accounts/account.html", {"form": form})
