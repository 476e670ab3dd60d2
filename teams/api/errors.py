"""The API's one error shape: {"error": {"code", "message", "field", "details"}}."""

from typing import Any

from rest_framework.exceptions import ValidationError
from rest_framework.response import Response
from rest_framework.views import exception_handler

from teams.errors import RefusedError
from teams.views.replies import first_error


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, ValidationError):
        error = RefusedError(first_error(error.detail), details=error.detail)
    if isinstance(error, RefusedError):
        return Response(error.as_json(), status=error.status)
    response = exception_handler(error, context)
    if response is not None:
        detail = response.data["detail"]
        response.data = {"error": {"code": detail.code, "message": detail, "field": "", "details": None}}
    return response
