"""What is checked before a server or a worker starts. Each refusal names its fix."""

from urllib.parse import urlsplit

from django.conf import settings
from django.core import checks
from django.core.exceptions import ImproperlyConfigured

from teams.jobs import broker


def require_sound_settings() -> None:
    if errors := [found for found in checks.run_checks() if found.is_serious() and not found.is_silenced()]:
        raise ImproperlyConfigured("\n".join(f"{error.msg} {error.hint or ''}".strip() for error in errors))


def broker_outage() -> str | None:
    """Why Redis does not answer, if it does not. One that answers and refuses us is a wrong setting."""
    import redis

    url = urlsplit(settings.REDIS_URL)
    place = f"Redis at {url.hostname}:{url.port or 6379}"
    try:
        broker.waiting_messages()
    except redis.AuthenticationError:
        message = f"{place} refused the password. Correct REDIS_URL: redis://:PASSWORD@HOST:6379/0."
        raise ImproperlyConfigured(message) from None
    except (redis.ConnectionError, redis.TimeoutError):
        return f"Cannot reach {place}. Check that it is running there, or correct REDIS_URL."
    except (redis.RedisError, TypeError, ValueError) as error:
        raise ImproperlyConfigured(f"Cannot use {place} ({error}). Correct REDIS_URL.") from None
    return None
