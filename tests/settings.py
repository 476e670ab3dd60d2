"""The product's settings, kept away from any real installation. TEST_ON_POSTGRESQL=1 changes the database."""

import atexit
import gc
import os
import shutil
import tempfile

from tests.support.servers import ROOT, SETTING_NAMES, Postgres, before_python_path

gc.set_threshold(50_000)  # as in the `fmeaweb` command

for name in SETTING_NAMES:
    os.environ.pop(name, None)
# The processes that tests start run this checkout, whichever one is installed.
os.environ["PYTHONPATH"] = before_python_path(ROOT)
# The arrays are small, and idle threads would spin on the cores that other tests need.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Every ranking is followed by its stability. Few draws keep that quick, also in the servers that tests start.
os.environ["FMEAWEB_STABILITY_DRAWS"] = "20"
os.environ["FMEAWEB_DATA_DIR"] = tempfile.mkdtemp(prefix="fmeaweb-test-")
atexit.register(shutil.rmtree, os.environ["FMEAWEB_DATA_DIR"], ignore_errors=True)

if os.environ.get("TEST_ON_POSTGRESQL") and Postgres.is_installed():
    POSTGRESQL_SERVER = Postgres().start()
    atexit.register(POSTGRESQL_SERVER.remove)
    os.environ["DATABASE_URL"] = POSTGRESQL_SERVER.new_database()

from fmeaweb.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]

# Every test holds SQLite's write lock, which /healthz would call an outage after a minute of tests.
if "timeout" in (options := DATABASES["default"]["OPTIONS"]):  # noqa: F405
    options["timeout"] = 24 * 3600
