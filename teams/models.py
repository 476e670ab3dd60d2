"""Every model of the app. Each is defined in its subject's folder."""

from teams.accounts.models import ApiToken, Attempt, SignInLink, User
from teams.actions.models import Action
from teams.common.models import Submission
from teams.fmea.models import (
    Effect,
    Element,
    Factor,
    Failure,
    FailureEffect,
    FailureMode,
    Function,
    RowBeforeLinking,
    Suggestion,
)
from teams.importing.models import Import, RememberedReading
from teams.jobs.models import Job
from teams.projects.models import Event, Invitation, Member, Project, Role
from teams.rating.models import AgreedValue, Confidence, LateAnswer, Rating, Round, RoundItem

__all__ = [
    "Action",
    "AgreedValue",
    "ApiToken",
    "Attempt",
    "Confidence",
    "Effect",
    "Element",
    "Event",
    "Factor",
    "Failure",
    "FailureEffect",
    "FailureMode",
    "Function",
    "Import",
    "Invitation",
    "Job",
    "LateAnswer",
    "Member",
    "Project",
    "Rating",
    "RememberedReading",
    "Role",
    "Round",
    "RoundItem",
    "RowBeforeLinking",
    "SignInLink",
    "Submission",
    "Suggestion",
    "User",
]
