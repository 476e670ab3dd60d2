"""A project with one of everything, so that generated requests reach real objects."""

import json

from teams.accounts.api_tokens import create_token
from teams.jobs.runner import left_to_sweeper
from teams.projects.members import update_member
from tests.support.cast import Cast
from tests.support.servers import wait_for

WORKSHEET = b"Failure mode,Severity,Occurrence,Detection\nValve sticks,7,3,4\n"


@left_to_sweeper()
def seed():
    """Runs inside the installation, before its server. No thread takes a job, so all are done at the end."""
    cast = Cast.assemble()
    actor, revealed = cast.facilitator, cast.rate_everything()
    update_member(actor=actor, member=actor, rates=True)
    ids = {"project_id": actor.project_id, "run_id": cast.rank().pk, "round_id": revealed.pk}
    ids |= {"mode": cast.modes[0].pk, "member_id": cast.viewer.pk, "method": "rough_grp"}
    print(json.dumps([create_token(user=actor.user, name="Fuzzing"), ids]))


def furnish(session, site, ids):
    """Adds the rest over HTTP. Returns every id, by the name that addresses give it."""
    project = f"projects/{ids['project_id']}"

    def send(method, path, body=None, **options):
        reply = session.request(method, f"{site}/api/v1/{path}/", json=body, **options)
        assert reply.ok, (path, reply.text)
        return reply.json()

    def add(path, key="id", **body):
        return send("POST", f"{project}/{path}", body)[key]

    ids = ids | {
        "number": add("revisions", "number", note="First issue"),
        "export_id": add("exports", format="csv"),
        "element_id": add("elements", name="Press"),
        "function_id": add("functions", text="Seal"),
        "failure_id": add("failures", name="Leaks"),
        "effect_id": add("effects", text="Fire"),
        "mode_id": add("modes", name="Spare"),
        "factor_id": send("GET", f"{project}/factors")["results"][0]["id"],
        "action_id": add("actions", mode=ids["mode"], text="Fix"),
        "suggestion_id": add("suggestions", name="Missing"),
        "invitation_id": add("invitations"),
        "key": add("reliability/components", "key", name="Pump", likely=5),
        "import_id": send("POST", "imports", files={"file": ("valve.csv", WORKSHEET)})["id"],
        "open_round": add("rounds"),
    }
    ids["structure"] = {"kind": "series", "parts": [{"component": ids["key"]}]}
    ids["system_id"] = add("reliability/systems", name="Line", structure=ids["structure"])
    send("PUT", f"{project}/reliability/links/{ids['mode_id']}", {"component": ids["key"], "ratio": 0.5})
    whole = session.get(f"{site}/api/v1/{project}/project-file/").content
    ids["transfer_id"] = send("POST", "project-files", files={"file": ("pump.json", whole)})["id"]
    wait_for(lambda: send("GET", f"{project}/exports/{ids['export_id']}")["status"] == "done", "the export")
    return ids
