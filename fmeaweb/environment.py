"""Reads the environment. A wrong value is refused with the fix, and a secret is never repeated back."""

import os
import re
import secrets
import tempfile
import zoneinfo
from collections.abc import Sequence
from contextlib import suppress
from ipaddress import IPv6Address
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, parse_qsl, quote, unquote, urlencode, urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

SECRET_FILE = "secret-key"
SHORTEST_SECRET = 32
ESCAPING = "In a password, write / as %2F, # as %23 and ? as %3F."
ON, OFF = ("true", "yes", "on", "1"), ("false", "no", "off", "0")


class Env(environ.Env):
    """Unlike its base, it takes an empty variable as unset, and refuses a value that it cannot read."""

    def get_value(self, var: str, cast: Any = None, default: Any = environ.Env.NOTSET, **options: Any) -> Any:
        if not text(var) and default is not self.NOTSET:
            return default
        if cast is bool:
            return choice(var, ON + OFF, default="") in ON
        if cast is int:
            return whole_number(var, default=default, least=0)
        return super().get_value(var, cast, default, **options)


def text(name: str) -> str:
    """Without the space or carriage return that an editor has left around it."""
    return os.environ.get(name, "").strip()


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
    if url := text("DATABASE_URL"):
        parts = _split(url, schemes=["postgresql", "postgres", "sqlite"])
        if not parts or parts.path.strip("/") in ("", ":memory:"):
            raise ImproperlyConfigured(
                f"DATABASE_URL must look like postgresql://USER:PASSWORD@HOST:5432/NAME. {ESCAPING} "
                "Unset it to use SQLite."
            )
        config = environ.Env.db_url_config(url)
    if config["ENGINE"].endswith("sqlite3"):
        # FULL makes a commit survive a power cut, so that an acknowledged rating is never lost.
        # On macOS that takes fullfsync too, since a plain fsync leaves the data in the drive's cache.
        pragmas = ["journal_mode=WAL", "synchronous=FULL", "fullfsync=ON", "journal_size_limit=67108864"]
        command = "; ".join(f"PRAGMA {pragma}" for pragma in pragmas)
        options = {"init_command": command, "transaction_mode": "IMMEDIATE", "timeout": 60}
        return config | {"CONN_MAX_AGE": None, "OPTIONS": options}
    options = {"connect_timeout": 5, "application_name": "fmeaweb", **config.get("OPTIONS", {})}
    return config | {"CONN_MAX_AGE": 0, "CONN_HEALTH_CHECKS": True, "OPTIONS": options}


def redis_url() -> str:
    """REDIS_URL, spelt so that redis-py and kombu, which each have a parser, read the same from it."""
    if not (url := text("REDIS_URL")):
        return ""
    parts = _split(url, schemes=["redis", "rediss"])
    options = dict(parse_qsl(parts.query)) if parts else {}
    number = options.pop("db", parts.path.removeprefix("/") if parts else "")
    if not (parts and parts.hostname and re.fullmatch(r"[0-9]*", number)):
        raise ImproperlyConfigured(
            f"REDIS_URL must look like redis://HOST:6379/0 or redis://:PASSWORD@HOST:6379/0. {ESCAPING} "
            "Unset it to compute inside the web server."
        )
    user, password = options.pop("username", ""), options.pop("password", "")
    user, password = unquote(parts.username or "") or user, unquote(parts.password or "") or password
    login = f"{quote(user, safe='')}:{quote(password, safe='')}@" if user or password else ""
    if any(parts.scheme == "redis" or not name.startswith("ssl_") for name in options):
        raise ImproperlyConfigured(
            "REDIS_URL has an option that cannot be used. It takes db, username and password, "
            f"and with rediss:// those that begin with ssl_. {ESCAPING}"
        )
    query = f"?{urlencode(_redis_tls(options))}" if parts.scheme == "rediss" else ""
    return f"{parts.scheme}://{login}{_host(parts)}:{parts.port or 6379}/{int(number or 0)}{query}"


def _redis_tls(options: dict[str, str]) -> dict[str, str]:
    """Both checks are spelt out, since kombu trusts any certificate if it finds no word that it knows."""
    certificate = options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    host = options.get("ssl_check_hostname", "false" if certificate == "none" else "true").lower()
    if certificate not in ("required", "optional", "none") or host not in ON + OFF:
        raise ImproperlyConfigured(
            "In REDIS_URL, ssl_cert_reqs must be required, optional or none, "
            "and ssl_check_hostname true or false."
        )
    return options | {"ssl_cert_reqs": certificate, "ssl_check_hostname": str(host in ON).lower()}


def public_url() -> str:
    if url := text("FMEAWEB_URL"):
        parts = _split(url, schemes=["http", "https"])
        if not (parts and parts.hostname) or parts.username or parts.path.strip("/") or parts.query:
            raise ImproperlyConfigured(
                "FMEAWEB_URL must be the address that people type, with no path: https://fmea.example.com"
            )
    return url.rstrip("/")


def allowed_hosts() -> list[str]:
    """The names in ALLOWED_HOSTS and FMEAWEB_URL. Django would match none that has a space or a port."""
    entries = [*re.split(r"[,\s]+", text("ALLOWED_HOSTS")), public_url()]
    try:
        return [host_of(entry) for entry in entries if entry]
    except ValueError:
        message = "ALLOWED_HOSTS must be host names with commas between them: fmea.example.com,10.0.0.5"
        raise ImproperlyConfigured(message) from None


def host_of(address: str) -> str:
    with suppress(ValueError):
        return f"[{IPv6Address(address)}]"
    return re.sub(r"^\*\.", ".", _host(urlsplit(address if "://" in address else f"//{address}")))


def mail() -> dict[str, Any]:
    """Django's EMAIL_ settings, or none."""
    if not (url := text("EMAIL_URL")):
        return {}
    if not (parts := _split(url, schemes=list(Env.EMAIL_SCHEMES))):
        raise ImproperlyConfigured(
            f"EMAIL_URL must look like smtp+tls://USER:PASSWORD@HOST:587. {ESCAPING} "
            "Unset it to send no mail."
        )
    config = Env.email_url_config(url)
    # smtps means TLS from the first byte. django-environ takes it for STARTTLS, which suits only these ports.
    if parts.scheme == "smtps" and parts.port not in (25, 587, 2525):
        config |= {"EMAIL_USE_TLS": False, "EMAIL_USE_SSL": True}
    return config


def whole_number(name: str, *, default: int, least: int = 1, most: int | None = None) -> int:
    given = text(name) or str(default)
    if not (re.fullmatch(r"[0-9]{1,9}", given) and least <= int(given) <= (most or int(given))):
        span = f" from {least} to {most}" if most else ""
        raise ImproperlyConfigured(f"{name} is {given!r}. Set it to a whole number{span}.")
    return int(given)


def choice(name: str, choices: Sequence[str], *, default: str) -> str:
    given = text(name) or default
    if given.lower() not in choices:
        raise ImproperlyConfigured(f"{name} is {given!r}. Set it to one of: {', '.join(choices)}.")
    return given.lower()


def time_zone() -> str:
    name = text("FMEAWEB_TIME_ZONE") or "UTC"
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


def _host(parts: SplitResult) -> str:
    name = parts.hostname or ""
    return f"[{name}]" if ":" in name else name


def _stored_secret(path: Path) -> str:
    if not path.exists():
        # Linking a finished file lets a server and a worker that start together agree on one key.
        with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft, suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.fsync(draft.fileno())
            os.link(draft.name, path)
    return path.read_text().strip()
