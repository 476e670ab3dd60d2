"""What the API's views share: reading a body or a query, and answering with a page."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from django.db import transaction
from django.db.models import Model, QuerySet
from django.utils.translation import gettext as _
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer, Serializer

from teams.common.errors import RefusedError

Row = TypeVar("Row", bound=Model)
Saved = TypeVar("Saved")

_TRIED_FIRST = 100
_LONG_LIST = 2000


def body(request: Request, serializer: type[Serializer[Any]]) -> dict[str, Any]:
    """The checked body. A misspelt field is refused, where ignoring it would seem like success."""
    return _checked(request.data, serializer, partial=request.method == "PATCH")


def save_bulk(
    request: Request, serializer: type[Serializer[Any]], field: str, save: Callable[[dict[str, Any]], Saved]
) -> Saved:
    """Hand the checked body to `save`, which must change nothing outside the database.

    Checking a long list in `field` takes seconds, and only `save` knows the scales. So its first rows are
    tried alone and taken back, and a list that is wrong throughout is refused at once.
    """
    data: Any = request.data
    if isinstance(data, dict) and isinstance(rows := data.get(field), list) and len(rows) > _LONG_LIST:
        with transaction.atomic():
            save(_checked(data | {field: rows[:_TRIED_FIRST]}, serializer))
            transaction.set_rollback(True)
    return save(_checked(data, serializer))


def _checked(data: Any, serializer: type[Serializer[Any]], *, partial: bool = False) -> dict[str, Any]:
    payload = serializer(data=data, partial=partial)
    for place in _unknown_fields(payload, data, ""):
        raise RefusedError(_("There is no field “%(place)s”.") % {"place": place}, field=place)
    return _validated(payload)


def query(request: Request, serializer: type[Serializer[Any]]) -> dict[str, Any]:
    return _validated(serializer(data=request.query_params.dict()))


def valid(serializer: type[Serializer[Any]], request: Request) -> dict[str, Any]:
    """Like `body`, but unknown fields are ignored."""
    return _validated(serializer(data=request.data))


def _validated(payload: Serializer[Any]) -> dict[str, Any]:
    payload.is_valid(raise_exception=True)
    return payload.validated_data


def named_row(rows: QuerySet[Row], pk: int, *, field: str) -> Row:
    """The row that a body names. Another project's id is refused in the same words as one that is unused."""
    if not (row := rows.filter(pk=pk).first()):
        raise RefusedError(
            _("%(field)s: this project has no %(id)d.") % {"field": field, "id": pk}, field=field
        )
    return row


def paged(
    view: GenericAPIView[Any],
    rows: Any,
    serializer: type[BaseSerializer[Any]],
    load: Callable[[Any], Any] = list,
) -> Response:
    """One page of rows. `load` turns it into what `serializer` shows, in a fixed number of queries."""
    page = load(view.paginate_queryset(rows))
    return view.get_paginated_response(serializer(page, many=True, context={"request": view.request}).data)


def _unknown_fields(field: Any, data: Any, place: str) -> Iterator[str]:
    if isinstance(field, Serializer) and isinstance(data, dict):
        for name, value in data.items():
            if name not in field.fields:
                yield f"{place}.{name}".lstrip(".")
            elif isinstance(value, dict | list):
                yield from _unknown_fields(field.fields[name], value, f"{place}.{name}")
    elif isinstance(data, list) and isinstance(getattr(field, "child", None), Serializer):
        for index, value in enumerate(data):
            yield from _unknown_fields(field.child, value, f"{place}[{index}]")
