from django import forms
from django.contrib.auth.forms import UserCreationForm

from teams.forms.widgets import text_input
from teams.models import User


class AccountForm(UserCreationForm):
    """A name, a username and a password: for a new account, or for a guest who wants to keep theirs."""

    class Meta:
        model = User
        fields = ["name", "username", "email"]
        widgets = {"name": text_input(), "username": forms.TextInput()}
        help_texts = {"username": ""}
