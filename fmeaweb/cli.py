"""The `fmeaweb` command. Subcommands are imported on use, so that `rank` needs no database."""

import gc
import os
import sys
from importlib import import_module

from django.core.exceptions import ImproperlyConfigured

from fmeaweb import __version__

# word: (module in fmeaweb.commands, its function, summary)
COMMANDS = {
    "demo": ("serve", "demo", "serve the app with the example projects"),
    "serve": ("serve", "serve", "run the web server"),
    "worker": ("worker", "main", "run the Celery worker"),
    "rank": ("rank", "main", "rank a worksheet, with no database or server"),
    "reliability": ("reliability", "main", "fuzzy reliability of one component"),
    "backup": ("backup", "backup", "write the whole installation to a file"),
    "restore": ("backup", "restore", "read the whole installation from a file"),
}


def usage() -> str:
    lines = [f"  {word:<12} {summary}" for word, (_, _, summary) in COMMANDS.items()]
    other = "Any other word runs the Django management command of that name."
    return "\n".join(["usage: fmeaweb COMMAND [--help]", "", *lines, "", other])


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fmeaweb.settings")
    # A process that is spawned, as on macOS and Windows, would begin by importing from the current folder.
    os.environ["PYTHONSAFEPATH"] = "1"
    # Imports and large worksheets make objects by the million. Collecting after every 700 wastes much time.
    gc.set_threshold(50_000)
    try:
        run(*sys.argv[1:] or ["--help"])
    except ImproperlyConfigured as refusal:
        print(f"fmeaweb: {refusal}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)


def run(word: str, *arguments: str) -> None:
    if word in ("-h", "--help"):
        print(usage())
    elif word == "--version":
        print(f"fmeaweb {__version__}")
    elif word in COMMANDS:
        module, function, _ = COMMANDS[word]
        sys.exit(getattr(import_module(f"fmeaweb.commands.{module}"), function)(list(arguments)))
    else:
        from django.core.management import execute_from_command_line

        # Django would hide a wrong setting behind "Unknown command".
        import_module(os.environ["DJANGO_SETTINGS_MODULE"])
        execute_from_command_line(["fmeaweb", word, *arguments])
