"""The cast's project with one of everything, so that every route has something to show."""

import io
import subprocess
from contextlib import contextmanager

import openpyxl
from django.db import transaction
from django.test import Client
from django.urls import reverse

from analysis.exports.services import request_export
from analysis.project_file.services import start_writing
from analysis.reliability.components import add_component
from analysis.reliability.mode_links import link_mode
from analysis.reliability.systems import add_system
from analysis.revisions.services import issue_revision
from teams.accounts.api_tokens import create_token
from teams.accounts.services import set_rights, sign_in_path
from teams.actions.services import add_action
from teams.common.uploads import Upload
from teams.fmea.modes import suggest_mode
from teams.fmea.structure import add_part
from teams.importing import uploads
from teams.models import ApiToken, Element, Function
from teams.projects.invitations import invite, join_path
from teams.projects.services import create_project
from teams.rating.agreed_values import AgreedValueInput, agree
from tests.access.table import routes
from tests.fmea.linked import add_effect, add_failure
from tests.support.cast import client_of, make_user

WORKSHEET = b"Failure mode,Severity,Occurrence,Detection,RPN\nValve sticks,7,3,4,80\n"


class FullProject:
    def __init__(self, cast):
        actor, mode, cast.with_study = cast.facilitator, cast.modes[0], True
        self.cast, self.revealed = cast, cast.rate_everything()
        step = add_part(actor=actor, model=Element, name="Drive")
        function = add_part(actor=actor, model=Function, element=step, text="Turn the impeller")
        effect = add_effect(actor, "Line floods", 8)
        failure, [cause] = add_failure(actor, "Coupling slips", [effect], ["Loose key"], function=function)
        agree(actor=actor, agreed_values=[AgreedValueInput(cause.pk, key, 3) for key in "OD"])
        self.first_run = cast.rank(sensitivity=False)
        agree(actor=actor, agreed_values=[AgreedValueInput(mode.pk, "S", 7, "The seal guards the brake")])
        component = add_component(
            actor=actor, name="Bearing", low=2, likely=5, high=9, unit="per_million_hours"
        )
        link_mode(
            actor=actor,
            mode=mode,
            component=component.key,
            ratio=0.5,
            effect_probability=1,
            severity_class="II",
        )
        structure = {"kind": "series", "parts": [{"component": component.key}]}
        self.invitation = invite(actor=actor)
        create_token(user=actor.user, name="Script")
        orphan = create_project(user=make_user("Retired"), name="Winch")
        set_rights(user=orphan.user, is_active=False, is_superuser=False, can_create_projects=False)
        self.ids = {
            "project_id": actor.project_id,
            "orphan_id": orphan.project_id,
            "mode_id": mode.pk,
            "element_id": step.pk,
            "function_id": function.pk,
            "failure_id": failure.pk,
            "effect_id": effect.pk,
            "factor_id": actor.project.factors.first().pk,
            "member_id": cast.viewer.pk,
            "user_id": cast.viewer.user_id,
            "token_id": ApiToken.objects.filter(user=actor.user).first().pk,
            "invitation_id": self.invitation.pk,
            "action_id": add_action(
                actor=actor, mode=mode, text="Harden the shaft", owner=actor, after={"O": 2}
            ).pk,
            "suggestion_id": suggest_mode(actor=cast.experts[0], name="Hose bursts").pk,
            "key": component.key,
            "system_id": add_system(actor=actor, name="Drive line", structure=structure).pk,
            "run_id": cast.rank().pk,
            "method": "rough_grp",
            "number": issue_revision(actor=actor, note="First issue").number,
            "export_id": request_export(actor=actor, format="csv").pk,
            "transfer_id": start_writing(actor=actor, all_runs=True).pk,
            "import_id": uploads.start_import(
                user=actor.user, project=actor.project, upload=Upload("valve.csv", WORKSHEET)
            ).pk,
            "round_id": cast.open_round().pk,
        }
        self.links = {"join": join_path(self.invitation), "sign-in-link": sign_in_path(user=make_user("New"))}
        self.parts = dict(routes())

    def address(self, route, **other_ids):
        ids = self.ids | other_ids
        runs = f"?before={self.first_run.pk}&after={ids['run_id']}"
        query = {"run-comparison": runs, "api-run-comparison": runs, "revision-comparison": "?before=1"}
        path = self.links.get(route) or reverse(route, kwargs={name: ids[name] for name in self.parts[route]})
        return path + query.get(route, "")

    def addresses(self, route):
        """A route's address, and its other views: of the revealed round, and of a finished download."""
        found = [self.address(route)]
        if "round_id" in self.parts[route]:
            found.append(self.address(route, round_id=self.revealed.pk))
        if route == "project-file-transfer":
            found.append(found[0] + "?download")
        return found

    def client(self, role):
        cast = self.cast
        people = {"expert": cast.experts[0], "sibling": cast.outsider, "visitor": None}
        person = people[role] if role in people else getattr(cast, role)
        return client_of(person) if person else Client()


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def text_of(reply):
    """Everything that a reply tells: its headers, and its body as a person would read it."""
    content = b"".join(reply) if reply.streaming else reply.content
    if content.startswith(b"PK"):
        sheets = openpyxl.load_workbook(io.BytesIO(content))
        body = "\n".join(" | ".join(map(str, row)) for sheet in sheets for row in sheet.values)
    elif content.startswith(b"%PDF"):
        body = subprocess.run(
            ["pdftotext", "-", "-"], input=content, capture_output=True, check=True
        ).stdout.decode()
    else:
        body = content.decode()
    return f"{dict(reply.headers)}\n{body}"
