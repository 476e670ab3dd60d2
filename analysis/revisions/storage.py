"""The stored form of a revision: one archive that needs nothing else to be read."""

from dataclasses import fields
from datetime import date
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from analysis.exports.document import ActionText, Document, Listing, ModeText, Opinion, Person
from analysis.results.packing import pack, unpack
from analysis.results.ranking_results import RankingResults
from analysis.results.snapshot import Snapshot
from analysis.results.working import pack_tables, unpack_working
from teams.common.errors import RefusedError

# Raise it with any change that `load` must tell apart, and keep reading the older forms.
# A new place for a person's name must be added to analysis.erasing.
FORMAT_VERSION = 1
_DATES = ("due", "completed_on")


def dump(document: Document) -> bytes:
    report, working = document.report, pack_tables(document.working)
    facts = {
        f.name: getattr(document, f.name) for f in fields(document) if f.name not in ("report", "working")
    }
    facts["dated"] = document.dated.isoformat()
    facts["modes"] = [
        vars(mode) | {"actions": [_stored_action(action) for action in mode.actions]}
        for mode in document.modes
    ]
    parts = {"snapshot": report.snapshot.to_bytes(), "results": report.to_bytes(), "working": working}
    return pack(
        {"format": FORMAT_VERSION, "document": facts, "stability": report.stability},
        {name: np.frombuffer(part, dtype=np.uint8) for name, part in parts.items()},
    )


def load(content: bytes | memoryview, *, with_working: bool = False) -> Document:
    stored, parts = unpack(content)
    if stored["format"] > FORMAT_VERSION:
        raise RefusedError(_("This revision was issued by a newer version of fmeaweb. Upgrade to read it."))
    facts = stored["document"]
    snapshot = Snapshot.from_bytes(parts["snapshot"].tobytes())
    facts |= {
        "report": RankingResults.from_bytes(
            parts["results"].tobytes(), snapshot, stability=stored["stability"]
        ),
        "working": unpack_working(parts["working"].tobytes()) if with_working else {},
        "dated": date.fromisoformat(facts["dated"]),
        "facts": [tuple(fact) for fact in facts["facts"]],
        "modes": [_mode(mode) for mode in facts["modes"]],
        "team": [Person(*person) for person in facts["team"]],
        "reliability": [Listing(*listing) for listing in facts["reliability"]],
    }
    return Document(**facts)


def _stored_action(action: ActionText) -> dict[str, Any]:
    return vars(action) | {name: day.isoformat() for name in _DATES if (day := getattr(action, name))}


def _mode(stored: dict[str, Any]) -> ModeText:
    stored["actions"] = [
        ActionText(**action | {name: date.fromisoformat(action[name]) for name in _DATES if action[name]})
        for action in stored["actions"]
    ]
    stored["opinions"] = {
        key: [Opinion(*opinion) for opinion in heard] for key, heard in stored["opinions"].items()
    }
    return ModeText(**stored)
