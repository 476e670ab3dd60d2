"""What a document says of the effects behind each row's severity."""

from collections import defaultdict
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from analysis.engine.effects import SEVERITY
from analysis.exports.document import Document
from analysis.exports.words import plain
from teams.worksheets.effects import with_severity
from teams.worksheets.records import ModeRow


@dataclass(frozen=True)
class RowSeverity:
    effects: list[tuple[ModeRow, float | None]] = field(default_factory=list)  # oldest first
    is_own: bool = True

    @property
    def worst(self) -> tuple[ModeRow, float] | None:
        rated = [(effect, level) for effect, level in self.effects if level is not None]
        return max(rated, key=lambda pair: round(pair[1], 9), default=None)

    @property
    def followed(self) -> ModeRow | None:
        """The effect whose severity the row has."""
        return self.worst[0] if self.worst and not self.is_own else None

    def effect_text(self, row: ModeRow) -> str:
        """Where there are several effects, each has its severity beside it."""
        if len(self.effects) < 2:
            return row.effect
        levels = defaultdict(list)  # two effects may have one text
        for effect, level in self.effects:
            levels[_key(effect.name)].append(plain(level))
        return "\n".join(
            with_severity(line, levels[_key(line)].pop(0)) if levels[_key(line)] else line
            for line in row.effect.split("\n")
        )

    def remarks(self, row: ModeRow) -> list[str]:
        said = []
        if worst := self.worst:
            effect, level = worst
            values = {"effect": f"{effect.code} “{effect.name}”", "level": plain(level)}
            if self.is_own:
                said.append(_("It has a severity of its own. Its worst effect has %(level)s.") % values)
            elif _key(effect.name) not in _key(row.effect):
                said.append(_("Its severity comes from %(effect)s, higher in the failure net.") % values)
        return said + [
            _("The effect %(code)s “%(name)s” is not rated.") % {"code": effect.code, "name": effect.name}
            for effect, level in self.effects
            if level is None
        ]


def row_severities(document: Document) -> list[RowSeverity]:
    """One for each of the document's modes."""
    snapshot = document.ranking.snapshot
    if not snapshot.effects:
        return [RowSeverity()] * len(document.modes)
    column = [factor.key for factor in snapshot.factors].index(SEVERITY)
    own = {
        int(place)
        for entries in (snapshot.ratings, snapshot.agreed)
        for place in entries[entries[:, 1] == column, 0].tolist()
    }
    found = [RowSeverity([], place in own) for place in range(len(document.modes))]
    for place, effect in sorted(snapshot.links.tolist()):
        found[place].effects.append((document.effects[effect], document.effect_levels[effect]))
    return found


def _key(text: str) -> str:
    return " ".join(text.split()).casefold()
