"""Log lines that carry a request's id, and never a token, a password or what anyone typed."""

import logging
import re
import secrets
import time
import traceback
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.core.signals import request_finished
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse
from django.urls import Resolver404, resolve

# Logging is set up before the apps are, so this module imports nothing of the project.
Handler = Callable[[HttpRequest], HttpResponse]

logger = logging.getLogger("fmeaweb.requests")

GIVEN_ID = re.compile(r"[A-Za-z0-9_.-]{8,64}")
TOKEN = re.compile(r"(?=[a-z_]*[A-Z0-9-])[A-Za-z0-9_-]{32,}")
URL_AFTER_SCHEME = re.compile(r"(?<=://)(?:\S*@)?([^\s/?#]*)\S*")
# Other errors may quote a value, as in PostgreSQL's "Failing row contains", so only their type is logged.
QUOTABLE_ERRORS = (AttributeError, ImportError, InterfaceError, NameError, OperationalError, OSError)
# Every open page asks these each second or two.
ROUTINE = re.compile(r"/healthz$|/static/|.*/pulse/$")


@dataclass(frozen=True)
class Visit:
    id: str
    request: HttpRequest


_visit: ContextVar[Visit | None] = ContextVar("visit", default=None)


def identify_requests(get_response: Handler) -> Handler:
    # Django logs a failed request after the last middleware, so the id has to outlive this one.
    request_finished.connect(_forget_visit)

    def middleware(request: HttpRequest) -> HttpResponse:
        given = request.headers.get("X-Request-ID", "")
        visit = Visit(given if GIVEN_ID.fullmatch(given) else secrets.token_hex(8), request)
        _visit.set(visit)
        started = time.monotonic()
        response = get_response(request)
        response["X-Request-ID"] = visit.id
        is_routine = response.status_code < 400 and ROUTINE.match(request.path)
        level = logging.DEBUG if is_routine else logging.INFO
        if logger.isEnabledFor(level):
            # Only a user who was looked up anyway: the log must not cost a query.
            user = getattr(getattr(request, "_cached_user", None), "pk", None) or "-"
            facts = (request.method, safe_path(request), response.status_code)
            logger.log(level, "%s %s %d %.0f ms user=%s", *facts, 1000 * (time.monotonic() - started), user)
        return response

    return middleware


def safe_path(request: HttpRequest) -> str:
    """The route with its numbers filled in. Any other part of a path may be a token."""
    try:
        match = request.resolver_match or resolve(request.path_info)
    except Resolver404:
        return "/static/<file>" if request.path.startswith("/static/") else "/<unknown>"

    def fill(part: re.Match[str]) -> str:
        value = match.kwargs.get(part[1])
        return str(value) if isinstance(value, int) else f"<{part[1]}>"

    return "/" + re.sub(r"<(?:\w+:)?(\w+)>", fill, match.route)


class Formatter(logging.Formatter):
    """Also cleans what Django and other libraries log, since they quote paths and addresses."""

    def format(self, record: logging.LogRecord) -> str:
        visit, message = _visit.get(), record.getMessage()
        if visit and record.name != logger.name and len(path := visit.request.path) > 1:
            for spelling in {path, path.encode("unicode_escape").decode()}:
                message = message.replace(spelling, safe_path(visit.request))
        moment = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(record.created))
        line = f"{moment} {record.levelname} [{visit.id if visit else '-'}] {record.name}: {_clean(message)}"
        error = record.exc_info[1] if record.exc_info else None
        return "\n".join([line, *_describe(error, seen=[])]) if error else line


def _describe(error: BaseException, *, seen: list[BaseException]) -> Iterator[str]:
    seen.append(error)
    cause = error.__cause__ or (None if error.__suppress_context__ else error.__context__)
    if cause and cause not in seen:
        yield from _describe(cause, seen=seen)
    yield "Traceback (most recent call last):"
    yield "".join(traceback.format_tb(error.__traceback__)).rstrip()
    is_quotable = settings.DEBUG or isinstance(error, QUOTABLE_ERRORS)
    text = _clean(str(error)) if is_quotable else "(its text is withheld, as it may quote data)"
    yield f"{type(error).__name__}: {text}"


def _clean(text: str) -> str:
    return " ".join(TOKEN.sub("<token>", URL_AFTER_SCHEME.sub(r"\1", text)).split())


def _forget_visit(**kwargs: Any) -> None:
    _visit.set(None)
