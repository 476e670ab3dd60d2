"""Reads the public interfaces from the code as it is, through public names alone."""

import inspect
import io
import json
import re
from contextlib import redirect_stderr, redirect_stdout, suppress
from importlib.resources import files
from pathlib import Path
from pkgutil import resolve_name
from unittest.mock import patch

from django.test import Client

from analysis.engine.methods.registry import METHODS
from fmeaweb import cli

PROMISES = Path(__file__).parent / "promises"
COMMANDS = ["demo", "serve", "worker", "rank", "reliability", "backup", "restore"]
COMMANDS += ["reset_password", "import_project"]
CALLS = [
    "rank steam-valve.csv --format json",
    "rank steam-valve.csv --format json --methods rpn,gra --decide-by gra --weights S=5,O=3,D=2",
    "rank steam-valve.csv --format json --methods rpn --set team.combine=median --stability --draws 5",
    "rank overhead-crane.csv --format json",
    "rank overhead-crane-agreed.csv --format json --set robust_dea.perturbation=0.1",
    "rank fishing-vessel.csv --format json",
    "rank crane-barge.csv --format json",
    "reliability --rate 17,20,23 --hours 8760 --format json",
]
# What the docs teach. For a class, its arguments and then the attributes that a program may read.
PYTHON_NAMES = {
    "teams.worksheets": """read_worksheet ReadOptions WorksheetError Worksheet ModeRow RatingRow ActionRow
        Column FactorScale SampleRow SheetInfo Notice MEANINGS guard_text unguard_text""",
    "analysis.engine": "ENGINE_VERSION",
    "analysis.engine.panel": """Panel.build Panel.team Panel.team_on_axis Panel.levels_on_axis Panel.cells
        Panel.cell_means Panel.shared""",
    "analysis.engine.cells": "Cells.blocks",
    "analysis.engine.ranking": "rank_all Rankings",
    "analysis.engine.result": "Table Result",
    "analysis.engine.errors": "InputError NotApplicable",
    "analysis.engine.text": "gettext_noop",
    "analysis.engine.methods.base": "Method Parameter Settings Working",
    "analysis.engine.methods.registry": "METHODS",
    "analysis.engine.methods.steps": "SCORE team_on_axis_tables weights_table",
    "teams.sessions": "Backend",
}


def promised(name):
    """Each release's promises of one kind, by release."""
    return {
        path.parent.name: json.loads(path.read_text()) for path in sorted(PROMISES.glob(f"*/{name}.json"))
    }


def only_methods_of(release):
    """A later method lengthens lists in many replies. That is an addition, so comparisons leave it out."""
    ranked = promised("commands")[release][CALLS[0]]
    keys = {*ranked["methods"], *ranked["skipped"]}
    assert keys <= METHODS.keys()
    return patch.dict(METHODS, {key: method for key, method in METHODS.items() if key in keys}, clear=True)


def output_of(call):
    words = [str(files("fmeaweb.examples") / w) if w.endswith(".csv") else w for w in call.split()]
    output = io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True)
    with redirect_stdout(output), redirect_stderr(io.StringIO()), suppress(SystemExit):
        cli.run(*words)
    return output.buffer.getvalue().decode()


def options_of(command):
    return sorted(set(re.findall(r"(?<![\w-])--?[a-z][\w-]*", output_of(f"{command} --help"))))


def signature_of(name):
    """A function's or dataclass's parameters as [name, kind, default]. Anything else need only exist."""
    found = resolve_name(name)
    if not (inspect.isroutine(found) and callable(found)) and not hasattr(found, "__dataclass_fields__"):
        return []
    return [
        [each.name, each.kind.name, None if each.default is each.empty else _without_address(each.default)]
        for each in inspect.signature(found).parameters.values()
    ]


def _without_address(value):
    return re.sub(r" at 0x\w+", "", repr(value))


def description():
    return json.loads(Client().get("/api/v1/schema/?format=json", headers={"Host": "localhost"}).content)


def todays_promises():
    names = [f"{module}:{name}" for module, names in PYTHON_NAMES.items() for name in names.split()]
    return {
        "commands": {call: json.loads(output_of(call)) for call in CALLS},
        "options": {command: options_of(command) for command in COMMANDS},
        "python": {name: signature_of(name) for name in names},
        "openapi": description(),
    }
