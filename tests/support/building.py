"""Builds a fixture's rows through the services once, and gives later tests a copy of them.

Each test still has rows and objects of its own, inside its own transaction.
"""

import pickle
import time
from dataclasses import dataclass

from django.apps import apps
from django.conf import UserSettingsHolder, settings
from django.core.cache import cache
from django.db import connection

# The rows hold times, and links that expire.
FRESH_FOR_SECONDS = 60


@dataclass
class Built:
    before: dict
    after: dict
    result: bytes
    at: float


_built = {}


def built_once(request, name, build):
    """The result of `build()` and its rows: a copy, if it has lately run on just what the tables hold now."""
    if _is_patched(request) or not connection.in_atomic_block:
        return build()
    before = _contents()
    _built[name] = [each for each in _built.get(name, []) if time.monotonic() - each.at < FRESH_FOR_SECONDS]
    for each in _built[name]:
        if each.before == before:
            _replace({table: rows for table, rows in each.after.items() if rows != before[table]})
            cache.clear()  # its keys hold ids and times, which the copies share
            return pickle.loads(each.result)
    result = build()
    _built[name].append(Built(before, _contents(), pickle.dumps(result), time.monotonic()))
    return result


def _is_patched(request):
    """A patch or a changed setting could change what is built, for this test or for those that follow."""
    patches = request.getfixturevalue("monkeypatch")
    return patches._setattr or patches._setitem or isinstance(settings._wrapped, UserSettingsHolder)


def _contents():
    contents = {}
    with connection.cursor() as cursor:
        for model in apps.get_models(include_auto_created=True):
            options = model._meta
            if options.app_label not in ("auth", "contenttypes"):
                cursor.execute(f'SELECT * FROM "{options.db_table}" ORDER BY "{options.pk.column}"')
                contents[options.db_table] = cursor.fetchall()
    return contents


def _replace(contents):
    """The order is free, since foreign keys are checked only at the end of the test."""
    with connection.cursor() as cursor:
        for table, rows in contents.items():
            cursor.execute(f'DELETE FROM "{table}"')
            if rows:
                cursor.executemany(f'INSERT INTO "{table}" VALUES ({", ".join(["%s"] * len(rows[0]))})', rows)
