"""Takes stray direction controls out of what a page shows. Even `<bdi>` cannot hold them all in."""

import re
from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

from teams.common.bidi import CONTROL, without_stray_controls

# Templates escape "<" and ">" in every value, so each one left belongs to a tag.
_TEXT = re.compile(r"(?P<edited><textarea\b[^>]*>[^<]*)|>[^<>]+(?=<|$)")

Handler = Callable[[HttpRequest], HttpResponse]


def drop_stray_controls(get_response: Handler) -> Handler:
    """Attributes and text areas are left alone, so a form sends back exactly what is stored."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if not response.streaming and response.get("Content-Type", "").startswith("text/html"):
            page = response.content.decode(response.charset)
            if CONTROL.search(page):
                response.content = _TEXT.sub(
                    lambda text: text["edited"] or without_stray_controls(text[0]), page
                )
        return response

    return middleware
