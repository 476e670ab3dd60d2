"""The `fmeaweb` command, with what Windows and macOS do differently imposed on it."""

import multiprocessing
import os
import resource
import signal
import sys
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import granian.server.common

from fmeaweb import cli, network

# A spawned web process runs this file again, up to the last block.
parent = os.getppid()
os.getppid = lambda: parent


def press_ctrl_c_when_asked():
    """Windows handles the key on a thread of its own, which wakes no other."""
    while not Path(f"ctrl-c-{os.getpid()}").exists():
        time.sleep(0.05)
    signal.raise_signal(signal.SIGINT)


if __name__ == "__main__":
    multiprocessing.set_start_method("spawn")
    # Off Linux, Granian listens in its main process and hands the socket on.
    granian.server.common.sys = SimpleNamespace(platform="darwin", exit=sys.exit)
    resource.setrlimit(resource.RLIMIT_NOFILE, (256, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))
    sys.stdout.reconfigure(encoding="cp1252")
    # Several networks, while it listens on loopback alone.
    network.interface_addresses = lambda: [("Office", "127.0.0.2"), ("Meeting room", "127.0.0.3")]
    network.reachable_hosts = lambda bound: ["127.0.0.2", "127.0.0.3"]
    threading.Thread(target=press_ctrl_c_when_asked, daemon=True).start()
    cli.main()
