"""The API's one error shape: {"error": {"code", "message", "field", "details"}}."""

from typing import Any

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from django.http import Http404
from django.utils.translation import gettext as _
from rest_framework.exceptions import NotAuthenticated, NotFound, ValidationError
from rest_framework.response import Response
from rest_framework.settings import api_settings
from rest_framework.views import exception_handler

from teams.common.errors import RefusedError
from teams.common.responses import first_error


def error_body(code: str, message: str) -> dict[str, Any]:
    return {"error": {"code": code, "message": message, "field": "", "details": None}}


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, RequestDataTooBig):
        message = _("The request is larger than the limit of %d MB. Send it in parts.")
        megabytes = (settings.DATA_UPLOAD_MAX_MEMORY_SIZE or 0) // 2**20
        return Response(error_body("too_large", message % megabytes), status=413)
    if isinstance(error, ValidationError):
        field = str(next(iter(error.detail), "")) if isinstance(error.detail, dict) else ""
        error = RefusedError(
            first_error(error.detail),
            field="" if field == api_settings.NON_FIELD_ERRORS_KEY else field,
            details=error.detail,
        )
    if isinstance(error, RefusedError):
        return Response(error.as_json(), status=error.status)
    if isinstance(error, Http404):
        # The same words whether it is missing or someone else's.
        error = NotFound(_("There is no such thing, or it is in a project that you are not a member of."))
    response = exception_handler(error, context)
    if response is not None:
        detail = response.data["detail"]
        message = detail
        if isinstance(error, NotAuthenticated):
            message = _("Send a token from your account page, as “Authorization: Bearer <token>”.")
        response.data = error_body(detail.code, message)
    return response
