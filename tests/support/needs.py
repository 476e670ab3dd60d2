"""What some tests need from the machine, and how to get it."""

import shutil

import pytest

from tests.support.servers import Postgres, Redis

PREFIX = "Needs "


def chromium_path():
    # The headless shell is the same engine without a window, at half the cost.
    names = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


NEEDS = {
    "postgresql": Postgres.is_installed,
    "redis-server": Redis.is_installed,
    "chromium": chromium_path,
}


def need(package, program=None):
    """Skip unless a Debian package is there: one of NEEDS, or another that is known by its program."""
    if not (shutil.which(program) if program else NEEDS[package]()):
        pytest.skip(PREFIX + package)
