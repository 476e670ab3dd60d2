"""The stored form of a revision: one archive that needs nothing else to be read."""

from dataclasses import fields
from datetime import date
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from analysis.exports.document import Document, Listing, Person
from analysis.results.packing import pack, unpack
from analysis.results.ranking_results import RankingResults
from analysis.results.snapshot import Snapshot
from analysis.results.working import pack_tables, unpack_working
from teams.common.errors import RefusedError
from teams.worksheets.records import ROW_FIELDS, ActionRow, ModeRow, RatingRow

# Raise it with any change that `load` must tell apart, and keep reading the older forms.
# A new place for a person's name must be added to analysis.erasing.
FORMAT_VERSION = 1


def dump(document: Document) -> bytes:
    ranking, working = document.ranking, pack_tables(document.working)
    facts = {
        f.name: getattr(document, f.name) for f in fields(document) if f.name not in ("ranking", "working")
    }
    facts["dated"] = document.dated.isoformat()
    facts["modes"] = [_stored_mode(mode) for mode in document.modes]
    parts = {"snapshot": ranking.snapshot.to_bytes(), "results": ranking.to_bytes(), "working": working}
    return pack(
        {"format": FORMAT_VERSION, "document": facts, "stability": ranking.stability},
        {name: np.frombuffer(part, dtype=np.uint8) for name, part in parts.items()},
    )


def load(content: bytes | memoryview, *, with_working: bool = False) -> Document:
    stored, parts = unpack(content)
    if stored["format"] > FORMAT_VERSION:
        raise RefusedError(_("This revision was issued by a newer version of fmeaweb. Upgrade to read it."))
    facts = stored["document"]
    snapshot = Snapshot.from_bytes(parts["snapshot"].tobytes())
    facts |= {
        "ranking": RankingResults.from_bytes(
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


def _stored_mode(mode: ModeRow) -> dict[str, Any]:
    return {
        "id": mode.id,
        **mode.texts(),
        "no_action_reason": mode.no_action_reason,
        "extra": mode.extra,
        "actions": [_stored_action(action) for action in mode.actions],
        "opinions": {
            key: [[each.expert, each.level, each.confidence, each.reason] for each in ratings]
            for key, ratings in mode.ratings_by_factor().items()
        },
        "rationales": mode.rationales,
    }


def _mode(stored: dict[str, Any]) -> ModeRow:
    return ModeRow(
        0,
        id=stored["id"],
        # A field that was added since is blank.
        **{name: stored.get(name, "") for name in ROW_FIELDS},
        no_action_reason=stored["no_action_reason"],
        extra=stored["extra"],
        actions=[_action(action) for action in stored["actions"]],
        ratings=[
            RatingRow(expert=expert, factor=key, level=level, confidence=confidence, reason=reason)
            for key, ratings in stored["opinions"].items()
            for expert, level, confidence, reason in ratings
        ],
        rationales=stored["rationales"],
    )


def _stored_action(action: ActionRow) -> dict[str, Any]:
    return {
        "kind": action.kind,
        "text": action.text,
        "owner": action.owner,
        "due": action.due and action.due.isoformat(),
        "status": action.status,
        "evidence": action.evidence,
        "completed_on": action.completed_on and action.completed_on.isoformat(),
        "after": action.after,
    }


def _action(stored: dict[str, Any]) -> ActionRow:
    return ActionRow(
        kind=stored["kind"],
        text=stored["text"],
        owner=stored["owner"],
        due=stored["due"] and date.fromisoformat(stored["due"]),
        status=stored["status"],
        evidence=stored["evidence"],
        completed_on=stored["completed_on"] and date.fromisoformat(stored["completed_on"]),
        after=stored["after"],
    )
