"""For each write in the table, a request that succeeds when the right person sends it."""

import io
import json
from functools import cached_property, partial
from typing import NamedTuple

import openpyxl
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from analysis.models import SensitivityAnalysis
from analysis.project_file.models import ProjectFileJob
from analysis.project_file.services import finished_file
from analysis.reliability.components import add_component, archive_component
from teams.fmea.factors import add_factor
from teams.fmea.structure import add_part
from teams.importing import uploads
from teams.importing.models import Import
from teams.models import Effect, Element, Failure, FailureMode, Function, Role
from teams.projects.members import add_member
from teams.projects.services import archive_project
from teams.rating.agreed_values import AgreedValueInput, agree
from teams.rating.sheets.writing import write_rating_sheet
from tests.access.full_project import WORKSHEET
from tests.accounts.people import PASSWORD, account_fields, new_password_fields
from tests.support.cast import make_user


class Write(NamedTuple):
    content: bytes | str
    content_type: str
    # A step to take first. It may return ids for the address, in place of the project's usual ones.
    prepare: object = None

    def after(self, step):
        return self._replace(prepare=step)


def form(fields=(), /, **more):
    return Write(encode_multipart(BOUNDARY, dict(fields, **more)), MULTIPART_CONTENT)


def body(**fields):
    return Write(json.dumps(fields), "application/json")


def upload(name, content, /, **fields):
    return form(file=SimpleUploadedFile(name, content), **fields)


