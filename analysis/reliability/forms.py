"""The reliability pages' forms. They read the fields; the services judge the values."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from analysis.reliability.component_rows import ComponentRow, read_file, read_pasted
from analysis.reliability.models import Component, ModeLink
from analysis.reliability.services import MAX_NAME, project_components
from teams.common.forms import text_area, text_input
from teams.common.limits import MAX_UPLOAD_BYTES
from teams.models import Project


class PlainNumber(forms.NumberInput):
    """Shows 20, not 20.0."""

    def format_value(self, value: Any) -> str | None:
        return repr(value).removesuffix(".0") if isinstance(value, float) else super().format_value(value)


class MissionForm(forms.Form):
    hours = forms.FloatField(label=_("Mission time, in hours"), widget=PlainNumber)


class ComponentForm(forms.Form):
    name = forms.CharField(label=_("Name"), widget=text_input(maxlength=str(MAX_NAME)))
    low = forms.FloatField(label=_("Low"), required=False, widget=PlainNumber)
    likely = forms.FloatField(label=_("Likely"), widget=PlainNumber)
    high = forms.FloatField(label=_("High"), required=False, widget=PlainNumber)
    unit = forms.ChoiceField(label=_("Unit"), choices=Component.Unit.choices)
    shape = forms.FloatField(
        label=_("Weibull shape"),
        required=False,
        widget=PlainNumber,
        help_text=_(
            "Leave it blank for exponential life, whose rate is constant. Above 1 is wear-out, and below 1 "
            "is early failure. A rate is then 1 over the characteristic life; an MTBF stays the mean life."
        ),
    )
    source = forms.CharField(
        label=_("Source"),
        required=False,
        widget=text_area(),
        help_text=_("The handbook and table, the maker's data sheet, or your own records."),
    )

    def clean_shape(self) -> float:
        shape = self.cleaned_data["shape"]
        return 1.0 if shape is None else shape


class ImportForm(forms.Form):
    text = forms.CharField(
        label=_("Paste cells from a spreadsheet"),
        required=False,
        strip=False,
        widget=forms.Textarea(attrs={"rows": 9, "wrap": "off", "spellcheck": "false"}),
    )
    file = forms.FileField(label=_("Or choose a file"), required=False, help_text=_("XLSX, XLS, ODS or CSV."))
    unit = forms.ChoiceField(label=_("Unit, where the table names none"), choices=Component.Unit.choices)

    def clean(self) -> None:
        if not self.errors and bool(self.cleaned_data["text"].strip()) == bool(self.cleaned_data["file"]):
            raise forms.ValidationError(_("Either paste cells or choose a file."))

    def rows(self) -> list[ComponentRow]:
        unit = self.cleaned_data["unit"]
        if file := self.cleaned_data["file"]:
            return read_file(file.read(MAX_UPLOAD_BYTES + 1), unit=unit)
        return read_pasted(self.cleaned_data["text"], unit=unit)


class LinkForm(forms.Form):
    mode = forms.TypedChoiceField(label=_("Failure mode"), coerce=int)
    component = forms.TypedChoiceField(label=_("Component"), coerce=int)
    ratio = forms.FloatField(
        label=_("Mode ratio α"),
        widget=PlainNumber,
        help_text=_("The share of the component's failures that take this form, such as 0.3."),
    )
    effect_probability = forms.FloatField(
        label=_("Effect probability β"),
        required=False,
        widget=PlainNumber,
        help_text=_("The chance, from 0 to 1, that the failure then has an effect of this class."),
    )
    severity_class = forms.ChoiceField(
        label=_("Severity class"), required=False, choices=[("", "–"), *ModeLink.Severity.choices]
    )

    def __init__(
        self, data: Any, *, project: Project, link: ModeLink | None, initial: dict[str, Any]
    ) -> None:
        choices = {"component": list(project_components(project).values_list("key", "name"))}
        if link:
            initial = vars(link) | {"component": link.component.key}
        else:
            free = project.modes.active().exclude(
                component_link__isnull=False, component_link__archived_at=None
            )
            choices["mode"] = [
                (pk, " · ".join(text[:80] for text in texts if text))
                for pk, *texts in free.values_list("pk", "code", "item", "name", "cause")
            ]
        super().__init__(data, initial=initial)
        if link:
            del self.fields["mode"]
        for name, options in choices.items():
            self.fields[name].choices = [("", "–"), *options]  # type: ignore[attr-defined]
