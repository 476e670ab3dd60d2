"""Runs and revisions travel as the archives that they are stored in. This checks them, and renumbers them."""

import base64
import io
import math
import zipfile
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from analysis.exports.structure import renumbered
from analysis.project_file.values import require, storable_json, text
from analysis.results.packing import unpack
from analysis.results.ranking_results import RankingResults
from analysis.results.snapshot import Snapshot
from analysis.results.trust_codecs import STORED_AGENDA, STORED_STABILITY, STORED_THRESHOLDS
from analysis.results.working import unpack_working
from analysis.revisions.storage import dump, load
from teams.common.errors import RefusedError
from teams.common.limits import MAX_EXPERTS, MAX_FACTORS, MAX_MODES
from teams.models import Element, Failure, FailureMode, Function, Member

# For a row that a run names and the project no longer has. No real row has such an id.
_FIRST_ABSENT_ID = 10**15


class Archives:
    def __init__(self, ids: dict[type, dict[int, int]], *, most_bytes: float) -> None:
        """`ids` has the new id for each of the file's, by model. It fills as the tables are read."""
        self.most_bytes, self.unpacked = most_bytes, 0
        self.mode_id, self.member_id = _renumbering(ids[FailureMode]), _renumbering(ids[Member])
        self.part_id = {
            "elements": _renumbering(ids[Element]),
            "functions": _renumbering(ids[Function]),
            "failures": _renumbering(ids[Failure]),
            "effects": self.mode_id,
            "rows": self.mode_id,
        }

    def opened(self, value: Any) -> bytes:
        try:
            content = base64.b64decode(text(value, math.inf), validate=True)
            self._check(content)
        except RefusedError:
            raise
        except Exception as error:  # Each layer of a damaged archive has exceptions of its own.
            raise ValueError(_("the stored results cannot be unpacked")) from error
        return content

    def json(self, value: Any) -> Any:
        return storable_json(unpack(self.opened(value))[0]["value"])

    def run(self, row: dict[str, Any]) -> None:
        snapshot = self._renumbered(Snapshot.from_bytes(row["snapshot"]))
        ranking = RankingResults.from_bytes(row["results"], snapshot)
        ranking.as_json()
        require(row["ranked_count"] == len(ranking.rated), _("the run does not fit its results"))
        require(
            ranking.methods.keys() <= unpack_working(row["working"]).keys(), _("the working is not complete")
        )
        row["snapshot"] = snapshot.to_bytes()

    def study(self, row: dict[str, Any]) -> None:
        STORED_AGENDA.decode(row["agenda"])
        STORED_THRESHOLDS.decode(row["thresholds"])
        STORED_STABILITY.decode(row["stability"])

    def revision(self, row: dict[str, Any]) -> None:
        for name, part in unpack(row["content"])[1].items():
            if name != "facts.json":
                self._check(part.tobytes())
        document = load(row["content"], with_working=True)
        ranking = replace(document.ranking, snapshot=self._renumbered(document.ranking.snapshot))
        modes, effects = (
            [replace(each, id=self.mode_id(each.id)) for each in rows]
            for rows in (document.modes, document.effects)
        )
        fits = len(effects) == len(document.effect_levels) == len(ranking.snapshot.effects)
        require(fits, _("the revision does not fit its results"))
        structure = renumbered(document.structure, self.part_id)
        row["content"] = dump(
            replace(document, ranking=ranking, modes=modes, effects=effects, structure=structure)
        )

    def _check(self, content: bytes) -> None:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = archive.infolist()
            self.unpacked += sum(part.file_size for part in parts)
            if self.unpacked > self.most_bytes:
                message = _("The file's runs and revisions unpack to more than the limit of %d MB.")
                raise RefusedError(message % (self.most_bytes / 2**20), field="file")
            # zipfile bounds its output for deflate only.
            is_sound = (
                all(part.compress_type == zipfile.ZIP_DEFLATED for part in parts) and not archive.testzip()
            )
            require(is_sound, _("the stored results are damaged"))

    def _renumbered(self, snapshot: Snapshot) -> Snapshot:
        # Experts who have left keep their ratings, so a run may have more than a project holds at once.
        sizes = (
            (snapshot.modes, MAX_MODES),
            (snapshot.effects, 3 * MAX_MODES),
            (snapshot.factors, MAX_FACTORS),
            (snapshot.experts, 10 * MAX_EXPERTS),
        )
        require(all(len(entries) <= most for entries, most in sizes), _("the run is past a project's limits"))
        is_known = (snapshot.links >= 0) & (snapshot.links < (len(snapshot.modes), len(snapshot.effects)))
        require(is_known.all(), _("the run links a row or an effect that it does not have"))
        return replace(
            snapshot,
            modes=[replace(mode, id=self.mode_id(mode.id)) for mode in snapshot.modes],
            effects=[replace(effect, id=self.mode_id(effect.id)) for effect in snapshot.effects],
            experts=[replace(expert, id=self.member_id(expert.id)) for expert in snapshot.experts],
        )


def _renumbering(ids: dict[int, int]) -> Callable[[int], int]:
    absent: dict[int, int] = {}
    return lambda old: ids.get(old) or absent.setdefault(old, _FIRST_ABSENT_ID + len(absent))
