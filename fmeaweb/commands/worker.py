"""`fmeaweb worker`."""

from fmeaweb.celery import app


def main(arguments: list[str]) -> None:
    app.worker_main(["worker", "--concurrency=5", *arguments])
