"""The one cast of people, and the one small project, that the tests share."""

from dataclasses import dataclass

from django.test import Client
from django.urls import reverse

from analysis.models import Run
from teams.fmea.modes import add_modes
from teams.jobs.runner import run_waiting
from teams.models import Member, Role, User
from teams.projects.members import add_member, remove_member
from teams.projects.services import create_project
from teams.rating.ratings import RatingInput, save_answers
from teams.rating.rounds import open_round, open_round_of, reveal

MODES = ["Seal leaks", "Shaft breaks", "Motor overheats"]
# By expert, then mode: S, O, D. Only the seal's occurrence and the motor's detection are disputed.
RATINGS = [
    [(7, 2, 4), (10, 2, 3), (5, 6, 2)],
    [(7, 5, 4), (10, 2, 3), (5, 6, 8)],
    [(8, 8, 4), (10, 3, 3), (4, 6, 5)],
]


def make_user(name):
    return User.objects.create_user(name.lower().replace(" ", "-"), name=name)


def client_of(person):
    """A client signed in as a user, or as a member's user."""
    client = Client()
    client.force_login(getattr(person, "user", person))
    return client


@dataclass
class Cast:
    facilitator: Member
    experts: list[Member]
    viewer: Member
    removed: Member
    outsider: Member  # the facilitator of a sibling project
    modes: list
    with_study: bool = True  # it takes ten times as long as the run that it follows

    @classmethod
    def assemble(cls):
        actor = create_project(user=make_user("Facilitator"), name="Pump")

        def member(name, role):
            return add_member(actor=actor, name=name, role=role, user=make_user(name))

        cast = cls(
            facilitator=actor,
            experts=[member(name, Role.EXPERT) for name in ("Designer", "Operator", "Inspector")],
            viewer=member("Viewer", Role.VIEWER),
            removed=member("Leaver", Role.EXPERT),
            outsider=create_project(user=make_user("Outsider"), name="Sibling"),
            modes=add_modes(actor=actor, rows=[{"item": "Pump", "name": name} for name in MODES]),
        )
        remove_member(actor=actor, member=cast.removed)
        return cast

    @property
    def project(self):
        return self.facilitator.project

    def url(self, name, *arguments):
        return reverse(name, args=[self.project.pk, *arguments])

    def open_round(self, **options):
        return open_round(actor=self.facilitator, **options)

    def answer(self, expert, mode, factor, level, **more):
        """Expert and mode are places in the lists above."""
        answer = RatingInput(self.modes[mode].pk, factor, level, **more)
        return save_answers(
            actor=self.experts[expert], round_id=open_round_of(self.project).pk, answers=[answer]
        )

    def reveal(self):
        round = open_round_of(self.project)
        reveal(actor=self.facilitator, round=round)
        return round

    def rate_everything(self):
        """One revealed round of RATINGS."""
        round = self.open_round()
        for expert, triples in zip(self.experts, RATINGS, strict=True):
            answers = [
                RatingInput(mode.pk, key, level)
                for mode, triple in zip(self.modes, triples, strict=True)
                for key, level in zip("SOD", triple, strict=True)
            ]
            save_answers(actor=expert, round_id=round.pk, answers=answers)
        return self.reveal()

    def rank(self, *, sensitivity=None):
        """Carry out the queued runs or, with the study, every queued job. Returns the latest run."""
        with_study = self.with_study if sensitivity is None else sensitivity
        run_waiting(*([] if with_study else [Run]))
        return self.project.runs.first()
