"""`Authorization: Bearer <token>`."""

from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed, PermissionDenied
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request

from teams.accounts.api_tokens import use_token
from teams.models import ApiToken, User


class TokenAuthentication(BaseAuthentication):
    """Holds read-only tokens to reading here, where no view's own permissions can forget to.

    A view whose POST only calculates says so with `changes_nothing = True`.
    """

    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        scheme, _space, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        if not (token := use_token(secret.strip())):
            raise AuthenticationFailed(_("This token is unknown or revoked. Make one on your account page."))
        # Where Django keeps a signed-in user, and so where the request's log line looks.
        request._request._cached_user = token.user  # type: ignore[attr-defined]
        view = (request.parser_context or {}).get("view")
        is_reading = request.method in SAFE_METHODS or getattr(view, "changes_nothing", False)
        if token.read_only and not is_reading:
            raise PermissionDenied(_("This token is read-only."), code="read_only_token")
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


def is_read_only(request: Request) -> bool:
    return isinstance(request.auth, ApiToken) and request.auth.read_only


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = TokenAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer", "description": "A token from your account page."}
