from django import forms


def text_area(rows: int = 2) -> forms.Textarea:
    return forms.Textarea(attrs={"rows": rows, "dir": "auto"})


def text_input(**attrs: str | bool) -> forms.TextInput:
    return forms.TextInput(attrs={"dir": "auto", **attrs})


def date_input() -> forms.DateInput:
    return forms.DateInput(attrs={"type": "date"}, format="%Y-%m-%d")
