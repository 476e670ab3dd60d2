"""Reads every route of a project that the OpenAPI description lists."""

from io import BytesIO
from itertools import product
from string import Formatter
from zipfile import ZipFile

from teams.api.description import description


def readable_addresses(cast):
    project = cast.project
    run = project.runs.filter(status="done").first()
    choices = {
        "project_id": [project.pk],
        "round_id": list(project.rounds.values_list("pk", flat=True)),
        "mode_id": [cast.modes[0].pk],
        "factor_id": [project.factors.first().pk],
        "member_id": [cast.experts[0].pk],
        "action_id": list(cast.modes[0].actions.values_list("pk", flat=True)[:1]),
        "run_id": [run.pk],
        "method": ["rough_grp"],
    }
    for path, operations in description()["paths"].items():
        names = [name for _text, name, *_rest in Formatter().parse(path) if name]
        if "get" in operations:
            for values in product(*(choices.get(name, ()) for name in names)):
                address = path.format(**dict(zip(names, values, strict=True)))
                yield path, f"{address}?before={run.pk}" if path.endswith("{run_id}/comparison/") else address


def read_everything(caller, cast):
    replies = {address: caller.client.get(address) for _path, address in readable_addresses(cast)}
    assert sum(reply.status_code == 200 for reply in replies.values()) > 35
    return {address: _text_of(reply.getvalue()) for address, reply in replies.items()}


def _text_of(content):
    if content.startswith(b"PK"):
        # A workbook, less the part that says when it was written.
        book = ZipFile(BytesIO(content))
        content = b"".join(book.read(name) for name in book.namelist() if not name.startswith("docProps/"))
    return content.decode()
