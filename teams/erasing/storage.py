"""Keeps erased text from lingering in SQLite's files."""

import logging
import time
from contextlib import closing

from django.db import connection, transaction

logger = logging.getLogger(__name__)

_TRIES = 5


def wipe_on_commit() -> None:
    """Call it inside the transaction that erases."""
    if connection.vendor == "sqlite":
        transaction.on_commit(_wipe)


def _wipe() -> None:
    """Rebuild the file, whose free space may hold a row's older versions too, and empty the log."""
    driver = connection.Database  # type: ignore[attr-defined]
    try:
        with closing(driver.connect(**connection.get_connection_params())) as direct:
            direct.execute("VACUUM")
            # Writers wait while a checkpoint waits for readers, so it tries briefly and often.
            direct.execute("PRAGMA busy_timeout = 1000")
            for _try in range(_TRIES):
                is_busy, *_pages = direct.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
                if not is_busy:
                    return
                time.sleep(0.2)
        cause = "a long read is under way"
    except driver.Error as error:
        cause = str(error)
    logger.warning(
        "Erased text may remain in the database's files (%s). Stop the server and run VACUUM on it.", cause
    )
