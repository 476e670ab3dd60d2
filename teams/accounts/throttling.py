"""Slows guessing without shutting out a room of people who share one network address."""

import re
import secrets
from dataclasses import dataclass
from ipaddress import IPv6Address, ip_address, ip_network
from typing import Any

from axes.handlers.database import AxesDatabaseHandler
from axes.models import AccessAttempt
from django.conf import settings
from django.db.models import Sum
from django.http import HttpRequest
from django.utils import timezone

from teams.common.tokens import hash_token
from teams.models import Attempt

# How many times one person's allowance of wrong passwords a whole address has.
PEOPLE_PER_ADDRESS = 40


def client_address(request: HttpRequest) -> str:
    """The visitor's address. Only what our own proxies appended to X-Forwarded-For is believed."""
    forwarded = request.META.get("HTTP_X_FORWARDED_FOR", "").split(",")
    hops = [hop.strip() for hop in [*forwarded, request.META.get("REMOTE_ADDR", "")]]
    for hop in hops[-1 - settings.PROXY_COUNT :]:
        try:
            # Some proxies add the port: "192.0.2.1:50123" or "[2001:db8::5]:50123".
            address = ip_address(re.sub(r"^(?:\[(.+)\]|([\d.]+)):\d+$", r"\1\2", hop))
        except ValueError:
            continue
        if isinstance(address, IPv6Address):
            # One subscriber holds a whole /64.
            return str(address.ipv4_mapped or ip_network((int(address), 64), strict=False)[0])
        return str(address)
    return "0.0.0.0"


@dataclass(frozen=True)
class Throttle:
    """At most `limit` tries from one source within THROTTLE_WINDOW."""

    kind: str
    limit: int

    def allow(self, source: object, subject: str | None = None) -> bool:
        """Count a try, unless the limit is reached. One `subject` counts once, however often it is tried."""
        since = timezone.now() - settings.THROTTLE_WINDOW
        recent = Attempt.objects.filter(kind=self.kind, source=str(source), at__gt=since)
        tried = set(recent.values_list("subject", flat=True))
        digest = secrets.token_hex(8) if subject is None else hash_token(subject)
        if digest in tried:
            return True
        if len(tried) >= self.limit:
            return False
        Attempt.objects.filter(at__lte=since).delete()
        Attempt.objects.create(kind=self.kind, source=str(source), subject=digest)
        return True


DEAD_LINKS = Throttle("dead link", 10)
REGISTRATIONS = Throttle("registration", 50)
RESET_REQUESTS = Throttle("reset request", 20)
RESET_MAILS = Throttle("reset mail", 3)
PASSWORD_CHECKS = Throttle("password check", 10)


class SignInThrottle(AxesDatabaseHandler):
    """Locks a username at one address, and much later the address itself, if it tries many usernames."""

    def get_failures(self, request: Any, credentials: dict[str, Any] | None = None) -> int:
        from_address = AccessAttempt.objects.filter(
            ip_address=request.axes_ip_address, attempt_time__gt=timezone.now() - settings.THROTTLE_WINDOW
        )
        total = from_address.aggregate(total=Sum("failures_since_start", default=0))["total"]
        return max(super().get_failures(request, credentials), total // PEOPLE_PER_ADDRESS)
