"""A server of the benchmarks' own on loopback, and a client light enough to share its processors."""

import asyncio
import gzip
import json
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

sys.path.append(str(Path(__file__).resolve().parents[1]))

from tests.support.servers import Installation, Postgres, Redis

PATIENCE_SECONDS = 60


@contextmanager
def installation(*, postgresql: bool, **more_settings: str) -> Iterator[tuple[Installation, int]]:
    """`fmeaweb serve` and its port, with a worker if there is a Redis."""
    settings = {name: os.environ[name] for name in ("DATABASE_URL", "REDIS_URL") if os.environ.get(name)}
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="fmeaweb-benchmark-"))
        if postgresql:
            database = Postgres().start()
            stack.callback(database.remove)
            broker = Redis(folder).start()
            stack.callback(broker.stop)
            settings = {"DATABASE_URL": database.new_database(), "REDIS_URL": broker.url}
        site = stack.enter_context(Installation(folder, **settings, **more_settings))
        server = site.serve()
        if "REDIS_URL" in settings:
            site.start("worker")
        yield site, server.port


class RequestError(Exception):
    pass


class Browser:
    """Keeps cookies, and keeps connections open as a browser does."""

    def __init__(self, port: int) -> None:
        self.port = port
        self.cookies: dict[str, str] = {}
        self.idle: list[tuple[asyncio.StreamReader, asyncio.StreamWriter]] = []

    async def get(self, path: str) -> bytes:
        return await self._send("GET", path, {"Accept": "text/html"})

    async def sign_in(self, link: str) -> None:
        await self.get(link)
        if "sessionid" not in self.cookies:
            raise RequestError("The sign-in address did not sign in")

    async def submit(self, path: str, form: dict[str, str]) -> bytes:
        headers = {"Accept": "text/html", "Content-Type": "application/x-www-form-urlencoded"}
        return await self._send("POST", path, headers, urlencode(form).encode())

    async def ask(self, path: str, body: Any = None) -> Any:
        headers = {"Accept": "application/json", "Content-Type": "application/json"}
        sent = b"" if body is None else json.dumps(body).encode()
        try:
            return json.loads(await self._send("POST" if sent else "GET", path, headers, sent))
        except ValueError:
            raise RequestError(f"{path}: the reply is not JSON") from None

    async def _send(self, method: str, path: str, headers: dict[str, str], body: bytes = b"") -> bytes:
        headers = headers | {
            "Host": f"127.0.0.1:{self.port}",
            "Accept-Encoding": "gzip",
            "Cookie": "; ".join(f"{name}={value}" for name, value in self.cookies.items()),
            "X-CSRFToken": self.cookies.get("csrftoken", ""),
            "Content-Length": str(len(body)),
        }
        lines = [
            f"{method} {path} HTTP/1.1",
            *(f"{name}: {value}" for name, value in headers.items()),
            "",
            "",
        ]
        self.idle = [pair for pair in self.idle if not pair[0].at_eof()]
        try:
            async with asyncio.timeout(PATIENCE_SECONDS):
                pair = self.idle.pop() if self.idle else await asyncio.open_connection("127.0.0.1", self.port)
                pair[1].write("\r\n".join(lines).encode() + body)
                status, content = await self._receive(pair[0])
        except (OSError, EOFError) as error:
            raise RequestError(f"{method} {path}: {type(error).__name__}") from None
        self.idle.append(pair)
        if status >= 400:
            raise RequestError(f"{method} {path}: status {status}")
        return content

    async def _receive(self, reader: asyncio.StreamReader) -> tuple[int, bytes]:
        first, *lines = (await reader.readuntil(b"\r\n\r\n")).decode("latin-1").strip().split("\r\n")
        headers = [
            (name.lower(), value.strip()) for name, _colon, value in (line.partition(": ") for line in lines)
        ]
        self.cookies |= dict(
            value.split(";")[0].split("=", 1) for name, value in headers if name == "set-cookie"
        )
        content = await reader.readexactly(int(dict(headers)["content-length"]))
        return int(first.split()[1]), gzip.decompress(content) if (
            "content-encoding",
            "gzip",
        ) in headers else content
