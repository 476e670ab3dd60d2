"""`fmeaweb serve` and `fmeaweb demo`."""

import argparse
import gc
import io
import logging
import multiprocessing
import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from ipaddress import ip_address
from typing import Any

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.db import connections

from fmeaweb import network
from fmeaweb.checks import broker_outage, require_sound_settings
from fmeaweb.commands.options import open_installation, parser_for
from fmeaweb.database import schema_lock, upgrade

logger = logging.getLogger(__name__)

STOP_SECONDS = 5
# The most that every macOS allows.
OPEN_FILES = 10_240


def serve(arguments: list[str]) -> None:
    def greet(address: str) -> list[str]:
        from teams.accounts.services import sign_in_path
        from teams.models import User

        if User.objects.filter(is_superuser=True).exists():
            return [f"Serving at {address}/"]
        return [f"Create the first administrator at {address}{sign_in_path(user=None)}"]

    _start(_options("serve", "Run the web server.", arguments), greet)


def demo(arguments: list[str]) -> None:
    def greet(address: str) -> list[str]:
        from fmeaweb.examples.load import first_page, load_examples
        from teams.accounts.services import sign_in_path

        user = load_examples()
        return [
            f"Sign in at {address}{sign_in_path(user=user)}?next={first_page(user)}",
            f"The address works once. Data is kept in {settings.DATA_DIR}. Stop with Ctrl+C.",
        ]

    # A line for every request would push the sign-in address off the screen.
    os.environ.setdefault("FMEAWEB_LOG_LEVEL", "warning")
    _start(_options("demo", "Serve the app with the example projects.", arguments), greet)


def _options(word: str, description: str, arguments: list[str]) -> argparse.Namespace:
    parser = parser_for(word, description)
    parser.add_argument(
        "--host", default="127.0.0.1", help="0.0.0.0 lets in everyone on the network (default: %(default)s)"
    )
    parser.add_argument("--port", type=int, default=8000, help="0 takes any free one (default: %(default)s)")
    options = parser.parse_args(arguments)
    if not 0 <= options.port <= 65535:
        parser.error("--port must be from 0 to 65535")
    return options


def _start(options: argparse.Namespace, greet: Callable[[str], list[str]]) -> None:
    _allow_open_files()
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Sent to a file on Windows, the output has a code page that may lack the data folder's letters.
        sys.stdout.reconfigure(errors="backslashreplace")
    with network.reserve(options.host, options.port) as holder:
        bound, port = holder.getsockname()[:2]
        hosts = network.reachable_hosts(bound)
        choices = address_choices(hosts, port)
        advice = admit_visitors(hosts, port)
        open_installation(options)
        if settings.DEBUG and not ip_address(bound).is_loopback:
            raise ImproperlyConfigured(
                "FMEAWEB_DEBUG shows data and settings to anyone. Unset it, or use --host 127.0.0.1."
            )
        require_sound_settings()
        if settings.REDIS_URL and (outage := broker_outage()):
            logger.warning("%s Rating works meanwhile, and results will catch up.", outage)
        with schema_lock():
            upgrade()
            greeting = greet(settings.PUBLIC_URL or f"http://{hosts[0]}:{port}")
        connections.close_all()
    if ip_address(bound).is_unspecified:
        greeting += advice
    _listen(bound, port, greeting, choices)


def _allow_open_files() -> None:
    """Each connection is an open file. macOS starts with a limit of 256, which a room of phones exceeds."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = OPEN_FILES if hard == resource.RLIM_INFINITY else min(OPEN_FILES, hard)
        if soft != resource.RLIM_INFINITY and soft < wanted:
            with suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


def address_choices(hosts: list[str], port: int) -> dict[str, str]:
    """The addresses that a facilitator may put into links, each with its network's name."""
    if os.environ.get("FMEAWEB_URL") or len(hosts) < 2:
        return {}
    names = {host: name for name, host in network.interface_addresses()}
    return {f"http://{host}:{port}": names.get(host, "") for host in hosts}


def admit_visitors(hosts: list[str], port: int) -> list[str]:
    """Unless an address is configured, put this machine's into links and accept its names. Returns advice."""
    if os.environ.get("FMEAWEB_URL"):
        return []
    if hosts[0] == "127.0.0.1":
        return ["This machine is on no network. Join one and start again, so that others can reach it."]
    os.environ["FMEAWEB_URL"] = f"http://{hosts[0]}:{port}"
    name = socket.gethostname().removesuffix(".local")
    names = ["localhost", "127.0.0.1", "[::1]", name, f"{name}.local", *hosts]
    os.environ["ALLOWED_HOSTS"] = ",".join(filter(None, [os.environ.get("ALLOWED_HOSTS"), *names]))
    advice = [f"Invitations lead to {hosts[0]}. If phones cannot reach it, open port {port} in the firewall."]
    if others := ", ".join(hosts[1:]):
        advice.append(f"This machine also has {others}. Choose among them on a project's Team page.")
    return advice


class _PolledEvent(threading.Event):
    """On Windows, Ctrl+C does not end a wait for a lock. It does end a sleep."""

    def wait(self, timeout: float | None = None) -> bool:
        if timeout is not None:
            return super().wait(timeout)
        while not self.is_set():
            time.sleep(0.1)
        return True


def _listen(bound: str, port: int, greeting: list[str], choices: dict[str, str]) -> None:
    from granian import Granian
    from granian.constants import Interfaces
    from granian.log import LogLevels

    server = Granian(
        "fmeaweb.wsgi:application",
        address=bound,
        port=port,
        interface=Interfaces.WSGI,
        workers=settings.WEB_PROCESSES,
        blocking_threads=settings.WEB_THREADS,
        respawn_failed_workers=True,
        workers_kill_timeout=STOP_SECONDS,
        log_level=LogLevels.error,
        log_dictconfig={"loggers": {}},
    )
    server.main_loop_interrupt = _PolledEvent()

    def announce() -> None:
        while not network.is_listening(bound, port):
            time.sleep(0.02)
        print(*greeting, sep="\n", flush=True)

    hangup = getattr(signal, "SIGHUP", None)
    if hangup and signal.getsignal(hangup) != signal.SIG_IGN:
        # Granian takes a hang-up to mean "reload", so closing the terminal would leave it running.
        server.on_startup(partial(signal.signal, hangup, server.signal_handler_interrupt))
    server.on_startup(threading.Thread(target=announce, daemon=True).start)
    loader = partial(_load_application, choices=choices, gc_threshold=gc.get_threshold())
    server.serve(target_loader=loader, wrap_loader=False)


def _load_application(*, choices: dict[str, str], gc_threshold: tuple[int, int, int]) -> Any:
    """Runs in each web process. Windows and macOS spawn it, so that it inherits only the environment."""
    gc.set_threshold(*gc_threshold)
    from fmeaweb.wsgi import application
    from teams.common import addresses
    from teams.jobs.runner import hand_back

    addresses.offer(choices)

    def watch() -> None:
        # Not os.getppid(), which on Windows goes on naming a parent that has ended.
        main, parent = threading.main_thread(), multiprocessing.parent_process()
        assert parent
        while main.is_alive() and parent.is_alive():
            parent.join(0.1)
        hand_back()
        if not parent.is_alive():
            os._exit(1)  # The server was killed, and this process must not keep its port.

    threading.Thread(target=watch, name="watcher").start()
    return application
