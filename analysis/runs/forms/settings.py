"""The form for a project's ranking settings, generated from the methods' own parameters."""

from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis.engine.errors import InputError
from analysis.engine.methods.base import Method, Parameter
from analysis.engine.methods.registry import DEFAULT_CONSENSUS, METHODS
from analysis.engine.ranking import clean_parameters
from analysis.engine.trust.consensus import CONSENSUS
from analysis.models import RankingSettings
from teams.projects.changes import as_text


class ParameterField(forms.CharField):
    def __init__(self, parameter: Parameter, value: Any) -> None:
        self.parameter = parameter
        help_text = gettext(parameter.help)
        if parameter.default is not None:
            help_text += " " + gettext("Default: %(value)s.") % {"value": gettext(as_text(parameter.default))}
        widget = (
            forms.Select(choices=[(choice, gettext(choice)) for choice in parameter.choices])
            if parameter.choices
            else forms.TextInput(attrs={"inputmode": "decimal"})
        )
        super().__init__(
            label=gettext(parameter.label),
            help_text=help_text,
            initial=as_text(value),
            required=False,
            widget=widget,
        )

    def clean(self, value: Any) -> Any:
        try:
            return self.parameter.clean(super().clean(value).replace(",", "."), place=str(self.label))
        except InputError as error:
            raise forms.ValidationError(str(error)) from error


class RankingSettingsForm(forms.Form):
    decide_by = forms.ChoiceField(
        label=_("Decide by"), help_text=_("This orders the results and the exports.")
    )
    combine = forms.ChoiceField(
        label=_("Team value of a rating"),
        choices=RankingSettings.Combine.choices,
        help_text=_("For the methods that take one number for each factor, such as RPN."),
    )
    consensus_methods = forms.MultipleChoiceField(
        label=_("Methods in the combined ranking"), widget=forms.CheckboxSelectMultiple
    )

    def __init__(self, data: Any, *, settings: RankingSettings) -> None:
        initial = {
            "decide_by": settings.decide_by,
            "combine": settings.combine,
            "consensus_methods": settings.consensus_methods or DEFAULT_CONSENSUS,
        }
        super().__init__(data, initial=initial)
        names = [(key, gettext(method.name)) for key, method in METHODS.items()]
        self.fields["decide_by"].choices = [(CONSENSUS, gettext("Combined ranking")), *names]  # type: ignore[attr-defined]
        self.fields["consensus_methods"].choices = names  # type: ignore[attr-defined]
        values = clean_parameters(settings.parameters)
        for key, method in METHODS.items():
            for parameter in method.parameters:
                self.fields[f"{key}.{parameter.key}"] = ParameterField(parameter, values[key][parameter.key])

    def sections(self) -> list[tuple[Method, list[forms.BoundField]]]:
        return [
            (method, [self[f"{key}.{p.key}"] for p in method.parameters]) for key, method in METHODS.items()
        ]

    def values(self) -> dict[str, Any]:
        data = self.cleaned_data
        return {
            "decide_by": data["decide_by"],
            "combine": data["combine"],
            "consensus_methods": []
            if tuple(data["consensus_methods"]) == DEFAULT_CONSENSUS
            else data["consensus_methods"],
            "parameters": {
                key: {p.key: data[f"{key}.{p.key}"] for p in method.parameters}
                for key, method in METHODS.items()
            },
        }
