"""The stored form of a revision: one archive that needs nothing else to be read."""

from datetime import date
from typing import Any

import numpy as np

from analysis.engine.text import gettext_noop
from analysis.exports.document import Document, Listing, Person
from analysis.exports.structure import Part
from analysis.results.codecs import TUPLE, Codec, Format, dict_of, list_of, optional, record
from analysis.results.packing import pack, unpack
from analysis.results.ranking_results import RankingResults
from analysis.results.snapshot import Snapshot
from analysis.results.trust_codecs import STORED_AGENDA, STORED_STABILITY
from analysis.results.working import pack_working, unpack_working
from teams.worksheets.records import ROW_FIELDS, ActionRow, ModeRow, RatingRow


def _add_structure(stored: tuple[dict[str, Any], Any]) -> tuple[dict[str, Any], Any]:
    facts, parts = stored
    return facts | {
        "document": facts["document"] | {"effects": [], "effect_levels": [], "structure": {}}
    }, parts


# A new place for a person's name must be added to analysis.erasing.
REVISION_FORMAT = Format(
    [_add_structure],
    refusal=gettext_noop("This revision was issued by a newer version of fmeaweb. Upgrade to read it."),
)


def dump(document: Document) -> bytes:
    ranking, working = document.ranking, pack_working(document.working)
    facts = {
        "format": REVISION_FORMAT.version,
        "document": _DOCUMENT.encode(document),
        "stability": STORED_STABILITY.encode(ranking.stability),
    }
    parts = {"snapshot": ranking.snapshot.to_bytes(), "results": ranking.to_bytes(), "working": working}
    return pack(facts, {name: np.frombuffer(part, dtype=np.uint8) for name, part in parts.items()})


def load(content: bytes | memoryview, *, with_working: bool = False) -> Document:
    facts, parts = unpack(content)
    facts, parts = REVISION_FORMAT.upgraded((facts, parts), facts["format"])
    snapshot = Snapshot.from_bytes(parts["snapshot"].tobytes())
    stability = STORED_STABILITY.decode(facts["stability"])
    return _DOCUMENT.decode(
        facts["document"],
        ranking=RankingResults.from_bytes(parts["results"].tobytes(), snapshot, stability=stability),
        working=unpack_working(parts["working"].tobytes()) if with_working else {},
    )


def _stored_mode(mode: ModeRow) -> dict[str, Any]:
    return {
        "id": mode.id,
        **mode.texts(),
        "no_action_reason": mode.no_action_reason,
        "extra": mode.extra,
        "actions": [_ACTION.encode(action) for action in mode.actions],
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
        actions=[_ACTION.decode(action) for action in stored["actions"]],
        ratings=[
            RatingRow(expert=expert, factor=key, level=level, confidence=confidence, reason=reason)
            for key, ratings in stored["opinions"].items()
            for expert, level, confidence, reason in ratings
        ],
        rationales=stored["rationales"],
    )


_PART = record(Part, "texts links")
_PARTS: Codec[dict[int, Part]] = Codec(
    lambda parts: [[pk, _PART.encode(part)] for pk, part in parts.items()],
    lambda stored: {pk: _PART.decode(part) for pk, part in stored},
)
_DATE = Codec(date.isoformat, date.fromisoformat)
_ACTION = record(
    ActionRow,
    "kind text owner due status evidence completed_on after",
    due=optional(_DATE),
    completed_on=optional(_DATE),
)
_DOCUMENT = record(
    Document,
    """name modes dated engine_version number kind edition facts notes factor_names scales team anonymous
    agenda reliability effects effect_levels structure""",
    effects=list_of(Codec(_stored_mode, _mode)),
    structure=dict_of(_PARTS),
    modes=list_of(Codec(_stored_mode, _mode)),
    dated=_DATE,
    facts=list_of(TUPLE),
    team=Codec(
        lambda team: [[each.name, each.role, each.weight] for each in team],
        lambda stored: [Person(name=name, role=role, weight=weight) for name, role, weight in stored],
    ),
    agenda=STORED_AGENDA,
    reliability=Codec(
        lambda listings: [[each.title, each.note, each.columns, each.rows] for each in listings],
        lambda stored: [
            Listing(title=title, note=note, columns=columns, rows=rows)
            for title, note, columns, rows in stored
        ],
    ),
)
