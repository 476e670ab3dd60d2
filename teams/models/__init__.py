from teams.models import imports, tokens  # noqa: F401
from teams.models.accounts import SignInLink, User
from teams.models.actions import Action
from teams.models.history import Event
from teams.models.jobs import Job
from teams.models.members import Invitation, Member, Role
from teams.models.modes import AgreedValue, FailureMode, Suggestion
from teams.models.projects import Factor, Project
from teams.models.rounds import Confidence, LateAnswer, Rating, Round, RoundItem

__all__ = [
    "Action",
    "AgreedValue",
    "Confidence",
    "Event",
    "Factor",
    "FailureMode",
    "Invitation",
    "Job",
    "LateAnswer",
    "Member",
    "Project",
    "Rating",
    "Role",
    "Round",
    "RoundItem",
    "SignInLink",
    "Suggestion",
    "User",
]
