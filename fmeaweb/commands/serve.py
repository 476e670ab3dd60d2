"""`fmeaweb serve` and `fmeaweb demo`."""

import argparse
import os

import django
from django.conf import settings
from django.core.management import call_command
from django.db import connection
from granian import Granian
from granian.constants import Interfaces


def serve(arguments: list[str]) -> None:
    options = _prepare("serve", "Run the web server.", arguments)
    from teams.models import User
    from teams.services.accounts import sign_in_path

    address = _address(options)
    if User.objects.filter(is_superuser=True).exists():
        print(f"Serving at {address}/", flush=True)
    else:
        print(f"Create the first administrator at {address}{sign_in_path(user=None)}", flush=True)
    _listen(options)


def demo(arguments: list[str]) -> None:
    options = _prepare("demo", "Serve the app with the example projects.", arguments)
    from fmeaweb.examples.load import load_examples
    from teams.services.accounts import sign_in_path

    user = load_examples()
    print(f"Sign in at {_address(options)}{sign_in_path(user=user)}", flush=True)
    print(f"The address works once. Data is kept in {settings.DATA_DIR}. Stop with Ctrl+C.", flush=True)
    _listen(options)


def _prepare(word: str, description: str, arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog=f"fmeaweb {word}", description=description)
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default: %(default)s)")
    parser.add_argument("--port", type=int, default=8000, help="(default: %(default)s)")
    parser.add_argument("--data-dir", help="folder for the SQLite database and the secret key")
    options = parser.parse_args(arguments)
    if options.data_dir:
        os.environ["FMEAWEB_DATA_DIR"] = options.data_dir
    django.setup()
    call_command("migrate", verbosity=0)
    return options


def _address(options: argparse.Namespace) -> str:
    return settings.PUBLIC_URL or f"http://{options.host}:{options.port}"


def _listen(options: argparse.Namespace) -> None:
    connection.close()
    if connection.vendor == "postgresql":
        connection.close_pool()  # type: ignore[attr-defined]
    Granian(
        "fmeaweb.wsgi:application",
        address=options.host,
        port=options.port,
        interface=Interfaces.WSGI,
        workers=1 if connection.vendor == "sqlite" else 2,
        blocking_threads=6,
        log_enabled=False,
    ).serve()
