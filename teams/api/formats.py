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
        _check(data, "body", 0)
        return data


def _check(value: Any, place: str, depth: int) -> None:
    if isinstance(value, str):
        if UNSTORABLE.search(value):
            raise ParseError(_("%(place)s holds a character that cannot be stored.") % {"place": place})
    elif isinstance(value, int | float):
        if not abs(value) <= 1e300:
            raise ParseError(_("%(place)s is not a finite number.") % {"place": place})
    elif depth > DEEPEST:
        raise ParseError(_("The JSON is nested too deeply."))
    elif isinstance(value, dict):
        for key, inner in value.items():
            _check(key, place, depth)
            _check(inner, f"{place}.{key[:40]}", depth + 1)
    elif isinstance(value, list):
        for index, inner in enumerate(value):
            _check(inner, f"{place}[{index}]", depth + 1)


class Pages(PageNumberPagination):
    page_size_query_param = "page_size"
    page_size_query_description = "Rows in a page: 100 unless told, and at most 1,000."
    max_page_size = 1000
