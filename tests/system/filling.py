"""A small installation with a row in every table, made through the services as people would make it."""

from datetime import date
from unittest.mock import patch

from django.utils import timezone

from analysis.exports.services import request_export
from analysis.project_file.models import ProjectFileJob
from analysis.reliability.components import add_component
from analysis.reliability.mode_links import link_mode
from analysis.reliability.services import set_mission
from analysis.reliability.systems import add_system
from analysis.revisions.services import issue_revision
from analysis.runs.settings import update_settings
from teams.accounts.api_tokens import create_token
from teams.accounts.services import sign_in_path
from teams.actions.services import add_action
from teams.fmea.cells import Edit, edit_cells
from teams.fmea.linking import link_worksheet
from teams.fmea.modes import add_modes, suggest_mode
from teams.fmea.structure import add_part, update_part
from teams.importing.models import Import, RememberedReading
from teams.jobs.runner import run_waiting
from teams.models import Attempt, Element, Submission
from teams.projects.invitations import invite, join_path
from teams.projects.members import set_expert_weight, set_opinions
from teams.rating.agreed_values import AgreedValueInput, agree
from teams.rating.ratings import RatingInput, save_answers
from tests.support.cast import Cast, client_of

AWKWARD = 'نشتی آب‌بند 密封泄漏 🔧 "quoted" \\N back\\slash\ttab\nnew line 100%s'


@patch("teams.jobs.runner._dispatch")
def fill_installation(_jobs_wait_for_us):
    cast = Cast.assemble()
    actor, expert, mode = cast.facilitator, cast.experts[0], cast.modes[0]
    edit_cells(actor=actor, edits=[Edit(mode.pk, "cause", AWKWARD), Edit(mode.pk, "extra:Zone", "B")])
    set_expert_weight(actor=actor, member=expert, weight=0.1 + 0.2, profile={})
    set_opinions(actor=expert, importance={"S": 9, "O": 5, "D": 4})
    update_settings(actor=actor, expert_source="typed", decide_by="rpn", parameters={"dea": {"ratio": 4}})

    first = cast.rate_everything()
    save_answers(actor=expert, round_id=first.pk, answers=[RatingInput(mode.pk, "S", 9, "H", AWKWARD)])
    agree(
        actor=actor,
        agreed_values=[AgreedValueInput(cast.modes[2].pk, "D", 6, "Tested at the end of the line")],
    )
    add_action(actor=actor, mode=mode, text="Fit a double seal", owner=expert, due_on=date(2030, 2, 28))
    suggest_mode(actor=expert, name="Impeller wears")
    texts = {"item": "Seal", "function": "Keep dry", "name": "Seal tears"}
    torn = add_modes(actor=actor, rows=[texts | {"effect": effect} for effect in ("Leak", "Noise")])
    agree(actor=actor, agreed_values=[AgreedValueInput(row.pk, "S", 7) for row in torn])
    link_worksheet(actor=actor)
    # A parent that is newer than its child.
    pump = add_part(actor=actor, model=Element, name="Pump set")
    update_part(actor=actor, part=cast.project.elements.filter(name="Seal").first(), parent=pump)
    cast.open_round()
    cast.answer(1, 0, "O", None, reason="Not my field")

    set_mission(actor=actor, hours=2000)
    part = add_component(actor=actor, name="Seal", low=1e-7, likely=2.5e-7, high=1e-6, unit="per_hour")
    add_system(actor=actor, name="Pump", structure={"kind": "series", "parts": [{"component": part.key}]})
    link_mode(actor=actor, mode=mode, component=part.key, ratio=0.4)
    run_waiting()
    issue_revision(actor=actor, note="First issue")
    request_export(actor=actor, format="csv")

    create_token(user=actor.user, name="Nightly report", read_only=True)
    sign_in_path(user=expert.user)
    Attempt.objects.create(kind="link", source="127.0.0.1", subject="a")
    Submission.objects.bulk_create([Submission("a"), Submission("b", is_answered=True, receipt={"id": 1})])
    RememberedReading.objects.create(user=actor.user, fingerprint="a", corrected_fingerprint="b", options={})
    every_byte = bytes(range(256))
    Import.objects.create(
        user=actor.user,
        filename="a.xlsx",
        size=256,
        content=every_byte,
        status="failed",
        finished_at=timezone.now(),
    )
    ProjectFileJob.objects.create(user=actor.user, project=cast.project, is_import=False, status="failed")
    return {
        "project": cast.project.pk,
        "session": client_of(actor).cookies["sessionid"].value,
        "invitation": join_path(invite(actor=actor)),
    }
