from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from teams.common.forms import date_input, text_area, text_input
from teams.fmea.forms import LEVEL_CHOICES
from teams.models import Project, Role, User
from teams.rating.disclosure import anonymity_is_binding

ANONYMOUS_HELP = _(
    "Revealed ratings and reasons carry no names, even for the facilitator. "
    "Once anyone has joined or rated, this cannot be turned off."
)


class NewProjectForm(forms.ModelForm):
    levels = forms.TypedChoiceField(
        label=_("Scale"),
        choices=LEVEL_CHOICES,
        coerce=int,
        initial=10,
        help_text=_("Action Priority needs 10 levels. Every other method works with either."),
    )
    detection = forms.BooleanField(
        label=_("Rate detection, as well as severity and occurrence"), required=False, initial=True
    )

    class Meta:
        model = Project
        fields = ["name", "kind", "levels", "detection", "anonymous"]
        widgets = {"name": text_input(autofocus=True)}
        help_texts = {
            "kind": _(
                "Design asks how a product can fail, process how making it can, and equipment how a machine "
                "in service can. It sets the starting criteria, which you can rewrite."
            ),
            "anonymous": ANONYMOUS_HELP,
        }


class ProjectForm(forms.ModelForm):
    class Meta:
        model = Project
        fields = ["name", "number", "kind", "scope", "started_on", "due_on", "tolerance", "anonymous"]
        widgets = {
            "name": text_input(),
            "scope": text_area(3),
            "started_on": date_input(),
            "due_on": date_input(),
        }
        help_texts = {
            "anonymous": ANONYMOUS_HELP,
            "tolerance": _("Ratings that lie more than this many levels apart are marked as disputed."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._lines = [*self.instance.header, ["", ""]]
        for at, (label, text) in enumerate(self._lines):
            # Narrow at the least, so that the pair fits a phone.
            area = forms.Textarea(attrs={"rows": min(text.count("\n") + 1, 4), "cols": 12, "dir": "auto"})
            for name, title, value, widget in (
                (f"line{at}_label", _("Label"), label, text_input(size=6)),
                (f"line{at}_text", label or _("Text"), text, area),
            ):
                self.fields[name] = forms.CharField(label=title, initial=value, required=False, widget=widget)
        if not self.instance.pk or not anonymity_is_binding(self.instance):
            return
        field = self.fields["anonymous"]
        field.disabled = self.instance.anonymous
        field.help_text = (
            _("People have joined or rated on this promise, so it stays on.")
            if self.instance.anonymous
            else _(
                "Takes the names off all ratings and reasons, and makes experts count equally. "
                "People have joined or rated already, so once it is on, it stays on."
            )
        )

    def own_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.Meta.fields]

    def lines(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        """The further lines of the title block, and a blank one to add."""
        return [(self[f"line{at}_label"], self[f"line{at}_text"]) for at in range(len(self._lines))]

    def clean(self) -> dict[str, Any]:
        data, header = self.cleaned_data, []
        for (label, text), stored in zip(self.lines(), self._lines, strict=True):
            typed = [data.pop(each.name, "").replace("\r\n", "\n") for each in (label, text)]
            line = typed if text.name in self.data else stored
            if line[1] and not line[0]:
                self.add_error(label.name, gettext("Give this line a label."))
            elif line[1]:
                header.append(line)
        return data | {"header": header}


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


class HandOverForm(forms.Form):
    user = forms.TypedChoiceField(label=_("New facilitator"), coerce=lambda pk: User.objects.get(pk=pk))

    def __init__(self, data: Any, *, project: Project) -> None:
        super().__init__(data)
        members = project.members.active().filter(user__is_active=True)
        others = User.objects.filter(is_active=True, is_guest=False).exclude(pk__in=members.values("user"))
        groups = {
            gettext("In the project"): [(s.user_id, f"{s.name} ({s.get_role_display()})") for s in members],
            gettext("Other users"): [(u.pk, f"{u} ({u.username})") for u in others.order_by("name", "pk")],
        }
        choices = [("", gettext("Choose someone")), *(group for group in groups.items() if group[1])]
        self.fields["user"].choices = choices  # type: ignore[attr-defined]
