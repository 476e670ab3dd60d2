"""The address that invitations lead to. On a laptop with several, each facilitator may choose."""

from django.http import HttpRequest
from django.utils.translation import gettext as _

from teams.common.errors import RefusedError
from teams.common.responses import site_address

SESSION_KEY = "invitation_address"

# The addresses that the server listens on, each with its network's name. Empty if FMEAWEB_URL was given.
_offered: dict[str, str] = {}


def offer(addresses: dict[str, str]) -> None:
    _offered.clear()
    _offered.update(addresses)


def current(request: HttpRequest) -> str:
    # A choice that was made on another day's network no longer counts.
    if _offered and (chosen := request.session.get(SESSION_KEY)) in _offered:
        return chosen
    return site_address(request)


def choices(request: HttpRequest) -> list[dict[str, str | bool]]:
    if len(_offered) < 2:
        return []
    return [
        {"address": address, "network": network, "is_current": address == current(request)}
        for address, network in _offered.items()
    ]


def choose(request: HttpRequest, address: str) -> None:
    if address not in _offered:
        raise RefusedError(_("That is not one of this computer's addresses. Choose one from the list."))
    request.session[SESSION_KEY] = address
