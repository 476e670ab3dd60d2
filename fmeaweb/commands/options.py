"""What the commands that open an installation share."""

import argparse
import os

import django


def parser_for(word: str, description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog=f"fmeaweb {word}", description=description)
    parser.add_argument("--data-dir", metavar="DIR", help="folder for the SQLite database and the secret key")
    return parser


def open_installation(options: argparse.Namespace) -> None:
    """Load the settings and, once the database is known to answer, the apps."""
    if options.data_dir:
        os.environ["FMEAWEB_DATA_DIR"] = options.data_dir
    from fmeaweb.database import require_database

    require_database()
    django.setup()
