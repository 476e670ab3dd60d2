"""`fmeaweb backup` and `fmeaweb restore`."""

import os
import shutil
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from django.conf import settings
from django.db import DatabaseError

from fmeaweb.backups.format import BackupError, Manifest, key_hash
from fmeaweb.commands.options import open_installation, parser_for
from fmeaweb.database import schema_lock
from fmeaweb.environment import SECRET_FILE


def backup(arguments: list[str]) -> int:
    parser = parser_for("backup", "Write the whole installation to a file. The server may keep running.")
    parser.add_argument("file", metavar="FILE", help="such as fmeaweb-backup.zip, or - for standard output")
    options = parser.parse_args(arguments)
    open_installation(options)
    from fmeaweb.backups.writing import write_backup

    try:
        with _destination(options.file) as target:
            manifest = write_backup(target)
    except (BackupError, DatabaseError, OSError) as error:
        return _refuse(f"Cannot write {options.file}.", error)
    print(f"Backed up {_contents(manifest)}.", file=sys.stderr if options.file == "-" else sys.stdout)
    return 0


def restore(arguments: list[str]) -> int:
    parser = parser_for("restore", "Read the whole installation from a backup. Stop the server first.")
    parser.add_argument("file", metavar="FILE", help="a backup, or - for standard input")
    parser.add_argument("--overwrite", action="store_true", help="replace everything that is here now")
    options = parser.parse_args(arguments)
    open_installation(options)
    from fmeaweb.backups.restoring import restore_backup

    try:
        with _source(options.file) as source, schema_lock():
            manifest = restore_backup(source, overwrite=options.overwrite)
    except (BackupError, OSError) as error:
        return _refuse(f"Did not restore {options.file}, and changed nothing.", error)
    print(f"Restored {_contents(manifest)}, as of {manifest.made_at}.")
    if manifest.secret_key and not os.environ.get("SECRET_KEY"):
        with _replacing(settings.DATA_DIR / SECRET_FILE) as file:
            file.write(manifest.secret_key.encode())
    elif manifest.secret_key_hash != key_hash(settings.SECRET_KEY):
        fix = "the secret_key in the backup's manifest.json" if manifest.secret_key else "what it was then"
        print(f"The secret key differs, which signs everyone out. Set SECRET_KEY to {fix}.", file=sys.stderr)
    return 0


@contextmanager
def _destination(name: str) -> Iterator[IO[bytes]]:
    if name == "-":
        if sys.stdout.isatty():
            raise BackupError("Send standard output to a file or a pipe.")
        yield sys.stdout.buffer
        return
    path = Path(name).resolve()
    if path.exists() and not _is_replaceable(path):
        raise BackupError("It exists, and is not an earlier backup. Choose another name.")
    with _replacing(path) as file:
        yield file


def _is_replaceable(path: Path) -> bool:
    with suppress(BackupError, zipfile.BadZipFile, OSError, ValueError):
        if path.is_file() and path.stat().st_size:
            with zipfile.ZipFile(path) as archive:
                Manifest.read(archive)
        return path.is_file()
    return False


@contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    """A file that only its owner can read, and that takes the name only once it is whole."""
    handle, name = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
    draft = Path(name)
    try:
        with os.fdopen(handle, "wb") as file:
            yield file
            file.flush()
            os.fsync(handle)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _source(name: str) -> Iterator[IO[bytes]]:
    if name == "-":
        # A ZIP archive is read from its end, which a pipe does not allow.
        with tempfile.TemporaryFile(dir=settings.DATA_DIR) as copy:
            shutil.copyfileobj(sys.stdin.buffer, copy)
            yield copy
    else:
        with Path(name).open("rb") as file:
            yield file


def _contents(manifest: Manifest) -> str:
    rows = {noun: manifest.tables[f"teams_{noun}"]["rows"] for noun in ("project", "user", "rating")}
    return ", ".join(f"{count:,} {noun}{'' if count == 1 else 's'}" for noun, count in rows.items())


def _refuse(what: str, error: Exception) -> int:
    print(f"fmeaweb: {what} {f'{error.strerror}.' if isinstance(error, OSError) else error}", file=sys.stderr)
    return 2
