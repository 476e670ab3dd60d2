"""The kinds of job. Each app registers its own when it is ready, so that no model imports a service."""

from dataclasses import dataclass
from typing import Any

from django.utils.module_loading import import_string

from teams.jobs.models import Job


@dataclass(frozen=True)
class JobKind:
    label: str
    model: type[Job]
    handler: str

    def perform(self, job: Job) -> None:
        import_string(self.handler)(job)


KINDS: dict[str, JobKind] = {}


def register(label: str, model: Any, handler: str) -> None:
    """`label` travels in the broker's messages, which outlive an upgrade, so it never changes.

    `handler` is the path of a function that does the work and calls `job.finish`. It may be called again
    after a crash. It is imported on first use, which keeps SciPy out of the commands that run no job.
    """
    KINDS[label] = JobKind(label, model, handler)


def kind_of(model: type[Job]) -> JobKind:
    return next(kind for kind in KINDS.values() if kind.model is model)


def job_models() -> list[type[Job]]:
    return [kind.model for kind in KINDS.values()]
