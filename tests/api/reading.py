"""Reads every route of a project that the OpenAPI description lists."""

import re
from base64 import b64decode, b64encode
from io import BytesIO
from itertools import product
from string import Formatter
from zipfile import ZipFile

from teams.common.api.description import description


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
    """A reply without the moment at which it was written, which workbooks and project files hold."""
    if content.startswith(b"PK"):
        return repr(_unzipped(content))
    text = re.sub(r'"written_at": "[^"]+",', "", content.decode())
    zipped = r'(?<=")UEsDB[\w+/=]+'
    return re.sub(zipped, lambda found: b64encode(_unzipped(b64decode(found[0]))).decode(), text)


def _unzipped(content):
    archive = ZipFile(BytesIO(content))
    return b"".join(archive.read(name) for name in archive.namelist() if not name.startswith("docProps/"))
