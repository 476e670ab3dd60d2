"""What holds for every reply: its protective headers and, under /api/, the shape of an error."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from teams.common.api.errors import error_body

CONTENT_SECURITY_POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)

# What Django answers by itself, before or after a view of the API.
API_ERRORS = {
    400: ("bad_request", gettext_noop("The request could not be read. Check its host name and headers.")),
    403: ("permission_denied", gettext_noop("You may not do that.")),
    404: ("not_found", gettext_noop("The API has no such address. /api/v1/docs/ lists those that it has.")),
    405: ("method_not_allowed", gettext_noop("This address does not take that method.")),
    411: ("length_required", gettext_noop("Send the body whole, with a Content-Length header.")),
    500: ("server_error", gettext_noop("The server failed. Its log has the details.")),
}

Handler = Callable[[HttpRequest], HttpResponse]


def protect_replies(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.setdefault("Content-Security-Policy", CONTENT_SECURITY_POLICY)
        response.setdefault("Cache-Control", "private, no-store")
        return response

    return middleware


def shape_api_errors(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        if not request.path_info.startswith("/api/"):
            return get_response(request)
        if "HTTP_TRANSFER_ENCODING" in request.META and not request.META.get("CONTENT_LENGTH"):
            # Django would read a chunked body as an empty one, and the call would seem to succeed.
            return _api_error(411)
        response = get_response(request)
        if response.status_code == 301:
            # Clients follow a 301, such as the one to the closing slash, by turning a POST into a GET.
            response.status_code = 308
        elif response.status_code >= 400 and "json" not in response.get("Content-Type", ""):
            shaped = _api_error(response.status_code)
            response.content, response["Content-Type"] = shaped.content, shaped["Content-Type"]
            response["Content-Length"] = len(shaped.content)
        return response

    return middleware


def _api_error(status: int) -> HttpResponse:
    code, message = API_ERRORS.get(status) or API_ERRORS[status // 100 * 100]
    return JsonResponse(error_body(code, _(message)), status=status)
