"""Where an installation keeps its data and its secret."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path


def data_dir() -> Path:
    chosen = os.environ.get("FMEAWEB_DATA_DIR")
    base = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    folder = Path(chosen).expanduser().resolve() if chosen else base / "fmeaweb"
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def stored_secret(folder: Path) -> str:
    """The installation's secret key, made on first use."""
    path = folder / "secret-key"
    if not path.exists():
        # Linking a finished file lets a server and a worker that start together agree on one key.
        with tempfile.NamedTemporaryFile("w", dir=folder) as draft, suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.link(draft.name, path)
    return path.read_text().strip()
