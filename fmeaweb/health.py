"""`/healthz`. It is public, so it says only which parts work."""

from contextlib import closing

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from fmeaweb.database import connect_directly
from fmeaweb.middleware import Handler
from teams import broker


@login_not_required
@require_safe
@never_cache
def healthz(request: HttpRequest) -> HttpResponse:
    """Without broker or worker, rating goes on. So that is 200 for a load balancer, and 503 if `?strict`."""
    parts = {"database": _database(), **_broker_and_worker()}
    status = "down" if parts["database"] == "down" else "degraded" if "down" in parts.values() else "ok"
    is_well = status == "ok" or (status == "degraded" and "strict" not in request.GET)
    return JsonResponse({"status": status, **parts}, status=200 if is_well else 503)


def answer_probes(get_response: Handler) -> Handler:
    """A probe comes over plain HTTP to an inner address, which later middleware would turn away."""

    def middleware(request: HttpRequest) -> HttpResponse:
        return healthz(request) if request.path_info == "/healthz" else get_response(request)

    return middleware


def _database() -> str:
    try:
        with closing(connect_directly()) as direct:
            direct.execute("SELECT count(*) FROM django_migrations")
    except connection.Database.Error:  # type: ignore[attr-defined]
        return "down"
    return "ok"


def _broker_and_worker() -> dict[str, str]:
    if not settings.REDIS_URL:
        return {"broker": "unused", "worker": "built-in"}
    import redis

    try:
        return {"broker": "ok", "worker": "ok" if broker.live_workers() else "down"}
    except redis.RedisError:
        return {"broker": "down", "worker": "unknown"}
