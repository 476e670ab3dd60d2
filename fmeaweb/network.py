"""The port to listen on, and the address by which others reach it."""

import errno
import re
import socket
import sys
from collections.abc import Iterable
from ipaddress import IPv4Address, ip_address
from typing import Any

from django.core.exceptions import ImproperlyConfigured

# Containers, virtual machines and VPNs: phones in the room are not on these networks.
VIRTUAL_PREFIX = re.compile("br-|bridge|cni|docker|lx[cd]|podman|ppp|tap|u?tun|vbox|veth|virbr|vmnet|wg|zt")
# Windows names them by their drivers, which often do not say "VPN".
VIRTUAL_WORDS = re.compile(
    "anyconnect|cloudflare|fortinet|hyper-v|juniper|nordlynx|pangp|sonicwall|tailscale|tap-|tunnel|virtual"
    "|vmware|vpn|wintun|wireguard|zerotier|zscaler"
)
WIRELESS_WORDS = re.compile(r"802\.11|wi-?fi|wireless|\bwl")


def reserve(host: str, port: int) -> socket.socket:
    """Hold the port while the server gets ready. Granian itself would share a busy one without a word."""
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        raise _not_this_machine(host) from None
    family, _, _, _, address = min(found, key=lambda each: each[0] != socket.AF_INET)
    try:
        if port and sys.platform != "linux":
            # Elsewhere 0.0.0.0 and 127.0.0.1 can each have a server on one port, so ask whether one answers.
            # Binding first proves that the address is this machine's.
            _bind(family, address).close()
            if is_listening(str(address[0]), port):
                raise OSError(errno.EADDRINUSE, "A server answers there")
        return _bind(family, address)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            message = f"Port {port} is in use. Stop what is using it, or choose another with --port."
        elif error.errno == errno.EACCES and sys.platform == "win32":
            message = f"Port {port} is in use, or reserved by Windows. Choose another with --port."
        elif error.errno == errno.EACCES:
            message = f"This user may not listen on port {port}. Choose one above 1023 with --port."
        else:
            raise _not_this_machine(host) from None
        raise ImproperlyConfigured(message) from None


def _bind(family: int, address: tuple[Any, ...]) -> socket.socket:
    holder = socket.socket(family, socket.SOCK_STREAM)
    try:
        # On while binding, so that a restart need not wait for old connections; then off, to keep others out.
        # Windows does not wait anyway, and takes the option as leave to share a port that is in use.
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, sys.platform != "win32")
        holder.bind(address)
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, False)
    except OSError:
        holder.close()
        raise
    return holder


def reachable_hosts(bound: str) -> list[str]:
    """The hosts, as a URL writes them, that lead to a server on this address. The best comes first."""
    if not ip_address(bound).is_unspecified:
        return [f"[{bound}]" if ":" in bound else bound]
    return best_first(interface_addresses()) or ["127.0.0.1"]


def interface_addresses() -> list[tuple[str, str]]:
    """Each interface's name and IPv4 address, as the system lists them. Nothing is sent."""
    import ifaddr

    # On Windows the address has the connection's name, such as "Wi-Fi", and the adapter has its driver's.
    return [
        (", ".join(dict.fromkeys(filter(None, [ip.nice_name, adapter.nice_name]))), ip.ip)
        for adapter in ifaddr.get_adapters()
        for ip in adapter.ips
        if isinstance(ip.ip, str)
    ]


def best_first(interfaces: Iterable[tuple[str, str]]) -> list[str]:
    def remoteness(interface: tuple[str, str]) -> tuple[bool, ...]:
        name, address = interface[0].lower(), IPv4Address(interface[1])
        is_virtual = bool(VIRTUAL_PREFIX.match(name) or VIRTUAL_WORDS.search(name))
        is_wireless = bool(WIRELESS_WORDS.search(name))
        return is_virtual, address.is_link_local, not is_wireless, not address.is_private

    return [address for _, address in sorted(interfaces, key=remoteness) if not address.startswith("127.")]


def is_listening(bound: str, port: int) -> bool:
    own = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(bound, bound)
    try:
        socket.create_connection((own, port), timeout=1).close()
    except OSError:
        return False
    return True


def _not_this_machine(host: str) -> ImproperlyConfigured:
    return ImproperlyConfigured(
        f"{host} is not an address of this machine. Use --host 127.0.0.1 for this machine alone, "
        "or --host 0.0.0.0 for everyone on its network."
    )
