"""Runs inside an installation, as a process of its own, and does there what a test asks: see `Site.call`."""

import io
import json
import sys
import traceback
from contextlib import redirect_stderr, redirect_stdout
from importlib import import_module

import django
from django.db import connections


def main():
    django.setup()
    remote_calls = import_module("tests.system.remote_calls")
    for line in sys.stdin:
        name, arguments, options = json.loads(line)
        try:
            with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
                reply = {"result": getattr(remote_calls, name)(*arguments, **options)}
        except Exception:
            reply = {"error": traceback.format_exc()}
        connections.close_all()
        print(json.dumps(reply, default=str), flush=True)


if __name__ == "__main__":
    main()
