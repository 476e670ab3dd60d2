"""The answer to a search in a `PartChoiceField`."""

from django.forms import BaseForm
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from teams.fmea.part_choice import PartChoiceField


def choices_reply(request: HttpRequest, *forms: BaseForm) -> HttpResponse:
    name = request.GET["choices"]
    for form in forms:
        if isinstance(field := form.fields.get(name), PartChoiceField):
            field.search = request.GET.get("find", "")
            form.initial = {name: request.GET.get(name)}
            return render(request, "fmea/partials/part_options.html", {"field": form[name]})
    raise Http404
