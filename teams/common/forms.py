"""How forms are drawn, and the widgets that they share."""

from django import forms
from django.forms.renderers import TemplatesSetting


def text_area(rows: int = 2) -> forms.Textarea:
    return forms.Textarea(attrs={"rows": rows, "dir": "auto"})


def text_input(**attrs: str | int) -> forms.TextInput:
    return forms.TextInput(attrs={"dir": "auto", **attrs})


def date_input() -> forms.DateInput:
    return forms.DateInput(attrs={"type": "date"}, format="%Y-%m-%d")


class Renderer(TemplatesSetting):
    form_template_name = "common/partials/form.html"
    field_template_name = "common/partials/field.html"
