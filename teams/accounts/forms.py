from typing import Any

from django import forms
from django.contrib.auth import forms as auth_forms
from django.utils.translation import gettext_lazy as _

from teams.accounts.throttling import PASSWORD_CHECKS
from teams.common.forms import text_input
from teams.models import User

PASSWORD_HELP = _("At least 10 characters, and not a common one. A few unrelated words work well.")


class PersonForm(forms.ModelForm):
    """Who someone is, without a password: an administrator fills it in for them."""

    class Meta:
        model = User
        fields = ["name", "username", "email"]
        field_classes = {"username": auth_forms.UsernameField}
        widgets = {"name": text_input()}
        labels = {"email": _("Mail address (optional)")}
        help_texts = {"username": "", "email": _("Used only to reset a forgotten password.")}

    def clean_username(self) -> str:
        username = self.cleaned_data["username"]
        if User.objects.exclude(pk=self.instance.pk).filter(username__iexact=username).exists():
            raise forms.ValidationError(_("That username is taken. Choose another."))
        return username


class AccountForm(PersonForm, auth_forms.BaseUserCreationForm):
    """A name, a username and a password: for a new account, or for a guest who wants to keep theirs."""

    def __init__(self, data: Any, *, instance: User) -> None:
        super().__init__(data, instance=instance, initial={"username": ""} if instance.is_guest else {})
        self.instance.is_guest = False
        self.fields["username"].widget.attrs.pop("autofocus", None)
        self.fields["password1"].help_text, self.fields["password2"].help_text = PASSWORD_HELP, ""


class NewPasswordForm(auth_forms.SetPasswordForm):
    def __init__(self, data: Any, *, user: User) -> None:
        super().__init__(user, data)
        self.fields["new_password1"].help_text, self.fields["new_password2"].help_text = PASSWORD_HELP, ""


def current_password_field(**options: Any) -> forms.CharField:
    widget = forms.PasswordInput(attrs={"autocomplete": "current-password"})
    return forms.CharField(label=_("Current password"), strip=False, widget=widget, **options)


def check_current_password(user: User, password: str) -> None:
    """Throttled, so that a browser left signed in is no way to guess it."""
    if not PASSWORD_CHECKS.allow(user.pk):
        raise forms.ValidationError(_("Too many tries. Wait a quarter of an hour."))
    if not user.check_password(password):
        raise forms.ValidationError(_("That is not your current password."))


class PasswordChangeForm(NewPasswordForm):
    old_password = current_password_field()
    field_order = ["old_password"]

    def clean_old_password(self) -> None:
        check_current_password(self.user, self.cleaned_data["old_password"])


class ProfileForm(PersonForm):
    password = current_password_field(
        required=False, help_text=_("Needed to change the username or the mail address.")
    )

    def clean_password(self) -> None:
        if {"username", "email"} & set(self.changed_data):
            check_current_password(self.instance, self.cleaned_data["password"])

    class Meta(PersonForm.Meta):
        help_texts = PersonForm.Meta.help_texts | {"name": _("Projects that you are in keep your old name.")}


class ForgottenForm(forms.Form):
    email = forms.EmailField(
        label=_("Mail address"), widget=forms.EmailInput(attrs={"autocomplete": "email", "autofocus": True})
    )


class TokenForm(forms.Form):
    purpose = forms.CharField(label=_("What it is for"), max_length=100, widget=text_input())
    read_only = forms.BooleanField(label=_("Read-only"), required=False, initial=True)


class RightsForm(forms.Form):
    is_active = forms.BooleanField(
        label=_("Active"),
        required=False,
        help_text=_("Deactivating shuts the account out at once and revokes its tokens. Its ratings stay."),
    )
    can_create_projects = forms.BooleanField(label=_("Can start projects"), required=False)
    is_superuser = forms.BooleanField(
        label=_("Administrator"), required=False, help_text=_("Manages accounts, and can reset any password.")
    )
