"""Forms for factors and their scales."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from teams.common.forms import text_area, text_input
from teams.models import Factor, Project

LEVEL_CHOICES = [(10, _("10 levels")), (5, _("5 levels"))]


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
