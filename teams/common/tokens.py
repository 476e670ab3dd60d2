"""Secrets that travel in links and headers. Only their hashes are stored."""

import hashlib
import secrets


def new_token() -> str:
    return secrets.token_urlsafe(24)


def hash_token(token: str) -> str:
    # A fast hash is enough: tokens are random and long, unlike passwords.
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
