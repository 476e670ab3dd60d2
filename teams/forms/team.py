from django import forms
from django.utils.translation import gettext_lazy as _

from teams.common.forms import text_input
from teams.models import Role


class InviteForm(forms.Form):
    role = forms.ChoiceField(label=_("Joins as"), choices=Role.choices, initial=Role.EXPERT)
    days = forms.TypedChoiceField(
        label=_("Works for"),
        coerce=int,
        initial=7,
        choices=[(1, _("A day")), (7, _("A week")), (30, _("30 days"))],
    )


class MemberForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=150, widget=text_input())
    role = forms.ChoiceField(label=_("Role"), choices=Role.choices)
    rates = forms.BooleanField(label=_("As a facilitator, also rates"), required=False)


class JoinForm(forms.Form):
    name = forms.CharField(
        label=_("Your name"), max_length=150, widget=text_input(autofocus=True, autocomplete="name")
    )
