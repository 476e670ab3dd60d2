"""Installed from a wheel or a git URL, the demo runs away from the checkout. Nothing is downloaded."""

import ast
import importlib.metadata
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv

import pytest
import requests
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support import needs
from tests.support.servers import Installation
from tests.system.site import ROOT

PACKAGES = ["fmeaweb", "analysis", "teams"]
COPIED = [
    name
    for line in (ROOT / "Dockerfile").read_text().splitlines()
    if line.startswith("COPY ")
    for name in line.split()[1:-1]
]


def run(*command, cwd=None):
    result = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout.strip()


@pytest.fixture
def source(tmp_path, monkeypatch):
    """Only what the Dockerfile copies, which proves that to be enough."""
    monkeypatch.delenv("PYTHONPATH", raising=False)
    (folder := tmp_path / "source").mkdir()
    for name in COPIED:
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / name, folder)
    return folder


def install(requirement, folder):
    """Into a new environment, which borrows this one's dependencies but not its link to the checkout."""
    venv.create(folder, symlinks=True)
    python = folder / "bin" / "python"
    [site_packages] = folder.glob("lib/python*/site-packages")
    (site_packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir", "--no-compile"]
    run(python, "-m", "pip", "install", "--ignore-installed", *offline, requirement, cwd=folder)
    for package in PACKAGES:
        found = run(python, "-c", f"import {package}; print({package}.__file__)", cwd=folder)
        assert found.startswith(str(site_packages))
    return site_packages


def assert_demo_runs(environment, folder):
    with (
        Installation(folder, command=[environment / "bin" / "fmeaweb"]) as installed,
        requests.Session() as web,
    ):
        server = installed.serve("demo")
        assert "Brake caliper assembly" in web.get(server.address, timeout=90).text
        home = web.get(server.url, timeout=90).text
        assert all(
            name in home for name in ["Steam valve", "Overhead crane", "Fishing vessel", "Crane barge"]
        )
        assets = re.findall(r'(?:href|src)="(/static/[^"]+)"', home)
        assert any(path.endswith(".css") for path in assets)
        assert {web.get(server.url + path, timeout=90).status_code for path in assets} == {200}
        project = re.search(r'href="(/projects/\d+/)', home)[1]
        assert "RPN" in web.get(f"{server.url}{project}results/", timeout=90).text


def test_the_wheel_carries_every_file_and_runs_the_demo(source, tmp_path):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, source)
    [wheel] = tmp_path.glob("*.whl")
    site_packages = install(wheel, tmp_path / "environment")
    for top in [*PACKAGES, "templates", "static"]:
        home = site_packages if top in PACKAGES else site_packages / "fmeaweb"
        files = [path.relative_to(source) for path in (source / top).rglob("*") if path.is_file()]
        assert [file for file in files if not (home / file).is_file()] == []
    shutil.rmtree(source)
    assert_demo_runs(tmp_path / "environment", tmp_path / "elsewhere")


def test_an_install_from_a_git_url_runs_the_demo(source, tmp_path):
    needs.need("git", program="git")
    shutil.copy(ROOT / ".gitignore", source)
    identity = ["-c", "user.name=Test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"]
    for step in [["init"], ["add", "."], [*identity, "commit", "--no-verify", "--message=Everything"]]:
        run("git", *step, cwd=source)
    install(f"git+{source.as_uri()}", tmp_path / "environment")
    shutil.rmtree(source)
    assert_demo_runs(tmp_path / "environment", tmp_path / "elsewhere")


def test_the_image_is_built_from_the_files_that_docker_may_see():
    assert set(re.findall(r"^!(\S+)", (ROOT / ".dockerignore").read_text(), re.MULTILINE)) == set(COPIED)


def test_every_import_comes_with_the_declared_dependencies():
    """The installs above borrow whatever is installed, so they cannot show this."""
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    wanted, brought = [Requirement(line) for line in declared], set()
    while wanted:
        requirement = wanted.pop()
        if (name := canonicalize_name(requirement.name)) not in brought:
            brought.add(name)
            for each in map(Requirement, importlib.metadata.requires(name) or []):
                if not each.marker or any(
                    each.marker.evaluate({"extra": e}) for e in ["", *requirement.extras]
                ):
                    wanted.append(each)

    imported = set()
    for path in (path for package in PACKAGES for path in (ROOT / package).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    providers = importlib.metadata.packages_distributions()
    foreign = imported - sys.stdlib_module_names - set(PACKAGES)
    assert {name for name in foreign if not brought & set(map(canonicalize_name, providers[name]))} == set()


@pytest.mark.parametrize(
    ("name", "faulty"), [("redis", "5.3.1"), ("typst", "0.14.3"), ("xlsxwriter", "3.3.4")]
)
def test_a_release_with_a_fault_that_reaches_our_users_is_not_accepted(name, faulty):
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    [requirement] = [each for each in map(Requirement, declared) if each.name == name]
    assert faulty not in requirement.specifier
