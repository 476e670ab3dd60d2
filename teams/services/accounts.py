"""Users and their one-time sign-in addresses."""

import secrets
from datetime import timedelta

from django.urls import reverse
from django.utils import timezone

from teams.models import SignInLink, User
from teams.tokens import hash_token, new_token

SIGN_IN_LINK_LIFE = timedelta(days=1)


def create_guest(*, name: str) -> User:
    return User.objects.create_user(
        f"guest-{secrets.token_hex(8)}", name=name, is_guest=True, can_create_projects=False
    )


def sign_in_path(*, user: User | None) -> str:
    """A one-time address that signs the user in or, without a user, creates the first administrator."""
    token = new_token()
    SignInLink.objects.create(
        user=user, token_hash=hash_token(token), expires_at=timezone.now() + SIGN_IN_LINK_LIFE
    )
    return reverse("sign-in-link", args=[token])


def find_sign_in_link(token: str) -> SignInLink | None:
    return SignInLink.objects.filter(token_hash=hash_token(token), expires_at__gt=timezone.now()).first()
