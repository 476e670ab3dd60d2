"""What the pages' views share: reading a request, and answering a refusal."""

from __future__ import annotations

import json
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from django.conf import settings
from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.db.models import Model, QuerySet
from django.forms import BaseForm
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from rest_framework.exceptions import ValidationError
from rest_framework.serializers import Serializer

from teams.common.errors import RefusedError

Row = TypeVar("Row", bound=Model)


def wants_json(request: HttpRequest) -> bool:
    return request.get_preferred_type(["text/html", "application/json"]) == "application/json"


def refusal_reply(request: HttpRequest, refusal: RefusedError) -> HttpResponse:
    if wants_json(request):
        return JsonResponse(refusal.as_json(), status=refusal.status)
    messages.error(request, refusal.message)
    return back(request) if request.method == "POST" else redirect("projects")


def back(request: HttpRequest) -> HttpResponse:
    """Return to the page that the button was on."""
    referrer = request.headers.get("Referer", "")
    return redirect(referrer if url_has_allowed_host_and_scheme(referrer, request.get_host()) else "projects")


def posted(request: HttpRequest, button: str | None = None) -> Any:
    """The data to bind a form to. On a page of several forms, only if its own `button` was pressed."""
    return request.POST if request.method == "POST" and (not button or button in request.POST) else None


def submit(form: BaseForm, save: Callable[[dict[str, Any]], Any]) -> bool:
    """Hand a valid form's data to a service. A refusal lands on the form, which keeps what was typed."""
    if not form.is_valid():
        return False
    try:
        save(form.cleaned_data)
    except RefusedError as refusal:
        form.add_error(refusal.field if refusal.field in form.fields else None, refusal.message)
        return False
    return True


def json_body(request: HttpRequest, serializer: type[Serializer[Any]]) -> dict[str, Any]:
    try:
        data = json.loads(request.body)
    except (ValueError, RecursionError):
        raise RefusedError(_("The request is not valid JSON.")) from None
    try:
        return _validator(serializer).run_validation(data)
    except ValidationError as error:
        raise RefusedError(first_error(error.detail), details=error.detail) from None


@cache
def _validator(serializer: type[Serializer[Any]]) -> Serializer[Any]:
    """Making a serializer copies all its fields, and validating leaves no state in it."""
    return serializer()


def first_error(errors: Any, path: str = "") -> str:
    """The first of a serializer's nested errors, with its place: "answers[2].level: …"."""
    if not isinstance(errors, dict | list):
        return f"{path}: {errors}" if path else str(errors)
    key, inner = next(
        (k, v) for k, v in (errors.items() if isinstance(errors, dict) else enumerate(errors)) if v
    )
    if isinstance(inner, str) or key == "non_field_errors":
        return first_error(
            inner, path if isinstance(key, int) or key == "non_field_errors" else f"{path}.{key}"
        )
    return first_error(inner, f"{path}[{key}]" if isinstance(key, int) else f"{path}.{key}".lstrip("."))


def whole_number(text: str | None) -> int | None:
    return int(text) if text and text.isascii() and text.isdigit() and len(text) < 18 else None


def chosen(rows: QuerySet[Row], text: str | None) -> Row:
    """The row whose id a form or an address gave."""
    if (pk := whole_number(text)) is None:
        raise Http404
    return get_object_or_404(rows, pk=pk)


def page_of(request: HttpRequest, rows: Any, size: int = 50) -> Page[Any]:
    return Paginator(rows, size).get_page(request.GET.get("page"))


def site_address(request: HttpRequest) -> str:
    return settings.PUBLIC_URL or request.build_absolute_uri("/").rstrip("/")
