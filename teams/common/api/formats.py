"""How JSON comes in, and how long lists go out."""

import json
import re
from collections.abc import Mapping
from typing import IO, Any

from django.utils.translation import gettext as _
from rest_framework.exceptions import ParseError
from rest_framework.pagination import PageNumberPagination
from rest_framework.parsers import JSONParser

DEEPEST = 20
UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


class StrictJSONParser(JSONParser):
    """Refuses what parses, but could be neither stored nor quoted in a reply."""

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        try:
            data = json.load(stream)
        except RecursionError:
            raise ParseError(_("The JSON is nested too deeply.")) from None
        except ValueError as error:
            raise ParseError(_("The request is not valid JSON: %s") % error) from None
        _check(data, ())
        return data


def _check(value: Any, path: tuple[str | int, ...]) -> None:
    if isinstance(value, str):
        if UNSTORABLE.search(value):
            raise ParseError(
                _("%(place)s holds a character that cannot be stored.") % {"place": _place(path)}
            )
    elif isinstance(value, (int, float)):
        if not abs(value) <= 1e300:
            raise ParseError(_("%(place)s is not a finite number.") % {"place": _place(path)})
    elif len(path) > DEEPEST:
        raise ParseError(_("The JSON is nested too deeply."))
    elif isinstance(value, dict):
        for key, inner in value.items():
            if not key.isidentifier():
                _check(key, path)
            _check(inner, (*path, key))
    elif isinstance(value, list):
        for index, inner in enumerate(value):
            _check(inner, (*path, index))


def _place(path: tuple[str | int, ...]) -> str:
    return "body" + "".join(f"[{step}]" if isinstance(step, int) else f".{step[:40]}" for step in path)


class Pages(PageNumberPagination):
    page_size_query_param = "page_size"
    page_size_query_description = "Rows in a page: 100 unless told, and at most 1,000."
    max_page_size = 1000
