"""What Redis knows about the jobs: how many messages wait, and which workers are there. Nothing else."""

from functools import cache
from typing import Any

from django.conf import settings

WORKERS = "fmeaweb:workers"
PRESENCE_SECONDS = 2


@cache
def client() -> Any:
    import redis
    from redis.backoff import NoBackoff
    from redis.retry import Retry

    # One retry replaces a connection that a restart has broken. More would only delay bad news.
    return redis.Redis.from_url(
        settings.REDIS_URL, socket_connect_timeout=2, socket_timeout=2, retry=Retry(NoBackoff(), 1)
    )


def waiting_messages() -> int:
    return client().llen(settings.CELERY_TASK_DEFAULT_QUEUE)


def announce_worker(name: str) -> None:
    now = _now()
    client().zadd(WORKERS, {name: now})
    client().zremrangebyscore(WORKERS, "-inf", now - settings.JOB_SILENCE_SECONDS - PRESENCE_SECONDS)


def withdraw_worker(name: str) -> None:
    client().zrem(WORKERS, name)


def live_workers() -> list[str]:
    since = _now() - settings.JOB_SILENCE_SECONDS - PRESENCE_SECONDS
    return [name.decode() for name in client().zrangebyscore(WORKERS, since, "+inf")]


def _now() -> float:
    """By Redis's clock, which every machine shares."""
    seconds, microseconds = client().time()
    return seconds + microseconds / 1e6
