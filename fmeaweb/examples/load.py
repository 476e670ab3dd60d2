"""Puts the example projects into the database, once."""

from dataclasses import dataclass, field
from importlib.resources import files

from django.db import transaction
from django.urls import reverse

from analysis.models import Run
from analysis.runs.settings import update_settings
from fmeaweb.examples import process
from fmeaweb.examples.reliability import load_reliability_example
from teams.fmea.factors import set_factor_weights
from teams.importing.apply import import_worksheet
from teams.jobs.runner import left_to_sweeper, run_waiting
from teams.models import Member, Project, User
from teams.projects.members import set_expert_weight, set_opinions
from teams.projects.services import create_project
from teams.worksheets import read_worksheet

DEMO_USERNAME = "demo"


@dataclass(frozen=True)
class Example:
    file: str
    name: str
    kind: str
    scope: str
    credit: str
    weights: dict[str, float] = field(default_factory=dict)
    expert_points: dict[str, float] = field(default_factory=dict)
    # Each factor's importance, with one value for each expert in the file's order.
    importance: dict[str, list[int]] = field(default_factory=dict)


EXAMPLES = [
    Example(
        "crane-barge.csv",
        "Crane barge",
        Project.Kind.EQUIPMENT,
        "Eighteen pieces of equipment on a crane barge, with the mean levels of five teams.",
        "Study by M. Mahmoudi, A. Jafarnejad Chaghooshi, H. Amoozad Mahdiraji and H. Safari.",
        weights={"S": 0.424, "O": 0.33, "D": 0.246},
    ),
    Example(
        "fishing-vessel.csv",
        "Fishing vessel",
        Project.Kind.EQUIPMENT,
        "The structure, propulsion, electrical and auxiliary systems of a fishing vessel.",
        "Study by A. Alinezhad and N. Jalili Taghavian, with the ratings of Chin et al. (2009).",
    ),
    Example(
        "overhead-crane.csv",
        "Overhead crane",
        Project.Kind.EQUIPMENT,
        "An overhead crane, rated by four experts who also said how sure they were.",
        "Study by M. Omidvar and F. Nirumand.",
        weights={"S": 0.455, "O": 0.322, "D": 0.222},
        expert_points={"E1": 12, "E2": 12, "E3": 11, "E4": 10},
    ),
    Example(
        "steam-valve.csv",
        "Steam valve",
        Project.Kind.DESIGN,
        "A steam valve system, rated by four experts who also weighed the factors.",
        "Study by Z. Tahmasbi Abdar and A. Shahraki.",
        importance={"S": [5, 7, 8, 9], "O": [4, 5, 5, 7], "D": [5, 6, 6, 7]},
    ),
]


def load_examples() -> User:
    """The demo's user, who has no password and facilitates every example."""
    with left_to_sweeper(), transaction.atomic():
        # Found by its projects, because the user may have chosen another username since.
        credits = [process.CREDIT, *(example.credit for example in EXAMPLES)]
        member = Member.objects.filter(project__credit__in=credits, user__isnull=False).first()
        if member and member.user:
            user = member.user
            if Project.objects.filter(credit=process.CREDIT).exists():
                return user
        else:
            user = User.objects.create_user(
                _free_username(), name="Demo facilitator", is_superuser=not User.objects.exists()
            )
            for example in EXAMPLES:
                load_example(example, user)
            load_reliability_example(user)
        # Last, because the newest project leads the list.
        process.load_process_example(user)
        # The rankings are ready at the first page. Their stability follows once the server runs.
        run_waiting(Run)
    return user


def first_page(user: User) -> str:
    """The process FMEA's worksheet or, if the user has put that away, their list of projects."""
    members = Member.objects.active().filter(user=user, project__archived_at=None)
    member = members.filter(project__credit=process.CREDIT).first()
    return reverse("worksheet", args=[member.project_id]) if member else reverse("projects")


def load_example(example: Example, user: User) -> Member:
    actor = create_project(
        user=user, name=example.name, kind=example.kind, scope=example.scope, credit=example.credit
    )
    content = files("fmeaweb.examples").joinpath(example.file).read_bytes()
    import_worksheet(
        actor=actor, worksheet=read_worksheet(content, filename=example.file), source=example.file
    )
    experts = list(actor.project.members.raters())
    if example.weights:
        set_factor_weights(actor=actor, weights=example.weights)
        update_settings(actor=actor, factor_source="typed")
    if example.importance:
        for index, expert in enumerate(experts):
            set_opinions(
                actor=expert, importance={key: values[index] for key, values in example.importance.items()}
            )
        update_settings(actor=actor, factor_source="importance")
    if example.expert_points:
        for expert in experts:
            set_expert_weight(
                actor=actor, member=expert, weight=example.expert_points[expert.name], profile={}
            )
        update_settings(actor=actor, expert_source="typed")
    return actor


def _free_username() -> str:
    taken = User.objects.filter(username__startswith=DEMO_USERNAME).count()
    return f"{DEMO_USERNAME}-{User.objects.count()}" if taken else DEMO_USERNAME