class Writes:
    def __init__(self, full_project):
        self.cast, self.ids, self.revealed = full_project.cast, full_project.ids, full_project.revealed
        self.actor = self.cast.facilitator
        # A route's name alone stands for its POST.
        self.by_rule = {
            key if isinstance(key, tuple) else (key, "POST"): write
            for key, write in (
                self.of_accounts() | self.of_pages() | self.of_the_structure() | self.of_the_api()
            ).items()
        }

    def of_accounts(self):
        return {
            "sign-in": form(username="returning", password=PASSWORD).after(self.add_user_with_password),
            "sign-in-link": form(new_password_fields()),
            "sign-out": form(),
            "forgotten-password": form(email="returning@example.com").after(self.add_user_with_password),
            "register": form(account_fields("welder")),
            "join": form(name="Welder"),
            "account": form(account_fields("welder"), **{"set-password": ""}),
            "token-revoke": form(),
            "users": form(name="Welder", username="welder"),
            "user-edit": form(save="", is_active="on", is_superuser="on"),
            "user-erase": form(name="Viewer"),
            "hand-over": form(user=self.ids["user_id"]),
        }

    def of_pages(self):
        mode, other, key = self.ids["mode_id"], self.cast.modes[1].pk, self.ids["key"]
        factors = self.cast.project.factors.all()
        action = {"text": "Fit a guard", "kind": "prevention", "status": "open"}
        component = {"name": "Coupling", "likely": 4, "unit": "per_million_hours"}
        return {
            "project-new": form(name="Hoist", kind="design", levels=10),
            "project-settings": form(name="Feed pump", kind="design", tolerance=3),
            "project-archive": form().after(self.reveal),
            "project-erase": form(name="Pump").after(self.archive),
            "project-leave": form().after(self.add_facilitator),
            "team": form(role="expert", days=7),
            "member-edit": form(save="", name="Auditor", role="viewer"),
            "invitation-revoke": form(),
            "scales": form(name="Cost", levels=5),
            "scale-edit": form(restart="", kind="process", levels=10),
            "worksheet-rows": body(do="edit", edits=[{"mode": mode, "column": "cause", "value": "Wear"}]),
            "suggest": body(name="Valve sticks"),
            "suggestion-decide": form(accept=""),
            "import-new": upload("hoist.csv", WORKSHEET),
            "import": upload("hoist.csv", WORKSHEET),
            "import-page": form(discard=""),
            "round-new": form(scope="all").after(self.reveal),
            "round-answers": body(answers=[{"mode": mode, "factor": "S", "level": 6}]),
            "rating-sheet": self.rating_sheet,
            "round-lead": form(mode=mode),
            "round-reveal": form(),
            "round-cancel": form(),
            "round": form().after(self.turn_to_the_revealed_round),
            "agree": form(mode=other, factor="O", level=3),
            "agenda": form().after(self.reveal),
            "action-new": form(action),
            "action-edit": form(action),
            "no-action": form(reason="The risk is accepted"),
            "weigh": form({"importance:S": 9}),
            "weights": form({f"factor{each.pk}": 2 for each in factors}, factors="", factor_source="typed"),
            "ranking-settings": form(decide_by="rpn", combine="median", consensus_methods=["rpn", "gra"]),
            "runs": form(),
            "study-start": form().after(self.cut_the_study_short),
            "exports": form(format="csv"),
            "revisions": form(note="Second issue"),
            "project-file": form(),
            "project-file-import": self.project_file,
            "reliability": form(hours=500),
            "component-new": form(component),
            "component-edit": form(component),
            "component-import": form(text="Name\tLikely\nCoupling\t4", unit="per_million_hours"),
            "component-restore": form().after(self.add_archived_component),
            "system-new": body(name="Spare line", structure=self.structure),
            "system-edit": body(name="Main line", structure=self.structure),
            "system-preview": body(structure=self.structure),
            "system-archive": form(),
            "link-new": form(mode=other, component=key, ratio=0.2),
            "link-edit": form(component=key, ratio=0.2),
        }

    def of_the_structure(self):
        cause = FailureMode.objects.get(failure=self.ids["failure_id"])
        parts = {"element": (Element, "name"), "function": (Function, "text"), "failure": (Failure, "name")}
        parts["effect"] = (Effect, "text")

        def depart():
            agree(actor=self.actor, agreed_values=[AgreedValueInput(cause.pk, "S", 2)])
            return {"mode_id": cause.pk}

        def add_unused(name):
            text = {"text" if name == "function" else "name": "Spare"}
            return {f"{name}_id": add_part(actor=self.actor, model=parts[name][0], **text).pk}

        def add_effect_to_keep():
            self.reveal()
            return add_unused("effect")

        def free_the_function():
            Failure.objects.update(function=None)

        writes = {
            "row-panel": form(do="follow").after(depart),
            "link": form().after(self.reveal),
            "effects": form(follow="", row=cause.pk).after(depart),
            "structure": form(kind="function", archive=self.ids["function_id"]).after(free_the_function),
            "element-new": form(name="Press"),
            "element-edit": form(name="Press"),
            "function-new": form(text="Seal"),
            "function-edit": form(text="Seal"),
            "api-link-worksheet": body().after(self.reveal),
            ("api-link-worksheet", "DELETE"): body().after(self.reveal),
            "api-effect-merge": body(effects=[self.ids["effect_id"]]).after(add_effect_to_keep),
        }
        for name, (_model, field) in parts.items():
            writes[f"api-{name}s"] = writes[f"api-{name}", "PATCH"] = body(**{field: "Another"})
            writes[f"api-{name}", "DELETE"] = body().after(partial(add_unused, name))
        return writes

    def of_the_api(self):
        mode, other = self.ids["mode_id"], self.cast.modes[1].pk
        return {
            "api-projects": body(name="Hoist"),
            ("api-project", "PATCH"): body(name="Feed pump"),
            ("api-project", "DELETE"): body().after(self.reveal),
            "api-erase": body(name="Pump").after(self.archive),
            "api-leave": body().after(self.add_facilitator),
            "api-members": body(name="Welder"),
            ("api-member", "PATCH"): body(name="Auditor"),
            ("api-member", "DELETE"): body(),
            "api-invitations": body(role="expert"),
            ("api-invitation", "DELETE"): body(),
            "api-factors": body(name="Cost"),
            ("api-factor", "PATCH"): body(name="Harm"),
            ("api-factor", "DELETE"): body().after(self.add_unrated_factor),
            "api-modes": body(name="Valve sticks"),
            "api-modes-bulk": body(modes=[{"name": "Valve sticks"}]),
            "api-modes-move": body(modes=[mode], after=other),
            ("api-mode", "PATCH"): body(cause="Wear"),
            ("api-mode", "DELETE"): body(),
            "api-suggestions": body(name="Valve sticks"),
            "api-suggestion-decide": body(accept=True),
            "api-import-new": upload("hoist.csv", WORKSHEET),
            "api-imports": upload("hoist.csv", WORKSHEET),
            ("api-import", "PUT"): body(options={"add_all": True}),
            ("api-import", "DELETE"): body(),
            "api-import-apply": body(),
            "api-import-undo": body().after(self.apply_the_import),
            "api-rounds": body(title="Again").after(self.reveal),
            "api-round-ratings": body(answers=[{"mode": mode, "factor": "S", "level": 6}]),
            "api-rating-sheet": self.rating_sheet,
            "api-round-lead": body(mode=mode),
            "api-round-reveal": body(),
            "api-round-cancel": body(),
            "api-round-accept": body().after(self.turn_to_the_revealed_round),
            "api-agreed-values": body(values=[{"mode": other, "factor": "O", "level": 3}]),
            "api-actions": body(mode=mode, text="Fit a guard"),
            ("api-action", "PATCH"): body(text="Fit a guard"),
            ("api-action", "DELETE"): body(),
            "api-opinions": body(importance={"S": 9}),
            "api-weights": body(factor_source="typed", factors={"S": 3, "O": 2, "D": 1}),
            ("api-ranking-settings", "PATCH"): body(decide_by="rpn"),
            "api-runs": body(),
            "api-run-stability": body().after(self.cut_the_study_short),
            "api-run-what-if": body(weights={"S": 3, "O": 2, "D": 1}),
            "api-exports": body(format="csv"),
            "api-revisions": body(note="Second issue"),
            "api-project-file-import": self.project_file,
            ("api-mission", "PUT"): body(hours=500),
            "api-components": body(name="Coupling", likely=4),
            "api-component-import": body(text="Name\tLikely\nCoupling\t4"),
            ("api-component", "PATCH"): body(name="Coupling"),
            ("api-component", "DELETE"): body().after(self.add_unused_component),
            "api-systems": body(name="Spare line", structure=self.structure),
            ("api-system", "PATCH"): body(name="Main line"),
            ("api-system", "DELETE"): body(),
            ("api-link", "PUT"): body(component=self.ids["key"], ratio=0.2),
            ("api-link", "DELETE"): body(),
        }

    @property
    def structure(self):
        return {"kind": "series", "parts": [{"component": self.ids["key"]}]}

    @cached_property
    def project_file(self):
        return upload(
            "pump.json", finished_file(ProjectFileJob.objects.get(pk=self.ids["transfer_id"])).content
        )

    @cached_property
    def rating_sheet(self):
        round = self.cast.project.rounds.get(pk=self.ids["round_id"])
        book = openpyxl.load_workbook(io.BytesIO(write_rating_sheet(round)))
        [header] = [cell for row in book["Ratings"] for cell in row if cell.value == "Severity"]
        header.offset(row=1).value = 6
        book.save(filled := io.BytesIO())
        return upload("sheet.xlsx", filled.getvalue(), name="Supplier")

    def add_user_with_password(self):
        user = make_user("Returning")
        user.email = "returning@example.com"
        user.set_password(PASSWORD)
        user.save()

    def add_facilitator(self):
        add_member(actor=self.actor, name="Deputy", role=Role.FACILITATOR, user=make_user("Deputy"))

    def archive(self):
        self.reveal()
        archive_project(actor=self.actor)

    def reveal(self):
        self.cast.reveal()

    def turn_to_the_revealed_round(self):
        return {"round_id": self.revealed.pk}

    def cut_the_study_short(self):
        SensitivityAnalysis.objects.filter(run=self.ids["run_id"]).update(stability=None)

    def apply_the_import(self):
        uploads.apply(Import.objects.get(pk=self.ids["import_id"]))

    def add_unrated_factor(self):
        self.reveal()
        return {"factor_id": add_factor(actor=self.actor, name="Cost").pk}

    def add_unused_component(self):
        return {"key": add_component(actor=self.actor, name="Spare", likely=1).key}

    def add_archived_component(self):
        component = add_component(actor=self.actor, name="Spare", likely=1)
        archive_component(actor=self.actor, component=component)
        return {"key": component.key}
