from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from teams.common.forms import text_input
from teams.models import Project, User


class EraseProjectForm(forms.Form):
    name = forms.CharField(
        label=_("To confirm, type the project's name"), widget=text_input(autocomplete="off")
    )


class ErasePersonForm(forms.Form):
    namesakes_in = forms.TypedMultipleChoiceField(
        label=_("Is this the same person?"),
        coerce=int,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("These experts or owners of actions have no account. Each that you tick is erased too."),
    )
    name = forms.CharField(
        label=_("To confirm, type the person's name"), widget=text_input(autocomplete="off")
    )

    def __init__(self, data: Any, *, person: User, namesakes: dict[Project, list[str]]) -> None:
        joined = list(person.memberships.values_list("project", flat=True))
        super().__init__(data, initial={"namesakes_in": joined})
        label = gettext("“%(names)s” in %(project)s")
        self.fields["namesakes_in"].choices = [  # type: ignore[attr-defined]
            (project.pk, label % {"names": "”, “".join(names), "project": project})
            for project, names in namesakes.items()
        ]
        if not namesakes:
            del self.fields["namesakes_in"]
