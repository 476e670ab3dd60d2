"""Makes .venv and installs the project into it. Does nothing if that is done.

It runs on Python 3.7 and later with the standard library alone, and looks for a Python that fits the project.
"""

from __future__ import annotations

import argparse
import hashlib
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
ON_WINDOWS = sys.platform == "win32"
VENV_PYTHON = VENV / ("Scripts/python.exe" if ON_WINDOWS else "bin/python")

# The versions for which every pin in constraints.txt has a wheel, the best first.
VERSIONS = ("3.14", "3.13", "3.12", "3.11")
PROBE = """
import importlib.util, json, sys, sysconfig
print(json.dumps({
    "version": "%d.%d" % sys.version_info[:2],
    "platform": sysconfig.get_platform(),
    "is_64_bit": sys.maxsize > 2**32,
    "is_ordinary": sys.implementation.name == "cpython" and not sysconfig.get_config_var("Py_GIL_DISABLED"),
    "has_venv": bool(importlib.util.find_spec("ensurepip")),
}))
"""


class InstallError(Exception):
    pass


class Python(NamedTuple):
    version: str
    platform: str
    is_64_bit: bool
    is_ordinary: bool
    has_venv: bool

    def objection(self) -> str:
        """Why the project cannot be installed with it, if it cannot."""
        if self.version not in VERSIONS:
            return "the libraries are not built for this version"
        if not self.is_64_bit:
            return "it is a 32-bit build, and the 64-bit one is needed"
        if self.platform == "win-arm64":
            return "it is the ARM64 build, and the x64 one is needed, which Windows 11 on ARM also runs"
        if not self.is_ordinary:
            return "it is not the ordinary CPython, but a free-threaded build or another implementation"
        # Earlier versions read the .pth file that leads to the project in the system's code page.
        if self.platform.startswith("win") and self.version in ("3.11", "3.12") and not str(ROOT).isascii():
            return "it misreads this folder's path. Move the folder to one with only English letters"
        if not self.has_venv:
            return f"it lacks the venv module (on Debian and Ubuntu, the package python{self.version}-venv)"
        return ""


def examine(command: list[str]) -> Python | None:
    try:
        result = subprocess.run(
            [*command, "-I", "-c", PROBE], stdin=subprocess.DEVNULL, capture_output=True, timeout=60
        )
        return Python(**json.loads(result.stdout))
    except (OSError, ValueError, subprocess.TimeoutExpired):
        return None


def candidates() -> list[list[str]]:
    named = [[path] for path in (os.environ.get("PYTHON"), sys.executable) if path]
    by_version = [["py", f"-{each}"] if ON_WINDOWS else [f"python{each}"] for each in VERSIONS]
    return [*named, *by_version, ["python3"], ["python"]]


def choose_python() -> list[str]:
    rejected: dict[Python, str] = {}
    for command in candidates():
        python = examine(command)
        if python and not python.objection():
            return command
        if python:
            rejected.setdefault(python, f"  {' '.join(command)} ({python.version}): {python.objection()}.")
    lines = [
        f"fmeaweb needs a 64-bit Python {VERSIONS[-1]} to {VERSIONS[0]}, and found none that fits.",
        *rejected.values(),
        f"Install Python {VERSIONS[0]} from python.org or your package manager, and run this again. It can "
        "stay beside other versions. If it is installed and was not found, put its path in PYTHON.",
    ]
    raise InstallError("\n".join(lines))


def prepare_venv() -> None:
    if not VENV_PYTHON.exists():
        if subprocess.run([*choose_python(), "-m", "venv", str(VENV)]).returncode:
            shutil.rmtree(VENV, ignore_errors=True)
            raise InstallError(f"Could not make {VENV}.")
        return
    python = examine([str(VENV_PYTHON)])
    if not python:
        raise InstallError(f"The Python in {VENV} no longer starts. Delete that folder, and run this again.")
    # One that has taken an installation before is left to its owner.
    if python.objection() and not any(VENV.glob("installed-*")):
        raise InstallError(
            f"{VENV} was made with Python {python.version}: {python.objection()}. "
            "Delete that folder, and run this again."
        )


def stamps_for(extras: list[str]) -> list[Path]:
    wanted = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    name = f"installed-{hashlib.sha256(wanted).hexdigest()[:16]}"
    return [VENV / name, *(VENV / f"{name}-{extra}" for extra in extras)]


def install(extras: list[str]) -> None:
    stamps = stamps_for(extras)
    if VENV_PYTHON.exists() and all(stamp.exists() for stamp in stamps):
        return
    prepare_venv()
    print("Installing into .venv. This takes a minute or two, once.", file=sys.stderr, flush=True)
    project = f".[{','.join(extras)}]" if extras else "."
    pip = ["pip", "install", "--quiet", "--no-compile", "--constraint", "constraints.txt", "--editable"]
    # pip's messages name addresses, and the first address that the demo prints must be its own.
    log = VENV / "install.log"
    with log.open("wb") as output:
        result = subprocess.run(
            [str(VENV_PYTHON), "-m", *pip, project], cwd=ROOT, stdout=output, stderr=output
        )
    if result.returncode:
        messages = log.read_text(errors="replace")
        raise InstallError(f"{messages}\nThe installation failed. These messages are also in {log}.")
    # Several times quicker than pip's own compiling, which uses one core and includes every library's tests.
    skipped = r"[\\/](tests|testing|pip|mypy|mypyc|setuptools)[\\/]"
    compileall = ["compileall", "-qq", "-j", "0", "-x", skipped, ".venv/lib", "fmeaweb", "analysis", "teams"]
    subprocess.run([str(VENV_PYTHON), "-m", *compileall], cwd=ROOT)
    for stamp in stamps:
        stamp.touch()


def main() -> None:
    parser = argparse.ArgumentParser(description="Install fmeaweb into .venv.")
    parser.add_argument("extras", nargs="*", metavar="EXTRA", help="test, lint or benchmark")
    try:
        install(parser.parse_args().extras)
    except InstallError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
