"""The installer's choice of a Python, its messages, and a checkout as Windows makes it."""

import importlib.util
import json
import shutil
import subprocess
import sys

import pytest

from tests.system.site import ROOT

FITTING = {
    "version": "3.13",
    "platform": "linux-x86_64",
    "is_64_bit": True,
    "is_ordinary": True,
    "has_venv": True,
}


@pytest.fixture
def installer(tmp_path, monkeypatch):
    """The installer of an empty project, on a machine that has no Python but those a test adds."""
    (tmp_path / "scripts").mkdir()
    (tmp_path / "pyproject.toml").touch()
    (tmp_path / "constraints.txt").touch()
    path = shutil.copy(ROOT / "scripts" / "install.py", tmp_path / "scripts")
    spec = importlib.util.spec_from_file_location("installer", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("PYTHON", raising=False)
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python3"))
    return module


def add_python(path, *, first="", **facts):
    """A program that answers as such a Python would, after the shell commands in `first`."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{first}\necho '{json.dumps(FITTING | facts)}'\n")
    path.chmod(0o755)


def test_the_python_that_runs_the_tests_is_found_to_fit(installer, monkeypatch):
    monkeypatch.undo()
    python = installer.examine([sys.executable])
    assert (python.version, python.objection()) == ("{}.{}".format(*sys.version_info), "")


def test_a_python_without_wheels_is_passed_over_and_a_named_one_comes_first(installer, tmp_path, monkeypatch):
    add_python(tmp_path / "python3", version="3.15")
    add_python(tmp_path / "python3.12", version="3.12")
    assert installer.choose_python() == ["python3.12"]
    add_python(tmp_path / "my python")
    monkeypatch.setenv("PYTHON", str(tmp_path / "my python"))
    assert installer.choose_python() == [str(tmp_path / "my python")]


def test_on_windows_the_launcher_is_asked_for_each_version(installer, tmp_path):
    installer.ON_WINDOWS = True
    add_python(tmp_path / "py", first='[ "$1" = -3.13 ] || exit 103', platform="win-amd64")
    assert installer.choose_python() == ["py", "-3.13"]


@pytest.mark.parametrize(
    ("facts", "reason"),
    [
        ({"version": "3.15"}, "not built for this version"),
        ({"version": "3.9"}, "not built for this version"),
        ({"platform": "win32", "is_64_bit": False}, "32-bit"),
        ({"platform": "win-arm64"}, "the x64 one is needed"),
        ({"is_ordinary": False}, "free-threaded"),
        ({"has_venv": False}, "python3.13-venv"),
        ({"platform": "win-amd64", "version": "3.11"}, "misreads this folder's path"),
    ],
)
def test_with_no_python_that_fits_it_says_why_and_what_to_do(installer, tmp_path, facts, reason):
    installer.ROOT = tmp_path / "Jürgen"
    add_python(tmp_path / "python3", **facts)
    with pytest.raises(installer.InstallError, match=rf"(?s){reason}.*Install Python 3\.14"):
        installer.prepare_venv()
    assert not installer.VENV.exists()


def test_a_venv_that_a_python_without_wheels_left_behind_is_named(installer):
    add_python(installer.VENV_PYTHON, version="3.15")
    with pytest.raises(installer.InstallError, match=r"Python 3\.15.*Delete that folder"):
        installer.install([])


def test_pip_runs_only_for_what_is_new_and_is_heard_only_if_it_fails(installer, tmp_path, capfd):
    pip = '[ "$2" = pip ] && echo "$8 $9" >> calls && echo "In an index" && [ -e offline ] && exit 1'
    add_python(installer.VENV_PYTHON, first=pip)
    for extras in ([], [], ["test", "lint"], ["test"], []):
        installer.install(extras)
    assert (tmp_path / "calls").read_text().splitlines() == ["--editable .", "--editable .[test,lint]"]
    assert "index" not in "".join(capfd.readouterr())

    (tmp_path / "constraints.txt").write_text("numpy==2.4.6")
    (tmp_path / "offline").touch()
    for _again in range(2):
        with pytest.raises(installer.InstallError, match="In an index"):
            installer.install([])


def test_a_checkout_on_windows_changes_neither_scripts_nor_samples(tmp_path):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    files = {"scripts/demo": b"a\nb\n", "tests/data/unix.csv": b"a\nb\n", "tests/data/dos.csv": b"a\r\nb\r\n"}
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content)
    shutil.copy(ROOT / ".gitattributes", tmp_path)
    for words in (["init"], ["add", "."], ["checkout-index", "--all", "--prefix=copy/"]):
        subprocess.run(["git", "-c", "core.autocrlf=true", *words], cwd=tmp_path, check=True)
    assert {name: (tmp_path / "copy" / name).read_bytes() for name in files} == files
