"""Reads the environment. A wrong value is refused with the fix, and a secret is never repeated back."""

import os
import re
import secrets
import tempfile
import zoneinfo
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

SECRET_FILE = "secret-key"
SHORTEST_SECRET = 32
ESCAPING = "In a password, write / as %2F, # as %23 and ? as %3F."


class Env(environ.Env):
    """Unlike its base, it takes an empty variable as unset, and refuses a value that it cannot read."""

    def get_value(self, var: str, cast: Any = None, default: Any = environ.Env.NOTSET, **options: Any) -> Any:
        if not os.environ.get(var) and default is not self.NOTSET:
            return default
        if cast is bool:
            on, off = ("true", "yes", "on", "1"), ("false", "no", "off", "0")
            return choice(var, on + off, default="") in on
        if cast is int:
            return whole_number(var, default=default, least=0)
        return super().get_value(var, cast, default, **options)


def data_dir() -> Path:
    chosen = os.environ.get("FMEAWEB_DATA_DIR")
    base = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    folder = Path(chosen).expanduser().resolve() if chosen else base / "fmeaweb"
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise ImproperlyConfigured(
            f"Cannot write to the data folder {folder} ({error.strerror}). "
            "Give this user that folder, or name another with --data-dir or FMEAWEB_DATA_DIR."
        ) from None
    return folder


def secret_key(folder: Path) -> str:
    """SECRET_KEY, or else the key in the data folder, which is made on first use."""
    given, path = os.environ.get("SECRET_KEY"), folder / SECRET_FILE
    try:
        key = given or _stored_secret(path)
    except OSError as error:
        message = f"Cannot use {path} ({error.strerror}). Give this user that file, or set SECRET_KEY."
        raise ImproperlyConfigured(message) from None
    if len(key) < SHORTEST_SECRET:
        source, fix = ("SECRET_KEY", "Unset it") if given else (f"The key in {path}", "Delete the file")
        raise ImproperlyConfigured(
            f"{source} is shorter than {SHORTEST_SECRET} characters. {fix} to have a key made, "
            "or use the output of: openssl rand -hex 32"
        )
    return key


def database(folder: Path) -> dict[str, Any]:
    config: dict[str, Any] = {"ENGINE": "django.db.backends.sqlite3", "NAME": str(folder / "fmeaweb.sqlite3")}
    if url := os.environ.get("DATABASE_URL"):
        parts = _split(url, schemes=["postgresql", "postgres", "sqlite"])
        if not parts or parts.path.strip("/") in ("", ":memory:"):
            raise ImproperlyConfigured(
                f"DATABASE_URL must look like postgresql://USER:PASSWORD@HOST:5432/NAME. {ESCAPING} "
                "Unset it to use SQLite."
            )
        config = environ.Env.db_url_config(url)
    if config["ENGINE"].endswith("sqlite3"):
        # FULL makes a commit survive a power cut, so that an acknowledged rating is never lost.
        pragmas = "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA journal_size_limit=67108864;"
        options = {"init_command": pragmas, "transaction_mode": "IMMEDIATE", "timeout": 60}
        return config | {"CONN_MAX_AGE": None, "OPTIONS": options}
    options = {"connect_timeout": 5, "application_name": "fmeaweb", **config.get("OPTIONS", {})}
    return config | {"CONN_MAX_AGE": 0, "CONN_HEALTH_CHECKS": True, "OPTIONS": options}


def redis_url() -> str:
    url = os.environ.get("REDIS_URL", "")
    parts = _split(url, schemes=["redis", "rediss"])
    if url and not (parts and parts.hostname and re.fullmatch(r"/?\d*", parts.path)):
        raise ImproperlyConfigured(
            f"REDIS_URL must look like redis://HOST:6379/0 or redis://:PASSWORD@HOST:6379/0. {ESCAPING} "
            "Unset it to compute inside the web server."
        )
    return url


def check_addresses() -> None:
    """Refuse a public address or a mail server that the settings could not make sense of."""
    if url := os.environ.get("FMEAWEB_URL"):
        parts = _split(url, schemes=["http", "https"])
        if not (parts and parts.hostname) or parts.username or parts.path.strip("/") or parts.query:
            raise ImproperlyConfigured(
                "FMEAWEB_URL must be the address that people type, with no path: https://fmea.example.com"
            )
    if (url := os.environ.get("EMAIL_URL")) and not _split(url, schemes=list(Env.EMAIL_SCHEMES)):
        raise ImproperlyConfigured(
            f"EMAIL_URL must look like smtp+tls://USER:PASSWORD@HOST:587. {ESCAPING} "
            "Unset it to send no mail."
        )


def whole_number(name: str, *, default: int, least: int = 1, most: int | None = None) -> int:
    text = os.environ.get(name, "").strip() or str(default)
    if not (re.fullmatch(r"[0-9]{1,9}", text) and least <= int(text) <= (most or int(text))):
        span = f" from {least} to {most}" if most else ""
        raise ImproperlyConfigured(f"{name} is {text!r}. Set it to a whole number{span}.")
    return int(text)


def choice(name: str, choices: Sequence[str], *, default: str) -> str:
    text = os.environ.get(name, "").strip() or default
    if text.lower() not in choices:
        raise ImproperlyConfigured(f"{name} is {text!r}. Set it to one of: {', '.join(choices)}.")
    return text.lower()


def time_zone() -> str:
    name = os.environ.get("FMEAWEB_TIME_ZONE") or "UTC"
    try:
        zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        message = f"FMEAWEB_TIME_ZONE is {name!r}. Set it to an IANA name, such as Europe/Berlin."
        raise ImproperlyConfigured(message) from None
    return name


def _split(url: str, *, schemes: Sequence[str]) -> SplitResult | None:
    with suppress(ValueError):
        parts = urlsplit(url)
        # Reading the port checks it. An @ after the host is the rest of a password that was cut short.
        if parts.scheme in schemes and parts.port != 0 and "@" not in parts.path + parts.fragment:
            return parts
    return None


def _stored_secret(path: Path) -> str:
    if not path.exists():
        # Linking a finished file lets a server and a worker that start together agree on one key.
        with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft, suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.fsync(draft.fileno())
            os.link(draft.name, path)
    return path.read_text().strip()
