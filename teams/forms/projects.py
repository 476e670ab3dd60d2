from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from teams.common.forms import date_input, text_area, text_input
from teams.models import Factor, Project
from teams.services.disclosure import anonymity_is_binding

LEVEL_CHOICES = [(10, _("10 levels")), (5, _("5 levels"))]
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
            "kind": _("Sets the starting criteria, which you can rewrite."),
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
            "tolerance": _("A cell is disputed when its ratings lie more than this many levels apart."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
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


class NewFactorForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=200, widget=text_input(), help_text=_("Such as Cost."))
    levels = forms.TypedChoiceField(label=_("Scale"), choices=LEVEL_CHOICES, coerce=int)


class ScaleForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=200, widget=text_input())

    def __init__(self, data: Any, *, factor: Factor) -> None:
        super().__init__(data, initial={"name": factor.name})
        self.levels = range(1, factor.levels + 1)
        for level, step in zip(self.levels, factor.scale, strict=True):
            term, criterion = text_input(), text_area(1)
            term.attrs["aria-label"] = _("Term for level %(level)d") % {"level": level}
            criterion.attrs["aria-label"] = _("Criterion for level %(level)d") % {"level": level}
            self.fields[f"term{level}"] = forms.CharField(initial=step["term"], widget=term)
            self.fields[f"criterion{level}"] = forms.CharField(
                initial=step["criterion"], required=False, widget=criterion
            )

    def steps(self) -> list[tuple[int, forms.BoundField, forms.BoundField]]:
        return [(level, self[f"term{level}"], self[f"criterion{level}"]) for level in reversed(self.levels)]

    def scale(self) -> list[dict[str, str]]:
        data = self.cleaned_data
        return [
            {"term": data[f"term{level}"], "criterion": data[f"criterion{level}"]} for level in self.levels
        ]


class RestartScaleForm(forms.Form):
    kind = forms.ChoiceField(label=_("Criteria"), choices=Project.Kind.choices)
    levels = forms.TypedChoiceField(label=_("Scale"), choices=LEVEL_CHOICES, coerce=int)
