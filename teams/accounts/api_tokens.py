"""Tokens for scripts."""

from datetime import timedelta

from django.utils import timezone
from django.utils.translation import gettext as _

from teams.common.errors import RefusedError
from teams.common.tokens import hash_token, new_token
from teams.models import ApiToken, User

# Lets people, and scanners of leaked secrets, tell what a token is for.
PREFIX = "fmea_"
MOST_TOKENS = 50
USE_NOTED_EVERY = timedelta(minutes=10)


def create_token(*, user: User, name: str, read_only: bool = False) -> str:
    """Returns the secret, which cannot be had again."""
    if user.api_tokens.count() >= MOST_TOKENS:
        raise RefusedError(_("An account holds at most %d tokens. Revoke one first.") % MOST_TOKENS)
    secret = PREFIX + new_token()
    user.api_tokens.create(name=name, read_only=read_only, token_hash=hash_token(secret))
    return secret


def use_token(secret: str) -> ApiToken | None:
    usable = ApiToken.objects.filter(user__is_active=True).select_related("user")
    token, now = usable.filter(token_hash=hash_token(secret)).first(), timezone.now()
    # Seldom, so that reading does not turn into writing.
    if token and (not token.used_at or now - token.used_at > USE_NOTED_EVERY):
        ApiToken.objects.filter(pk=token.pk).update(used_at=now)
    return token
