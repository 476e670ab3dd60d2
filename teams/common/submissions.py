"""No form acts twice.

Django masks the CSRF token anew for each page that it draws, so the token, the address and the fields
together name one sending of one form. A script names its own with an X-Submission header. The first
request to insert that name runs. A repeat waits for it, and is sent where it led.
"""

import gzip
import json
import logging
import time
from collections.abc import Callable
from contextlib import ExitStack
from datetime import timedelta
from hashlib import sha256
from typing import Any
from urllib.parse import urlsplit

from django.contrib import messages
from django.db import DatabaseError, IntegrityError, connection, transaction
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.middleware.csrf import CSRF_TOKEN_LENGTH, rotate_token
from django.shortcuts import redirect
from django.urls import Resolver404, resolve
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _
from django_htmx.http import HttpResponseClientRefresh

from teams.common.errors import ConflictError
from teams.common.models import Submission
from teams.common.responses import back, wants_json
from teams.sessions import SessionStore

KEPT_FOR = timedelta(days=7)
# How long a repeat holds one of the server's threads, waiting for the first reply.
PATIENCE = timedelta(seconds=10)
# With no reply after this long, the process that had the first request is taken to have died.
ABANDONED_AFTER = timedelta(minutes=1)
SIGNS_IN_FOR = timedelta(minutes=10)
POLL_SECONDS = 0.05

logger = logging.getLogger(__name__)


class ActOnceMiddleware:
    """Claims in `process_view`, so that only what has passed the CSRF and sign-in checks is recorded."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = None
        try:
            response = self.get_response(request)
            return response
        finally:
            if claim := getattr(request, "submission_claim", None):
                claim.settle(request, response)

    def process_view(self, request: HttpRequest, *_view: Any) -> HttpResponse | None:
        if request.method != "POST" or request.path_info.startswith("/api/") or not (key := _key(request)):
            return None
        Submission.objects.filter(at__lt=timezone.now() - KEPT_FOR).delete()
        deadline = timezone.now() + PATIENCE
        while True:
            first = Submission.objects.filter(key=key).first()
            if not first and _insert(key):
                request.submission_claim = Claim(key, request)  # type: ignore[attr-defined]
                return None
            if first and (not _is_under_way(first) or timezone.now() >= deadline):
                return _answer_repeat(request, first)
            time.sleep(POLL_SECONDS)


class Claim:
    """Watches the first request. One that commits nothing, as when it is refused, may be sent again."""

    def __init__(self, key: str, request: HttpRequest) -> None:
        self.row = Submission.objects.filter(key=key)
        self.session_key = request.session.session_key
        self.has_acted = False
        self.watching = ExitStack()
        self.watching.enter_context(connection.execute_wrapper(self._watch))

    def _watch(self, execute: Callable[..., Any], sql: str, *arguments: Any) -> Any:
        result = execute(sql, *arguments)
        if not self.has_acted and sql.lstrip()[:6].upper() in ("INSERT", "UPDATE", "DELETE"):
            transaction.on_commit(lambda: setattr(self, "has_acted", True))
        return result

    def settle(self, request: HttpRequest, response: HttpResponse | None) -> None:
        self.watching.close()
        try:
            if not self.has_acted:
                self.row.delete()
            elif response is not None and response.status_code < 500:
                self.row.update(
                    is_answered=True,
                    location=_plain_address(response.get("Location", ""), request),
                    receipt=_receipt(response, request),
                    session_key=self._new_session(request),
                )
            else:
                self.row.update(at=timezone.now() - ABANDONED_AFTER)
        except DatabaseError:
            # The work itself is done, so its reply must still go out.
            logger.exception("A form's outcome could not be recorded.")

    def _new_session(self, request: HttpRequest) -> str:
        if request.session.session_key in (None, self.session_key):
            return ""
        # A waiting repeat loads it before the session middleware would have saved it.
        request.session.save()
        return request.session.session_key or ""


def _key(request: HttpRequest) -> str | None:
    name = request.headers.get("X-Submission", "")
    # A program may send the cookie's own, shorter token, which is the same every time and names nothing.
    if not name and len(request.POST.get("csrfmiddlewaretoken", "")) != CSRF_TOKEN_LENGTH:
        return None
    content = sha256(request.body if request.content_type == "application/json" else b"")
    for _field, files in request.FILES.lists():
        for file in files:
            content.update(f"{file.name}:{file.size}:".encode(errors="replace"))
            for chunk in file.chunks():
                content.update(chunk)
            file.seek(0)
    parts = [name, request.user.pk, request.get_full_path(), list(request.POST.lists()), content.hexdigest()]
    return salted_hmac("teams.common.submissions", json.dumps(parts), algorithm="sha256").hexdigest()


def _insert(key: str) -> bool:
    try:
        with transaction.atomic():
            Submission.objects.create(key=key)
    except IntegrityError:
        return False
    return True


def _is_under_way(first: Submission) -> bool:
    return not first.is_answered and timezone.now() - first.at < ABANDONED_AFTER


def _plain_address(address: str, request: HttpRequest) -> str:
    """The address's path, unless it is the form's own page or could hold a search or a secret link."""
    path = urlsplit(address).path
    try:
        is_plain = all(isinstance(value, int) for value in resolve(path).kwargs.values())
    except Resolver404:
        return ""
    return path if is_plain and address != request.headers.get("Referer") else ""


def _receipt(response: HttpResponse, request: HttpRequest) -> dict[str, Any] | None:
    if not isinstance(response, JsonResponse) or response.status_code >= 400:
        return None

    def is_plain(value: Any) -> bool:
        if isinstance(value, str):
            return bool(value) and value == _plain_address(value, request)
        return all(map(is_plain, value)) if isinstance(value, list) else isinstance(value, int)

    content = gzip.decompress(response.content) if response.get("Content-Encoding") else response.content
    return {name: value for name, value in json.loads(content).items() if is_plain(value)}


def _answer_repeat(request: HttpRequest, first: Submission) -> HttpResponse:
    if first.is_answered:
        level, message = messages.INFO, _("That had already been sent, so it was not done a second time.")
    elif _is_under_way(first):
        level, message = (
            messages.INFO,
            _("That has already been sent, and the server is still at work on it."),
        )
    else:
        level = messages.WARNING
        message = _("The server was interrupted. Check whether that was saved before you send it again.")
    if wants_json(request):
        if first.receipt is not None:
            return JsonResponse(first.receipt)
        return JsonResponse(ConflictError(message).as_json(), status=503 if _is_under_way(first) else 409)
    if first.session_key and timezone.now() - first.at < SIGNS_IN_FOR:
        _resume_session(request, first.session_key)
    messages.add_message(request, level, message)
    if "HX-Request" in request.headers:
        return HttpResponseClientRefresh()
    return redirect(first.location) if first.location else back(request)


def _resume_session(request: HttpRequest, session_key: str) -> None:
    """The first reply's cookies never arrived, or this would have failed the CSRF check.

    Without them, an expert who joined with only a name would be a member with no way in.
    """
    session = SessionStore(session_key)
    if session.keys():
        request.session, session.modified = session, True
        rotate_token(request)
