"""What the reliability services share, and the project's mission time."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db.models import QuerySet
from django.utils.translation import gettext, gettext_noop

from analysis.engine.errors import InputError
from analysis.engine.reliability.life import check_hours
from analysis.reliability.models import Component, Mission, ModeLink, System
from teams.common.errors import RefusedError
from teams.models import Member, Project
from teams.projects.changes import changing

MAX_COMPONENTS = 5000
MAX_SYSTEMS = 100
MAX_NAME = 200


@contextmanager
def refusing(field: str = "") -> Iterator[None]:
    """Turn the engine's error into a translated refusal."""
    try:
        yield
    except InputError as error:
        raise RefusedError(gettext(error.template) % error.values, field=field) from None


def project_components(project: Project) -> QuerySet[Component]:
    return project.components.filter(archived_at=None)


def components_by_key(project: Project) -> dict[int, Component]:
    return {component.key: component for component in project_components(project)}


def project_systems(project: Project) -> QuerySet[System]:
    return project.systems.filter(archived_at=None)


def project_links(project: Project) -> QuerySet[ModeLink]:
    links = ModeLink.objects.filter(
        component__project=project, component__archived_at=None, mode__archived_at=None, archived_at=None
    )
    return links.select_related("mode", "component").order_by("component__key", "mode__position", "pk")


def occurrence_levels(project: Project) -> int | None:
    """The length of the project's occurrence scale, if it has one."""
    factor = project.factors.filter(key="O").first()
    return factor.levels if factor else None


def mission_hours(project: Project) -> float:
    return Mission.of(project).hours


def set_mission(*, actor: Member, hours: float) -> None:
    with refusing("hours"):
        check_hours(hours)
    with changing(actor, worksheet=True) as change:
        mission = Mission.of(actor.project)
        if hours != mission.hours:
            change.record(gettext_noop("Set the mission time"), before=float(mission.hours), after=hours)
            mission.hours = hours
            mission.save()
